// On overlapping patches, refills each halo ahead of the statement that reads it, if a write has made it stale.
import type { Halo } from "../../../contract/halo-planner.js";
import type { Span } from "../../diagnostic.js";
import { and, loadHere, rewriter, select, type Rewriter } from "../../ir/build.js";
import { ZERO } from "../../ir/expr.js";
import type { Buffer } from "../../ir/graph.js";
import { N, wholeBox, type Box } from "../../ir/grid.js";
import { insideBox, readFromElsewhere } from "../../ir/kernel.js";
import { allStatements, expressionsOf, mapExpressions, periodicAxes } from "../../ir/program.js";
import type { Patches } from "../../mesh/patches/patches.js";
import { PatchTopology } from "../../mesh/patches/topology.js";
import { onEveryLevel } from "../discretise/widths.js";
import type { Statement, StatementOf, Stencils } from "../form.js";
import { haloReadsOf, hasHalo, isOnOneKindOfFace, type HaloRead, type Reaches } from "./halo-reads.js";
import { Refiller } from "./refill.js";
import { allFresh, depthOf, groupOf, noteWrites, ringsFor } from "./rings.js";
import type { Freshness, Interpolation, Rings } from "./rings.js";

export function refillHalos(program: Stencils): Stencils {
  const topology = program.grid?.topology;
  return topology instanceof PatchTopology ? new HaloKeeper(program, topology.layout).keep() : program;
}

interface Setting {
  /** Levels serve to precondition, so linear interpolation will do there. */
  interpolation: Interpolation;
  held: Buffer[];
  breaks: Freshness[];
  /** Only the freshness at the end is wanted. */
  isTrial: boolean;
}

class HaloKeeper {
  private readonly refiller: Refiller;
  private readonly reads = new Map<Statement, HaloRead[]>();
  private readonly reaches: Reaches = new Map();
  /** What a loop's turn leaves fresh. Each loop around it would otherwise double the trials. */
  private readonly leftByTurns = new Map<Statement, Freshness>();
  private readonly expand: Rewriter;
  /** These are kept fresh on every level whenever a level is entered or left, since which it is is not known. */
  private readonly levelled: Rings;
  private readonly exposed: Buffer[];

  constructor(
    private readonly program: Stencils,
    private readonly patches: Patches,
  ) {
    const refiller = (this.refiller = new Refiller(program, patches));
    this.expand = rewriter((expr) => {
      if (expr.op === "owned") return refiller.isOwned(expr.location);
      return expr.op === "share" ? refiller.share(expr.location) : undefined;
    });
    const all = allStatements(program.body);
    this.levelled = ringsFor([
      ...this.readsIn(all.filter(({ kind }) => kind === "level")),
      ...this.readsIn(program.body).filter((read) => read.isOnOtherLevel),
    ]);
    this.exposed = program.buffers.filter((buffer) => buffer.exposed && hasHalo(buffer));
  }

  keep(): Stencils {
    const { program, exposed } = this;
    const setting: Setting = { interpolation: "quadratic", held: [], breaks: [], isTrial: false };
    const body = this.block(program.body, allFresh(), setting);

    const state = allFresh();
    noteWrites(state, program.buffers);
    const { halo } = this.patches;
    const whole = exposed.flatMap((buffer) => (isOnOneKindOfFace(buffer) ? [] : [{ buffer, rings: halo }]));
    const settle = [
      ...this.block(program.settle, state, setting),
      ...this.freshen(ringsFor(whole), state, setting, program.grid!.span),
    ];
    const tables = this.refiller.preparation.flatMap((sweep) => onEveryLevel(program, sweep));
    return { ...program, body: [...tables, ...body], settle };
  }

  private readsIn(block: Statement[]): HaloRead[] {
    return allStatements(block).flatMap((each) => {
      if (!this.reads.has(each)) this.reads.set(each, haloReadsOf(each, this.patches.halo, this.reaches));
      return this.reads.get(each)!;
    });
  }

  private block(statements: Statement[], state: Freshness, setting: Setting): Statement[] {
    return statements.flatMap((each) => this.statement(each, state, setting));
  }

  private statement(each: Statement, state: Freshness, setting: Setting): Statement[] {
    const freshen = (reads: HaloRead[]): Statement[] =>
      this.freshen(ringsFor(reads.filter((read) => !read.isOnOtherLevel)), state, setting, each.site);
    switch (each.kind) {
      case "sweep": {
        const ahead = freshen(this.readsIn([each]));
        noteWrites(state, writtenBy([each]));
        const cleared = clearedBy(each, setting.held);
        noteWrites(state, cleared, depthOf(Infinity, "quadratic"));
        return setting.isTrial ? [] : [...ahead, this.guarded(each, setting.held, cleared)];
      }
      case "hold": {
        const held = each.buffers.flatMap(groupOf);
        const ahead = freshen(this.readsIn([each]).filter(({ buffer }) => held.includes(buffer)));
        return [
          ...ahead,
          ...this.block(each.blocks[0], state, { ...setting, held: [...setting.held, ...held] }),
        ];
      }
      case "level":
        return this.level(each, state, setting);
      case "loop":
      case "evolve":
        return this.loop(each, state, setting);
      case "break":
        setting.breaks.push(state.copy());
        return [each];
      case "pause":
        noteWrites(state, this.exposed);
        return [each];
      default: {
        // The candidates for new particles are judged in batches.
        const ahead = each.kind === "seed" ? freshen(this.readsIn([each])) : [];
        const ends = each.blocks.map(() => state.copy());
        const blocks = each.blocks.map((block, k) => this.block(block, ends[k], setting));
        for (const end of ends) state.meet(end);
        return [...ahead, { ...each, blocks }];
      }
    }
  }

  private level(each: Statement, state: Freshness, setting: Setting): Statement[] {
    const within: Setting = { ...setting, interpolation: "linear", held: [] };
    const ahead = this.freshen(this.levelled, state, within, each.site);
    const inner = allFresh();
    for (const [group, rings] of this.levelled) inner.write(group, 0, depthOf(rings, "linear"));
    const block = this.block(each.blocks[0], inner, within);
    block.push(...this.freshen(this.levelled, inner, within, each.site));
    for (const buffer of writtenBy([each]))
      noteWrites(state, [buffer], depthOf(this.levelled.get(groupOf(buffer)[0]) ?? 0, "linear"));
    return [...ahead, { ...each, blocks: [block] }];
  }

  /** What a turn leaves fresh is made so ahead of the first, so that a coefficient is not refilled in each. */
  private loop(each: Statement, state: Freshness, setting: Setting): Statement[] {
    const opening = each.blocks.slice(0, -1).map((block) => {
      const end = state.copy();
      const made = this.block(block, end, setting);
      state.meet(end);
      return made;
    });
    const turn = each.blocks.at(-1)!;
    const inherited = this.inheritedBy(turn);
    // A level must leave these fresh anyway, so to refill them as each turn ends saves one refill.
    const isOnLevel = setting.interpolation === "linear";
    const closing: Rings = new Map([...inherited].filter(([group]) => isOnLevel && this.levelled.has(group)));
    const takeTurn = (from: Freshness, within: Setting): Statement[] => [
      ...this.block(turn, from, within),
      ...this.freshen(closing, from, within, each.site),
    ];
    if (!this.leftByTurns.has(each)) {
      const end = allFresh();
      takeTurn(end, { ...setting, breaks: [], isTrial: true });
      // A host program may write a field between two steps.
      if (each.kind === "evolve") noteWrites(end, this.exposed);
      this.leftByTurns.set(each, end);
    }
    const left = this.leftByTurns.get(each)!;

    const freshenLasting = (wanted: Rings, interpolation: Interpolation): Statement[] => {
      const lasting = [...wanted].filter(([group, rings]) =>
        left.isFresh([group, depthOf(rings, interpolation)]),
      );
      return this.freshen(new Map(lasting), state, { ...setting, interpolation }, each.site);
    };
    const hasLevels = allStatements(turn).some(({ kind }) => kind === "level");
    const ahead = [
      ...freshenLasting(inherited, setting.interpolation),
      ...(hasLevels ? freshenLasting(this.levelled, "linear") : []),
    ];
    state.meet(left);
    const breaks: Freshness[] = [];
    const block = takeTurn(state.copy(), { ...setting, breaks });
    for (const end of breaks) state.meet(end);
    return [...ahead, { ...each, blocks: [...opening, block] }];
  }

  /** The halos that a turn reads before it has spoilt them. */
  private inheritedBy(turn: Statement[]): Rings {
    const spoilt = new Set<Buffer>();
    const reads = withoutLevels(turn).flatMap((each) => {
      const own = this.readsIn([each]).filter((read) => !read.isOnOtherLevel && !spoilt.has(read.buffer));
      for (const buffer of writtenBy([each]).flatMap(groupOf)) spoilt.add(buffer);
      return own;
    });
    return ringsFor(reads);
  }

  private freshen(wanted: Rings, state: Freshness, setting: Setting, site: Span): Statement[] {
    const { interpolation, held, isTrial } = setting;
    const needed = [...wanted]
      .filter(([group]) => !held.includes(group))
      .map(([group, rings]): Halo<Buffer> => [group, depthOf(rings, interpolation)]);
    const refills = state.require(needed, {
      // No refill is shallower than the levels need, so none undoes another.
      depthFor: ([group, [rings]]) => depthOf(Math.max(rings, this.levelled.get(group) ?? 0), interpolation),
      fill: (stale) => (isTrial ? [] : this.refills(stale, site)),
    });
    return refills ?? [];
  }

  private refills(stale: Halo<Buffer>[], site: Span): Statement[] {
    const kindOf = ([group, depth]: Halo<Buffer>): string => `${group.wide},${depth}`;
    return [...new Set(stale.map(kindOf))].flatMap((kind) => {
      const alike = stale.filter((entry) => kindOf(entry) === kind);
      const buffers = alike.flatMap(([group]) => groupOf(group));
      const [rings, quadraticRings] = alike[0][1];
      return this.refiller.refill(buffers, rings, quadraticRings > 0, site);
    });
  }

  /** What is stored in a halo does not count, and may be anything, unless the halo is held. */
  private guarded(sweep: StatementOf<"sweep">, held: Buffer[], cleared: Buffer[]): Statement {
    const { halo } = this.patches;
    const ownRows = (box: Box): Box => (box[1]?.[1] === N - 1 ? box.with(1, [halo, N - halo]) : box);
    const swapped = readFromElsewhere(expressionsOf(sweep));
    const folds = sweep.folds.map((fold) => ({ ...fold, box: ownRows(fold.box) }));
    const stores = sweep.stores.map((store) => {
      const { buffer, value, location } = store;
      if (!hasHalo(buffer) || cleared.includes(buffer)) return store;
      // A buffer that trades places with a spare must be copied whole in a step that a batch skips.
      const box = swapped.has(buffer) ? store.box : ownRows(store.box);
      const isWhole = String(store.box) === String(wholeBox(buffer.location, periodicAxes(this.program)));
      const isOwned = this.refiller.isOwned(location);
      return held.includes(buffer)
        ? { ...store, value: select(isOwned, value, loadHere(buffer, box.length)) }
        : { ...store, box, isWhole, guard: and(insideBox(box), isOwned) };
    });
    return mapExpressions({ ...sweep, stores, folds }, this.expand);
  }
}

/** Zero is the same in both patches, so it is stored in the halo too, which is then fresh. */
function clearedBy({ stores }: StatementOf<"sweep">, held: Buffer[]): Buffer[] {
  const zeroed = stores
    .filter(({ buffer, value }) => value === ZERO && hasHalo(buffer) && !held.includes(buffer))
    .map(({ buffer }) => buffer);
  return zeroed.filter((buffer) => groupOf(buffer).every((other) => zeroed.includes(other)));
}

const writtenBy = (block: Statement[]): Buffer[] =>
  allStatements(block).flatMap((each) =>
    each.kind === "sweep" ? [...each.stores, ...(each.scatters ?? [])].map(({ buffer }) => buffer) : [],
  );

const withoutLevels = (block: Statement[]): Statement[] =>
  block.flatMap((each) =>
    each.kind === "level" ? [] : each.blocks.length ? withoutLevels(each.blocks.flat()) : [each],
  );
