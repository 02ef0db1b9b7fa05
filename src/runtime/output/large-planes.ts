// What a picture shows of a field that is not in memory, read row by row.
import { isWide, type Component, type SpooledField } from "../frames/frames.js";
import type { FrameAxis, FrameField } from "../frames/observer.js";
import { edgesOf, evenEdges, fractionAt, indexAt } from "./grid.js";
import { pointTable, type Plane } from "./picture/plane.js";

/** Along each axis. A picture has fewer pixels, so neighbours beyond this many are averaged. */
const MOST_POINTS = 1024;
const AXES_OF_PLANES = [
  [[0, 1]],
  [[0, 1]],
  [
    [0, 1],
    [0, 2],
    [1, 2],
  ],
];

/** The planes that `planesOf` would give, and a small field that holds only their points. */
export function largePlanes(axes: FrameAxis[], whole: SpooledField): { field: FrameField; planes: Plane[] } {
  const edges = [...axes.map((axis) => edgesOf(axis, whole.place)), evenEdges(1)];
  const counts = edges.map(({ length }) => length - 1);
  const strides = [1, counts[0], counts[0] * counts[1]];
  /** Where each group of neighbours starts, and where the last ends. */
  const bounds = counts.map((count) => {
    const groups = Math.min(count, MOST_POINTS);
    return Array.from({ length: groups + 1 }, (_, group) => Math.floor((group * count) / groups));
  });
  const pairs = AXES_OF_PLANES[axes.length - 1];
  const sizes = pairs.map(([across, up]) => (bounds[across].length - 1) * (bounds[up].length - 1));
  const total = sizes.reduce((a, b) => a + b);
  const components = whole.components.map(({ name, values }) => ({
    name,
    values: new (isWide(values) ? Float64Array : Float32Array)(total),
  }));

  let next = 0;
  const planes = pairs.map(([across, up], index): Plane => {
    const [first, normal] = [next, 3 - across - up];
    next += sizes[index];
    const layer = axes.length === 3 ? indexAt(edges[normal], 0.5) : 0;
    const parts = components.map(({ name, values }) => ({ name, values: values.subarray(first, next) }));
    for (const [at, { values }] of parts.entries()) {
      const along = [across, up].map((axis) => ({ bounds: bounds[axis], stride: strides[axis] }));
      average(whole.components[at].values, layer * strides[normal], along, values);
    }
    const [columnEdges, rowEdges] = [across, up].map((axis) =>
      Float64Array.from(bounds[axis], (at) => edges[axis][at]),
    );
    const [columns, axis] = [columnEdges.length - 1, axes[normal]];
    return {
      ...{ across, up, columns, rows: rowEdges.length - 1, columnEdges, rowEdges },
      values: pointTable(axes, { ...whole, components: parts }, sizes[index]).values,
      indexOf: (column, row) => first + row * columns + column,
      cut: axis && {
        axis,
        position: axis.min + fractionAt(axis, whole.place, layer) * (axis.max - axis.min),
      },
    };
  });
  return { field: { ...whole, components }, planes };
}

function average(
  source: Component,
  start: number,
  [across, up]: { bounds: number[]; stride: number }[],
  target: Float32Array | Float64Array,
): void {
  const columns = across.bounds.length - 1;
  const sums = new Float64Array(columns);
  for (let row = 0; row + 1 < up.bounds.length; row++) {
    sums.fill(0);
    for (let line = up.bounds[row]; line < up.bounds[row + 1]; line++) {
      const from = start + line * up.stride;
      const values = source.subarray(from, from + (across.bounds[columns] - 1) * across.stride + 1);
      for (let column = 0; column < columns; column++)
        for (let at = across.bounds[column]; at < across.bounds[column + 1]; at++)
          sums[column] += values[at * across.stride];
    }
    const lines = up.bounds[row + 1] - up.bounds[row];
    for (let column = 0; column < columns; column++)
      target[row * columns + column] =
        sums[column] / (lines * (across.bounds[column + 1] - across.bounds[column]));
  }
}
