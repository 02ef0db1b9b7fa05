// Where particles lie in space. A place counts the cells that it has passed along each axis, with their fractions.
import type { Axis, LookUp } from "../../contract/definition.js";
import type { FrameAxis } from "../frames/observer.js";
import { firstCell, nodesOf, ownCells } from "../mesh/grid.js";
import { lastAtMost } from "../support/bisect.js";

/** The parts into which each axis is cut, to find the bounds of a bent grid, and to start a search in it. */
const PARTS = { bounds: 24, search: 8 };
/** A search starts from this many of the nearest places, since the nearest may lie across a cut or in the other patch. */
const STARTS = 8;
const MOST_ITERATIONS = 30;
/** In cells: the step of the differences, the error at which a search ends, and how far a file's rounding may put a point outside. */
const [NUDGE, TOLERANCE] = [1e-4, 1e-7];
export const SLACK = 1e-3;

type Range = [first: number, last: number];

/** It is the grid as it was when this was made, in SI. */
export class Space {
  /** Takes a point of the box to space. It is absent where the two are the same. */
  readonly bend?: (point: number[]) => number[];
  private readonly nodes: (Float64Array | undefined)[];
  private starts?: { place: number[]; point: number[]; ranges: Range[] }[];

  constructor(
    private readonly axes: Axis[],
    lookUp?: LookUp,
  ) {
    const [{ bending, map }] = axes;
    this.bend = map ? (point) => map(point, lookUp!) : bending?.position;
    this.nodes = axes.map(nodesOf);
  }

  /** The coordinate in the box, which is linear within a cell and beyond the walls. */
  coordinateAt(axis: number, passed: number): number {
    const [{ min, width, cells }, nodes] = [this.axes[axis], this.nodes[axis]];
    if (!nodes) return min + width * passed;
    const cell = Math.max(0, Math.min(cells - 1, Math.floor(passed)));
    return nodes[cell] + (nodes[cell + 1] - nodes[cell]) * (passed - cell);
  }

  /** Takes values with these names to a point. They are Cartesian, unless they are the grid's own coordinates. */
  pointNamed(names: string[]): (values: number[]) => number[] {
    const [{ bending }] = this.axes;
    const order = bending?.names.map((name) => names.indexOf(name));
    if (!order || order.includes(-1)) return (values) => values;
    return (values) => bending!.cartesian(order.map((at) => values[at]));
  }

  /** The place of a point. For one outside the grid, it lies past a wall. */
  placeOf(point: number[]): number[] {
    if (!this.bend) return point.map((coordinate, axis) => this.passedAt(axis, coordinate));
    this.starts ??= this.lattice(PARTS.search).map((start) => ({
      ...start,
      point: this.pointAt(start.place),
    }));
    const gaps = this.starts.map((start) => distance(start.point, point));
    let best = { place: point, miss: Infinity };
    for (let tries = 0; tries < STARTS && best.miss > SLACK; tries++) {
      const nearest = gaps.indexOf(Math.min(...gaps));
      if (nearest < 0) break;
      gaps[nearest] = Infinity;
      const found = this.search(point, this.starts[nearest].place, this.starts[nearest].ranges);
      if (found.miss < best.miss) best = found;
    }
    return best.miss < Infinity ? best.place : point.map(() => -1);
  }

  /** The least and the greatest of each Cartesian coordinate of a bent grid. */
  get bounds(): { min: number; max: number }[] {
    const points = this.lattice(PARTS.bounds, true).map(({ place }) => this.pointAt(place));
    return this.axes.map((_, axis) => ({
      min: points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
      max: points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
    }));
  }

  private pointAt(place: number[]): number[] {
    return this.bend!(place.map((passed, axis) => this.coordinateAt(axis, passed)));
  }

  private passedAt(axis: number, coordinate: number): number {
    const [{ min, width, cells }, nodes] = [this.axes[axis], this.nodes[axis]];
    if (!nodes) return (coordinate - min) / width;
    const cell = lastAtMost(nodes, coordinate, cells);
    return cell + (coordinate - nodes[cell]) / (nodes[cell + 1] - nodes[cell]);
  }

  /** In each patch: the middles of the parts, or their corners. */
  private lattice(parts: number, atCorners = false): { place: number[]; ranges: Range[] }[] {
    return Array.from({ length: this.axes[0].overlap?.patches ?? 1 }).flatMap((_, patch) => {
      const ranges = this.axes.map((along): Range => {
        const first = firstCell(along, patch);
        return [first, first + ownCells(along)];
      });
      const places = ranges.reduce<number[][]>(
        (before, [first, last]) =>
          before.flatMap((place) =>
            Array.from({ length: parts + Number(atCorners) }, (_, k) => [
              ...place,
              first + ((last - first) * (atCorners ? k : k + 0.5)) / parts,
            ]),
          ),
        [[]],
      );
      return places.map((place) => ({ place, ranges }));
    });
  }

  /** Newton's method, which bends nothing outside the ranges. `miss` is the cells by which it ends outside them. */
  private search(point: number[], start: number[], ranges: Range[]): { place: number[]; miss: number } {
    const inside = (place: number[]): number[] =>
      place.map((passed, axis) => Math.max(ranges[axis][0], Math.min(ranges[axis][1], passed)));
    let place = start;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const from = inside(place);
      const here = this.pointAt(from);
      const tangents = from.map((passed, axis) => {
        const nudge = passed + NUDGE > ranges[axis][1] ? -NUDGE : NUDGE;
        return this.pointAt(from.with(axis, passed + nudge)).map((there, k) => (there - here[k]) / nudge);
      });
      const way = point.map((coordinate, axis) => coordinate - here[axis]);
      const next = from.map(
        (passed, axis) => passed + determinant(tangents.with(axis, way)) / determinant(tangents),
      );
      if (!next.every(Number.isFinite)) break;
      if (distance(next, place) < TOLERANCE) return { place: next, miss: distance(next, inside(next)) };
      place = next;
    }
    return { place, miss: Infinity };
  }
}

/** The axes of a frame of particles: those of the box, or on a bent grid the Cartesian box around it. */
export function axesAround(space: Space, axes: FrameAxis[]): FrameAxis[] {
  if (!space.bend) return axes;
  return space.bounds.map((ends, axis) => ({
    name: axes[axis].name,
    unit: axes[axis].unit,
    cells: 1,
    ...ends,
  }));
}

const distance = (a: number[], b: number[]): number =>
  Math.sqrt(a.reduce((sum, part, axis) => sum + (part - b[axis]) ** 2, 0));

function determinant([first, ...rest]: number[][]): number {
  if (!rest.length) return first[0];
  const minor = (column: number): number => determinant(rest.map((row) => row.toSpliced(column, 1)));
  return first.reduce((sum, entry, column) => sum + (-1) ** column * entry * minor(column), 0);
}
