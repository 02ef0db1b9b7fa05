// The evenly spaced points of each cell, and the polynomials through them.

import type { CellFrame, FrameAxis } from "../frames/observer.js";

export type Lattice = Pick<CellFrame, "axes" | "order">;

export function cellCount(axes: FrameAxis[]): number {
  return axes.reduce((product, { cells }) => product * cells, 1);
}

/** The points of one cell. */
export function latticeSize({ axes, order }: Lattice): number {
  return (order + 1) ** axes.length;
}

/** The weight of each point along one axis, at a place that runs from 0 to `order` across the cell. */
export function lagrangeWeights(order: number, place: number): number[] {
  return Array.from({ length: order + 1 }, (_, point) => {
    let weight = 1;
    for (let other = 0; other <= order; other++)
      if (other !== point) weight *= (place - other) / (point - other);
    return weight;
  });
}
