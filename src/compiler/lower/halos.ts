// On overlapping patches, refills each halo ahead of the statement that reads it, if a write has made it stale.
import type { Span } from "../diagnostic.js";
import { and, rewriter, select, type Rewriter } from "../ir/build.js";
import type { Curvature } from "../ir/curved.js";
import { node } from "../ir/expr.js";
import { N, wholeBox, type Box } from "../ir/grid.js";
import { insideBox, readFromElsewhere } from "../ir/kernel.js";
import { LATERAL } from "../ir/patches.js";
import { allStatements, expressionsOf, mapExpressions, periodicAxes } from "../ir/program.js";
import type { Buffer, Program, Statement, StatementOf } from "../ir/program.js";
import { onEveryLevel } from "./geometry.js";
import { haloReadsOf, hasHalo, isOnOneKindOfFace, type HaloRead } from "./halo-reads.js";
import { Refiller } from "./refill.js";

export function refillHalos(program: Program): Program {
  const curved = program.grid?.curved;
  return curved?.patches ? new HaloKeeper(program, curved).keep() : program;
}

/** The components that turn into each other are refilled together. */
function groupOf(buffer: Buffer): Buffer[] {
  const kindOf = ({ part }: Buffer): string =>
    String(part!.indices.filter((axis) => LATERAL.includes(axis)).length);
  return buffer.part?.family.filter((other) => kindOf(other) === kindOf(buffer)) ?? [buffer];
}

/** Rings of halo, by the first buffer of each group. */
type Rings = Map<Buffer, number>;

/** The rings that are fresh by linear interpolation or better, and by quadratic. A group that is not listed is all fresh. */
class Freshness {
  constructor(readonly groups = new Map<Buffer, [linear: number, quadratic: number]>()) {}

  of(group: Buffer): [number, number] {
    return this.groups.get(group) ?? [Infinity, Infinity];
  }

  copy(): Freshness {
    return new Freshness(new Map(this.groups));
  }

  /** Keeps what also holds on another path. */
  meet(other: Freshness): void {
    for (const [group, [linear, quadratic]] of other.groups) {
      const own = this.of(group);
      this.groups.set(group, [Math.min(own[0], linear), Math.min(own[1], quadratic)]);
    }
  }

  spoil(buffers: Buffer[]): void {
    for (const buffer of buffers.filter(hasHalo)) this.groups.set(groupOf(buffer)[0], [0, 0]);
  }
}

interface Setting {
  /** Levels serve to precondition, so linear interpolation will do there. */
  isOnLevel: boolean;
  held: Buffer[];
  breaks: Freshness[];
  /** Only the freshness at the end is wanted. */
  isTrial: boolean;
}

class HaloKeeper {
  private readonly refiller: Refiller;
  private readonly reads = new Map<Statement, HaloRead[]>();
  private readonly expand: Rewriter;
  /** These are kept fresh on every level whenever a level is entered or left, since which it is is not known. */
  private readonly levelled: Rings;
  private readonly exposed: Buffer[];

  constructor(
    private readonly program: Program,
    private readonly curved: Curvature,
  ) {
    const refiller = (this.refiller = new Refiller(program, curved));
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

  keep(): Program {
    const { program, exposed } = this;
    const setting = { isOnLevel: false, held: [], breaks: [], isTrial: false };
    const body = this.block(program.body, new Freshness(), setting);

    const state = new Freshness();
    state.spoil(program.buffers);
    const { halo } = this.curved.patches!;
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
      if (!this.reads.has(each)) this.reads.set(each, haloReadsOf(each, this.curved.patches!.halo));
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
        state.spoil(writtenBy([each]));
        return setting.isTrial ? [] : [...ahead, this.guarded(each, setting.held)];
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
        state.spoil(this.exposed);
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
    const within = { ...setting, isOnLevel: true, held: [] };
    const ahead = this.freshen(this.levelled, state, within, each.site);
    const inner = new Freshness();
    for (const [group, rings] of this.levelled) inner.groups.set(group, [rings, 0]);
    const block = this.block(each.blocks[0], inner, within);
    block.push(...this.freshen(this.levelled, inner, within, each.site));
    for (const buffer of writtenBy([each]).filter(hasHalo)) {
      const [group] = groupOf(buffer);
      state.groups.set(group, [this.levelled.get(group) ?? 0, 0]);
    }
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
    const left = new Freshness();
    this.block(turn, left, { ...setting, breaks: [], isTrial: true });
    // A host program may write a field between two steps.
    if (each.kind === "evolve") left.spoil(this.exposed);

    const lasting = (rings: Rings, quality: number): Rings =>
      new Map([...rings].filter(([group, count]) => left.of(group)[quality] >= count));
    const hasLevels = allStatements(turn).some(({ kind }) => kind === "level");
    const reads = ringsFor(this.readsIn(withoutLevels(turn)).filter((read) => !read.isOnOtherLevel));
    const ahead = [
      ...this.freshen(lasting(reads, Number(!setting.isOnLevel)), state, setting, each.site),
      ...(hasLevels
        ? this.freshen(lasting(this.levelled, 0), state, { ...setting, isOnLevel: true }, each.site)
        : []),
    ];
    state.meet(left);
    const breaks: Freshness[] = [];
    const block = this.block(turn, state.copy(), { ...setting, breaks });
    for (const end of breaks) state.meet(end);
    return [...ahead, { ...each, blocks: [...opening, block] }];
  }

  private freshen(wanted: Rings, state: Freshness, setting: Setting, site: Span): Statement[] {
    const { isOnLevel, held, isTrial } = setting;
    // No refill is shallower than the levels need, so none undoes another.
    const stale = [...wanted]
      .filter(([group, rings]) => !held.includes(group) && state.of(group)[Number(!isOnLevel)] < rings)
      .map(([group, rings]): [Buffer, number] => [group, Math.max(rings, this.levelled.get(group) ?? 0)]);
    for (const [group, rings] of stale) state.groups.set(group, [rings, isOnLevel ? 0 : rings]);
    if (isTrial) return [];
    const kindOf = ([group, rings]: [Buffer, number]): string => `${group.wide},${rings}`;
    return [...new Set(stale.map(kindOf))].flatMap((kind) => {
      const alike = stale.filter((entry) => kindOf(entry) === kind);
      const buffers = alike.flatMap(([group]) => groupOf(group));
      return this.refiller.refill(buffers, alike[0][1], !isOnLevel, site);
    });
  }

  /** What is stored in a halo does not count, and may be anything, unless the halo is held. */
  private guarded(sweep: StatementOf<"sweep">, held: Buffer[]): Statement {
    const { halo } = this.curved.patches!;
    const ownRows = (box: Box): Box => (box[1]?.[1] === N - 1 ? box.with(1, [halo, N - halo]) : box);
    const swapped = readFromElsewhere(expressionsOf(sweep));
    const folds = sweep.folds.map((fold) => ({ ...fold, box: ownRows(fold.box) }));
    const stores = sweep.stores.map((store) => {
      const { buffer, value, location } = store;
      if (!hasHalo(buffer)) return store;
      // A buffer that trades places with a spare must be copied whole in a step that a batch skips.
      const box = swapped.has(buffer) ? store.box : ownRows(store.box);
      const isWhole = String(store.box) === String(wholeBox(buffer.location, periodicAxes(this.program)));
      const isOwned = this.refiller.isOwned(location);
      return held.includes(buffer)
        ? { ...store, value: select(isOwned, value, node({ op: "load", buffer, offset: [0, 0, 0] })) }
        : { ...store, box, isWhole, guard: and(insideBox(box), isOwned) };
    });
    return mapExpressions({ ...sweep, stores, folds }, this.expand);
  }
}

function ringsFor(reads: Pick<HaloRead, "buffer" | "rings">[]): Rings {
  const rings: Rings = new Map();
  for (const read of reads) {
    const [group] = groupOf(read.buffer);
    rings.set(group, Math.max(rings.get(group) ?? 0, read.rings));
  }
  return rings;
}

const writtenBy = (block: Statement[]): Buffer[] =>
  allStatements(block).flatMap((each) =>
    each.kind === "sweep" ? [...each.stores, ...(each.scatters ?? [])].map(({ buffer }) => buffer) : [],
  );

const withoutLevels = (block: Statement[]): Statement[] =>
  block.flatMap((each) =>
    each.kind === "level" ? [] : each.blocks.length ? withoutLevels(each.blocks.flat()) : [each],
  );
