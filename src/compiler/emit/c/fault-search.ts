// A branch on every vector slows a sweep by a seventh. Where all outputs are still in memory when a tile is done, the
// sweep only notes that one is not finite, and this finds it.
import { FALSE, TRUE } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Kernel } from "../../ir/kernel.js";
import { INDICES, positionText } from "../cpu/spelling.js";

export const FAULT_SEARCH = `__attribute__((cold)) OUTLINED void find_fault(Thread *thread, int output, int buffer, int wide, Tile box) {
  const void *const values = BUFFER(buffer);
  for (int64_t k = box.start[2]; k < box.end[2]; k++)
    for (int64_t j = box.start[1]; j < box.end[1]; j++)
      for (int64_t i = box.start[0], at = i + j * thread->grid.sy + k * thread->grid.sz; i < box.end[0]; i++, at++)
        if (!__builtin_isfinite(wide ? ((const double *)values)[at] : ((const float *)values)[at])) {
          keep_earliest(&thread->fault, (Fault){{thread->launch, k, j, i, output}});
          return;
        }
}`;

/** Undefined if the kernel folds, or if a store counts somewhere other than in a box. */
export function printFaultSearch({ stores, folds, box, clip }: Kernel): string[] | undefined {
  if (folds.length > 0) return undefined;
  const calls: string[] = [];
  for (const [output, { buffer, guard }] of stores.entries()) {
    if (buffer.pooled || guard === FALSE) continue;
    const [start, end] = [0, 1].map((side) =>
      INDICES.map((index, axis) => `${axis < box.length ? index : ""}${side}`),
    );
    if (clip !== undefined) start[0] = "most(i0, tile->start[0])";
    for (const term of termsOf(guard)) {
      const test = term.op === "not" ? term.args[0] : term;
      if (test.op !== "before") return undefined;
      const [limits, tighter] = test === term ? [end, "least"] : [start, "most"];
      limits[test.axis] = `${tighter}(${limits[test.axis]}, ${positionText(test.axis, test.position)})`;
    }
    const tile = `(Tile){{${start.join(", ")}}, {${end.join(", ")}}}`;
    calls.push(`find_fault(thread, ${output}, ${buffer.id}, ${Number(buffer.wide)}, ${tile});`);
  }
  return calls.length > 0 ? calls : undefined;
}

const termsOf = (guard: Expr): Expr[] =>
  guard === TRUE ? [] : guard.op === "and" ? guard.args.flatMap(termsOf) : [guard];
