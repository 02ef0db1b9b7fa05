// The order in which particles are stored: by cell, x fastest. It affects speed, and the last bits of sums.
import type { Values } from "../support/arrays.js";

/** Sorts the listed particles, keeping the order of those that share a cell. */
export function sortByCell(listed: Uint32Array, cell: Values[], cells: number[]): Uint32Array {
  return cells.reduce((order, count, axis) => {
    const starts = new Uint32Array(count + 1);
    for (const particle of order) starts[cell[axis][particle] + 1]++;
    for (let at = 1; at <= count; at++) starts[at] += starts[at - 1];
    const sorted = new Uint32Array(order.length);
    for (const particle of order) sorted[starts[cell[axis][particle]]++] = particle;
    return sorted;
  }, listed);
}

/** Kernels take this many particles at a time, and are quick while those lie in neighbouring rows of cells. */
const RUN = 16;

/**
 * The part of the particles that have strayed from both ends of their run, which may begin in one row and end in
 * the next. Particles that move together do not count, however far they go. It is zero after a sort.
 */
export function disorder(listed: Uint32Array, cell: Values[], cells: number[]): number {
  const [x, y = x, z = x] = cell;
  const [perRow, perPlane] = [cells.length > 1 ? cells[0] : 0, cells.length > 2 ? cells[0] * cells[1] : 0];
  const keyOf = (particle: number): number => x[particle] + y[particle] * perRow + z[particle] * perPlane;
  const apart = (a: number, b: number): boolean =>
    Math.abs(x[a] - x[b]) > RUN ||
    (perRow > 0 && Math.abs(y[a] - y[b]) > 1) ||
    (perPlane > 0 && Math.abs(z[a] - z[b]) > 1);
  let strays = 0;
  for (let first = 0; first < listed.length; first += RUN) {
    const last = Math.min(first + RUN, listed.length) - 1;
    let [found, sorted] = [0, true];
    for (let at = first + 1; at <= last; at++) {
      if (apart(listed[at], listed[first]) && apart(listed[at], listed[last])) found++;
      sorted &&= keyOf(listed[at - 1]) <= keyOf(listed[at]);
    }
    if (!sorted) strays += found;
  }
  return strays / Math.max(1, listed.length);
}
