// Lays the sweeps of a quadtree along its row of storage, and gives each `adapt` the sweeps that carry fields over.
import { fail } from "../../diagnostic.js";
import { select } from "../../ir/build.js";
import { findAll, ZERO } from "../../ir/expr.js";
import type { Buffer } from "../../ir/graph.js";
import { inlineCalls } from "../../ir/inline.js";
import { allStatements, expressionsOf, mapStatements, type Store } from "../../ir/program.js";
import type { Statement, Stencils } from "../../stencils/form.js";
import { buffersReadBy } from "../../stencils/passes/drop-buffers.js";
import type { TreeDiscretiser } from "./discretiser.js";
import { Transfer } from "./transfer.js";
import { rowOf } from "./tree.js";

export function alongRows(whole: Stencils, discretiser: TreeDiscretiser): Stencils {
  // What an `adapt` must carry depends on all that follows it, in whichever proc.
  const program = inlineCalls(whole);
  refuseWhatNeedsABox(program);
  const inRow = (store: Store, isSettling: boolean): Store => ({
    ...store,
    box: rowOf(store.location),
    value: isSettling ? store.value : select(discretiser.isFixed(store.buffer), ZERO, store.value),
  });
  const settling = new Set(program.settle.flatMap((each) => (each.kind === "sweep" ? each.stores : [])));
  const laid = mapStatements(program, (each) =>
    each.kind === "sweep" && !each.points
      ? [{ ...each, stores: each.stores.map((store) => inRow(store, settling.has(store))) }]
      : [each],
  );
  const transfer = new Transfer(laid, discretiser);
  for (const [adapt, live] of liveAfterAdapting(laid)) {
    const carried = laid.buffers.filter((buffer) => live.has(buffer) && !buffer.points && !buffer.table);
    adapt.blocks = transfer.blocksFor(carried, adapt.site);
  }
  return laid;
}

function refuseWhatNeedsABox({ body }: Stencils): void {
  const all = allStatements(body);
  for (const each of all) {
    if (
      findAll(expressionsOf(each), "lookup").some((lookup) => lookup.varying) &&
      !("points" in each && each.points)
    )
      fail(
        "data cannot be looked up on a quadtree",
        each.site,
        "look it up at particles, and scatter it to the cells",
      );
  }
  for (const each of allStatements(all.filter(({ kind }) => kind === "level"))) {
    const searches = buffersReadBy(expressionsOf(each)).some(({ table }) => table?.name === "root");
    if (searches || each.kind === "adapt")
      fail(
        `a quadtree cannot be ${searches ? "sampled" : "adapted"} inside \`on level\``,
        each.site,
        "do that on the model's own grid",
      );
  }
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
