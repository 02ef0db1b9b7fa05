// Where the values of a field lie along an axis. A fraction runs from 0 at its start to 1 at its end.

import type { FrameAxis, FrameField } from "../frames/observer.js";
import type { Box } from "../partition/boxes.js";
import { lastAtMost } from "../support/bisect.js";

type Place = FrameField["place"];

export function valueCount(axis: FrameAxis, place: Place): number {
  return place === "nodes" ? axis.cells + 1 : axis.cells;
}

/** In SI. */
export function nodePositions({ min, max, cells, nodes }: FrameAxis): Float64Array {
  return nodes ?? evenEdges(cells).map((fraction) => min * (1 - fraction) + max * fraction);
}

/** The axes of a box of cells. */
export function axesWithin(axes: FrameAxis[], box: Box): FrameAxis[] {
  return axes.map((axis, index) => {
    const nodes = nodePositions(axis).subarray(box[index][0], box[index][1] + 2);
    return { ...axis, min: nodes[0], max: nodes.at(-1)!, cells: nodes.length - 1, nodes };
  });
}

export function fractionAt(axis: FrameAxis, place: Place, index: number): number {
  return fractionAfter(axis, place === "nodes" ? index : index + 0.5);
}

/** The fractions that bound each value's part of the axis. A node owns half a cell on each side. */
export function edgesOf(axis: FrameAxis, place: Place): Float64Array {
  const shift = place === "nodes" ? 0.5 : 0;
  return new Float64Array(valueCount(axis, place) + 1).map((_, edge) =>
    fractionAfter(axis, Math.max(0, Math.min(axis.cells, edge - shift))),
  );
}

export function evenEdges(count: number): Float64Array {
  return new Float64Array(count + 1).map((_, edge) => edge / count);
}

/** The value whose part of the axis holds a fraction. */
export function indexAt(edges: Float64Array, fraction: number): number {
  return lastAtMost(edges, fraction, edges.length - 1);
}

export function middleOf(edges: Float64Array, index: number): number {
  return (edges[index] + edges[index + 1]) / 2;
}

export function widthOf(edges: Float64Array, index: number): number {
  return edges[index + 1] - edges[index];
}

/** `passed` is a whole or half number of cells. */
function fractionAfter({ min, max, cells, nodes }: FrameAxis, passed: number): number {
  if (!nodes) return passed / cells;
  return ((nodes[Math.floor(passed)] + nodes[Math.ceil(passed)]) / 2 - min) / (max - min);
}
