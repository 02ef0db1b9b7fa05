// What a format gives, and the arranging of arrays that are already grids.
import type { DataLattice, DataRows } from "../../../contract/data-request.js";
import { pointsIn } from "../../support/arrays.js";

export interface Points extends DataRows {
  /** Values at one place that differ by less than this share of the largest are the same. */
  rounding?: number;
  /** The first row of each segment, in a table that marks them. */
  segments?: number[];
}

export type Contents = Points | DataLattice;

/** An axis as the file holds it. */
export interface StoredAxis {
  /** Strictly rising or falling, in SI. */
  positions: Float64Array;
  /** The outer edges, if the positions are the centres of cells. */
  edges?: [number, number];
}

/** The steps along each axis of an array whose first axis is the fastest. */
export function stridesOf(lengths: number[]): number[] {
  return lengths.map((_, axis) => pointsIn(lengths.slice(0, axis)));
}

const isFalling = ({ positions }: StoredAxis): boolean => positions[0] > positions[positions.length - 1];

export function risingAxes(stored: StoredAxis[]): Pick<DataLattice, "axes" | "covers"> {
  const axes = stored.map((axis) => (isFalling(axis) ? axis.positions.toReversed() : axis.positions));
  const covers = axes.map((axis, i): [number, number] => {
    const ends = [axis[0], axis[axis.length - 1], ...(stored[i].edges ?? [])];
    return [Math.min(...ends), Math.max(...ends)];
  });
  return { axes, covers };
}

/** Puts an array in the order of `risingAxes`. `strides` are its steps along each axis. */
export function arranged<Of extends Float64Array | Uint32Array>(
  values: Of,
  axes: StoredAxis[],
  strides: number[],
): Of {
  const lengths = axes.map(({ positions }) => positions.length);
  const steps = strides.map((stride, i) => (isFalling(axes[i]) ? -stride : stride));
  const first = steps.reduce((sum, step, i) => sum + (step < 0 ? -step * (lengths[i] - 1) : 0), 0);
  const result = values.slice() as Of;
  gather(result, lengths, steps, first, (index) => values[index]);
  return result;
}

/** Fills a dense array, first axis fastest, from the places that `steps` lead to. */
export function gather(
  target: Float64Array | Uint32Array,
  lengths: number[],
  steps: number[],
  first: number,
  valueAt: (place: number) => number,
): void {
  let filled = 0;
  const walk = (axis: number, start: number): void => {
    const [length = 1, step = 0] = [lengths[axis], steps[axis]];
    if (axis > 0) for (let i = 0; i < length; i++) walk(axis - 1, start + i * step);
    else for (let i = 0; i < length; i++) target[filled++] = valueAt(start + i * step);
  };
  walk(lengths.length - 1, first);
}

/** A row for each crossing. */
export function rowsOfLattice({ file, axes, values, lines }: DataLattice): DataRows {
  const lengths = axes.map((axis) => axis.length);
  const strides = stridesOf(lengths);
  const coordinates = axes.map((axis, i) =>
    new Float64Array(pointsIn(lengths)).map((_, row) => axis[Math.floor(row / strides[i]) % axis.length]),
  );
  return { file, coordinates, values, lines };
}
