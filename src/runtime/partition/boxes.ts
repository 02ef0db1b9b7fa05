// Boxes of grid points.
import type { Depth } from "../../contract/halo-planner.js";
import { pointsIn } from "../support/arrays.js";

/** Both ends included. */
export type Range = [first: number, last: number];
export type Box = Range[];

export const overlap = (a: Range, b: Range): Range => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
export const intersect = (a: Box, b: Box): Box => a.map((range, axis) => overlap(range, b[axis]));
export const isEmpty = (box: Box): boolean => box.some(([first, last]) => last < first);
export const lengthOf = ([first, last]: Range): number => Math.max(0, last - first + 1);
export const shapeOf = (box: Box): number[] => box.map(lengthOf);
export const volumeOf = (box: Box): number => pointsIn(shapeOf(box));
export const startOf = (box: Box): number[] => box.map(([first]) => first);
export const boxFrom = (shape: number[], start: number[] = []): Box =>
  shape.map((points, axis) => [start[axis] ?? 0, (start[axis] ?? 0) + points - 1]);

export const widen = (box: Box, depth: Depth): Box =>
  box.map(([first, last], axis) => [first - depth[2 * axis], last + depth[2 * axis + 1]]);

export const bothWays = (reach: number[]): Depth => reach.flatMap((points) => [points, points]);

/** What is left of `outer` around `inner`, with rows kept as long as may be. */
export function rimOf(outer: Box, inner: Box): Box[] {
  const rim: Box[] = [];
  let rest = outer;
  for (let axis = outer.length - 1; axis >= 0; axis--) {
    rim.push(
      rest.with(axis, [outer[axis][0], inner[axis][0] - 1]),
      rest.with(axis, [inner[axis][1] + 1, outer[axis][1]]),
    );
    rest = rest.with(axis, inner[axis]);
  }
  return rim.filter((box) => !isEmpty(box));
}

/** Calls `visit` with the place of each row of `part` in dense arrays over `a` and over `b`, which both hold it. */
export function eachRow(
  part: Box,
  a: Box,
  b: Box,
  visit: (inA: number, inB: number, length: number) => void,
): void {
  if (isEmpty(part)) return;
  const [[x, lastX], [y, lastY] = [0, 0], [z, lastZ] = [0, 0]] = part;
  const placer = (box: Box): ((j: number, k: number) => number) => {
    const [[left, front = 0, bottom = 0], [width, rows = 1]] = [startOf(box), shapeOf(box)];
    return (j, k) => x - left + width * (j - front + rows * (k - bottom));
  };
  const [inA, inB] = [placer(a), placer(b)];
  for (let k = z; k <= lastZ; k++)
    for (let j = y; j <= lastY; j++) visit(inA(j, k), inB(j, k), lastX - x + 1);
}
