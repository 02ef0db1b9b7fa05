// The points around one anchor that a particle samples, or scatters to.
import type { Expr } from "../../../ir/graph.js";
import { AXIS_NAMES, type Location } from "../../../ir/grid.js";
import type { Bits } from "../vectors.js";

export interface Stencil {
  location: Location;
  anchor: Expr[];
  /** Distinct, and in the order of memory. */
  offsets: number[][];
}

export function distinctOffsets(offsets: number[][]): number[][] {
  const distinct = [...new Map(offsets.map((offset) => [offset.join(), offset])).values()];
  return distinct.sort((a, b) => (a[2] ?? 0) - (b[2] ?? 0) || (a[1] ?? 0) - (b[1] ?? 0) || a[0] - b[0]);
}

/** The distinct offsets along an axis, rising. */
export const shiftsAlong = ({ offsets }: Pick<Stencil, "offsets">, axis: number): number[] =>
  [...new Set(offsets.map((offset) => offset[axis] ?? 0))].sort((a, b) => a - b);

export function reachAlong(stencil: Stencil, axis: number): [low: number, high: number] {
  const shifts = shiftsAlong(stencil, axis);
  return [shifts[0], shifts.at(-1)!];
}

export const anchorParameters = ({ anchor }: Stencil, bits: Bits): string =>
  anchor.map((_, axis) => `vec${bits} anchor_${AXIS_NAMES[axis]}`).join(", ");

/** From those parameters and `grid`, defines `extent_x` and the integers `x`, and so on for each axis. */
export function defineAnchors(stencil: Stencil, bits: Bits): string[] {
  return stencil.anchor.flatMap((_, axis) => {
    const name = AXIS_NAMES[axis];
    const reach = reachAlong(stencil, axis).join(", ");
    return [
      `const int64_t extent_${name} = extent_of(grid, ${stencil.location}, ${axis});`,
      `const mask${bits} ${name} = anchor${bits}(anchor_${name}, extent_${name}, ${axis}, ${reach});`,
    ];
  });
}
