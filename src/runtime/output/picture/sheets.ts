// The layers of cell faces that a picture shows.

import type { CellFrame } from "../../frames/observer.js";
import { cellCount, latticeSize } from "../lattice.js";
import { TOWARDS_VIEWER } from "./oblique.js";

/** Cells along one axis of the grid. */
export interface Span {
  axis: number;
  first: number;
  count: number;
}

/** A rectangle of cells, or in 3D of their faces. In 1D, `up` is one cell of an axis that the grid lacks. */
export interface Sheet {
  across: Span;
  up: Span;
  /** What its place along the third axis adds to an index into the frame's arrays. */
  offset: number;
}

/** All of a 1D or 2D grid. In 3D, the surface that is left when the nearest eighth is cut away to show the inside. */
export function sheetsOf(frame: CellFrame): Sheet[] {
  const whole = [0, 1, 2].map((axis) => ({ axis, first: 0, count: frame.axes[axis]?.cells ?? 1 }));
  if (frame.axes.length < 3) return [{ across: whole[0], up: whole[1], offset: 0 }];

  const [xs, ys, zs] = whole.map(halves);
  const blocks = xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])));
  blocks.sort((a, b) => nearness(frame, a) - nearness(frame, b));
  if (blocks.length > 1) blocks.pop();
  return blocks.flatMap((block) =>
    block.flatMap(({ axis, first, count }) => {
      const [across, up] = block.filter((span) => span.axis !== axis);
      const neighbour = blocks.find(
        (other) => other !== block && other.includes(across) && other.includes(up),
      );
      const [low, high] = [
        indexAlong(frame, axis, first, 0),
        indexAlong(frame, axis, first + count - 1, frame.order),
      ];
      const bare = neighbour ? [first === 0 ? low : high] : [low, high];
      return bare.map((offset) => ({ across, up, offset }));
    }),
  );
}

/** What a cell and a point of its lattice, both counted along one axis, add to an index into the frame's arrays. */
export function indexAlong(frame: CellFrame, axis: number, cell: number, point: number): number {
  return cell * cellCount(frame.axes.slice(0, axis)) * latticeSize(frame) + point * (frame.order + 1) ** axis;
}

function halves(span: Span): Span[] {
  const half = span.count >> 1;
  return half
    ? [
        { ...span, count: half },
        { ...span, first: half, count: span.count - half },
      ]
    : [span];
}

function nearness(frame: CellFrame, block: Span[]): number {
  const middle = block.reduce(
    (index, { axis, first, count }) =>
      index + indexAlong(frame, axis, first + (count >> 1), count % 2 ? frame.order >> 1 : 0),
    0,
  );
  return frame.positions.reduce((sum, values, axis) => sum + TOWARDS_VIEWER[axis] * values[middle], 0);
}
