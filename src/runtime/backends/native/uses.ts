// The plan, as the table of `Use`s that the driver's C reads.
import type { Plan } from "../../../contract/plan.js";

export function tableOfUses({ kernels }: Plan): Int32Array {
  const table = kernels.map(() => 0);
  for (const [index, { call, gate = -1, points = -1, box, folds, swaps }] of kernels.entries()) {
    table[index] = table.length;
    table.push(
      ...[call.kernel, call.uniforms.length, gate, points, box.length],
      ...[call.buffers.length, call.slots.length, folds.length, swaps.length],
      ...[...call.buffers, ...call.slots],
      ...folds.flatMap(({ slot, fold }) => [slot, Number(fold === "max")]),
      ...swaps.flat(),
    );
  }
  return Int32Array.from(table);
}
