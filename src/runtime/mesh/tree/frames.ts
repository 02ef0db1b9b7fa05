// What a `save` on a quadtree gives: a frame of cells, each with a value at its four corners.
import type { Values } from "../../support/arrays.js";
import type { AdaptiveGrid } from "./adaptive-grid.js";
import { CENTRES, NODES } from "./mesh.js";

export function atCorners({ mesh: { corners } }: AdaptiveGrid, location: number, values: Values): Values {
  const spread =
    values instanceof Float32Array ? new Float32Array(corners.length) : new Float64Array(corners.length);
  for (let at = 0; at < corners.length; at++)
    spread[at] = values[location === CENTRES ? at >> 2 : corners[at]];
  return spread;
}

export function cornerPositions(grid: AdaptiveGrid): Float64Array[] {
  return [0, 1].map(
    (axis) => atCorners(grid, NODES, Float64Array.from(grid.positions(NODES, axis))) as Float64Array,
  );
}
