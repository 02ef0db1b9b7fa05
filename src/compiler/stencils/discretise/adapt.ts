// Gives each `adapt` the sweeps that carry to the next mesh whatever is read after it.
import type { Span } from "../../diagnostic.js";
import { findAll } from "../../ir/expr.js";
import type { Buffer } from "../../ir/graph.js";
import { wholeBox } from "../../ir/grid.js";
import { inlineCalls } from "../../ir/inline.js";
import { addBuffer, allStatements, expressionsOf, labelOf, statement, type Store } from "../../ir/program.js";
import { buffersReadBy } from "../../ir/uses.js";
import { everywhere } from "../../mesh/place.js";
import type { Adaptation, Assignment } from "../../mesh/topology.js";
import type { Statement, Stencils } from "../form.js";
import type { Discretiser } from "./discretiser.js";

/** Each needs a spare buffer while it is carried. It is even, for the sake of vectors. */
const CARRIED_AT_ONCE = 4;

export function withTransfers(whole: Stencils, discretiser: Discretiser, adaptation: Adaptation): Stencils {
  // What an `adapt` must carry depends on all that follows it, in whichever proc.
  const program = inlineCalls(whole);
  const onLevels = allStatements(allStatements(program.body).filter(({ kind }) => kind === "level"));
  for (const each of onLevels) {
    if (buffersReadBy(expressionsOf(each)).some(adaptation.isSearched))
      discretiser.require("searchOnLevel", each.site);
    if (each.kind === "adapt") discretiser.require("adaptOnLevel", each.site);
  }
  // What is written on the levels is the work of a cycle.
  const written = new Set(
    onLevels.flatMap((each) => (each.kind === "sweep" ? each.stores.map(({ buffer }) => buffer) : [])),
  );
  const isScratch = (buffer: Buffer): boolean => written.has(buffer) && !buffer.exposed;
  const means = new Map<Buffer, Buffer>();
  const meansOf = (buffer: Buffer): Buffer => {
    const { name, span, wide } = buffer;
    if (!means.has(buffer))
      means.set(buffer, addBuffer(program, { name: `means of ${name}`, span, wide, pooled: true }));
    return means.get(buffer)!;
  };
  for (const [adapt, live] of liveAfterAdapting(program)) {
    const carried = program.buffers.filter((buffer) => live.has(buffer) && !buffer.points && !buffer.table);
    const { before, after } = adaptation.carry(carried, isScratch, meansOf);
    discretiser.site = adapt.site;
    adapt.blocks = [before, after].map((rounds) =>
      rounds.flatMap((round) => sweepsOf(discretiser, round, adapt.site)),
    );
  }
  return program;
}

function sweepsOf(discretiser: Discretiser, round: Assignment[], site: Span): Statement[] {
  const all = round.map(({ buffer, value }): Store => {
    const { location } = buffer;
    const lowered = discretiser.lower(value, everywhere(location, discretiser.periodic));
    const box = wholeBox(location, discretiser.mesh.topology.storage);
    return { buffer, value: lowered, box, site, label: labelOf(buffer), location };
  });
  return [false, true].flatMap((wide) => {
    const ofPrecision = all.filter(({ buffer }) => buffer.wide === wide);
    return Array.from({ length: Math.ceil(ofPrecision.length / CARRIED_AT_ONCE) }, (_, k) => {
      const stores = ofPrecision.slice(k * CARRIED_AT_ONCE, (k + 1) * CARRIED_AT_ONCE);
      return statement({ kind: "sweep", stores, folds: [], wide }, site);
    });
  });
}

/** For each `adapt`, the buffers that may be read after it before they are next overwritten. */
function liveAfterAdapting({ body, buffers }: Stencils): Map<Statement, Set<Buffer>> {
  const exposed = buffers.filter((buffer) => buffer.exposed);
  const reads = new Map(allStatements(body).map((each) => [each, buffersReadBy(expressionsOf(each))]));
  const known = new Map<Statement, Set<Buffer>>();
  let hasGrown = true;
  const note = (each: Statement, live: Iterable<Buffer>): Set<Buffer> => {
    const before = known.get(each) ?? new Set();
    known.set(each, new Set([...before, ...live]));
    hasGrown ||= known.get(each)!.size > before.size;
    return new Set(known.get(each));
  };
  const walkBack = (
    block: Statement[],
    live: Set<Buffer>,
    atBreak: Set<Buffer>,
    isFinest: boolean,
  ): Set<Buffer> => {
    for (const each of block.toReversed()) {
      const inner = (part: Statement[], after: Set<Buffer>, exit = atBreak): Set<Buffer> =>
        walkBack(part, new Set(after), exit, isFinest && each.kind !== "level");
      if (each.kind === "adapt") {
        // Carrying a field reads those in its boundary conditions.
        const conditions = [...note(each, [...live, ...exposed])].flatMap((buffer) => buffer.conditions);
        const terms = conditions.flatMap(({ value, slope, rest }) => [value, slope, rest]);
        live = new Set([
          ...note(
            each,
            findAll(terms, "field").map(({ buffer }) => buffer),
          ),
          each.marks,
        ]);
      } else if (each.kind === "break") live = new Set(atBreak);
      else if (each.kind === "fetch") live.add(each.buffer);
      else if (each.kind === "sweep" && isFinest) each.stores.forEach(({ buffer }) => live.delete(buffer));
      else if (each.kind === "loop" || each.kind === "evolve") {
        const atTurn = note(
          each,
          inner(each.blocks.at(-1)!, note(each, each.kind === "evolve" ? live : []), live),
        );
        live = each.kind === "evolve" ? inner(each.blocks[0], atTurn) : atTurn;
      } else if (each.blocks.length) {
        const needed = each.blocks.flatMap((part) => [...inner(part, live)]);
        live = new Set(each.kind === "if" ? needed : [...needed, ...live]);
      }
      for (const buffer of reads.get(each)!) live.add(buffer);
    }
    return live;
  };
  while (hasGrown) {
    hasGrown = false;
    walkBack(body, new Set(), new Set(), true);
  }
  return new Map([...known].filter(([each]) => each.kind === "adapt"));
}
