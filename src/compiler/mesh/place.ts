// Where an expression is being evaluated, and how to step from there to a neighbour.
import type { Span } from "../diagnostic.js";
import {
  add,
  and,
  call,
  compare,
  constant,
  div,
  mul,
  not,
  or,
  rebuild,
  rewriter,
  select,
  sub,
  truth,
} from "../ir/build.js";
import type { Rewriter } from "../ir/build.js";
import { FALSE, headOf, node, ONE, TRUE, ZERO } from "../ir/expr.js";
import type { Buffer, Condition, Expr, Mean, PointSet } from "../ir/graph.js";
import { isFromEnd, N, onNodes, wholeBox } from "../ir/grid.js";
import type { Box, Interval, Location, Side } from "../ir/grid.js";
import { before } from "../ir/kernel.js";

export interface Place {
  location: Location;
  /** The indices that the point may have. They tell which sides a stencil reaches. */
  ranges: Box;
  /** A mask of the axes along which a difference or shift has left the grid, so that mirroring will not do. */
  strict: number;
  equation?: { buffer: Buffer; span: Span };
  /** Under sums and uniform factors only, counted from the equation. */
  linear: boolean;
  /** The conditions being solved for a ghost value, which cannot be asked again. */
  solving: Condition[];
  /** Set if it is at particles, where the location and ranges mean nothing. */
  points?: PointSet;
  /** Set if it is at the points of a rule within a cell. */
  inCell?: InCell;
}

export interface InCell {
  /** The face of the cell that the points lie on, and whether another cell lies beyond it. */
  face?: Side;
  isInterior?: boolean;
  /** Under `inside` or `outside`, where values are those of one cell. */
  isTraced?: boolean;
  /** In a form that is being assembled. */
  isTested?: boolean;
}

/** A bit of `Place.strict` beside those of the axes: the place lies under a derivative. */
export const DIFFERENCED = 0b1000;
/** Another: it lies under `mirrored`, so no side needs a condition. */
export const LENIENT = 0b10000;

export type Form = (place: Place) => Expr;

export const placeOver = (location: Location, ranges: Box): Place => ({
  location,
  ranges,
  strict: 0,
  linear: false,
  solving: [],
});

export const placeAmong = (points: PointSet): Place => ({ ...placeOver(0, []), points });

export const withRange = (place: Place, axis: number, range: Interval): Place => ({
  ...place,
  ranges: place.ranges.with(axis, range),
});

export function conditionOn(buffer: Buffer, axis: number, high: boolean): Condition | undefined {
  return buffer.conditions.find(({ side }) => side.axis === axis && side.high === high);
}

/** The points that hold a value of their own: all but the wall nodes that a boundary fixes. */
export function storedBox(buffer: Buffer, periodic: boolean[]): Box {
  if (buffer.points) return [];
  return wholeBox(buffer.location, periodic).map(([low, high], axis) => {
    const fixes = (end: boolean): number => {
      const slope = conditionOn(buffer, axis, end)?.slope;
      return Number(onNodes(buffer.location, axis) && slope?.op === "const" && slope.value === 0);
    };
    return [low + fixes(false), high - fixes(true)];
  });
}

/** Moves discrete expressions by whole cells, and remembers its work. */
export class Shifter {
  private readonly rewriters = new Map<string, Rewriter>();

  shift(expr: Expr, axis: number, cells: number): Expr {
    if (cells === 0) return expr;
    const key = `${axis},${cells}`;
    if (!this.rewriters.has(key))
      this.rewriters.set(
        key,
        rewriter((each, again) => shiftLeaf(each, axis, cells, again)),
      );
    return this.rewriters.get(key)!(expr);
  }

  shiftBy(expr: Expr, offset: number[]): Expr {
    return offset.reduce((moved, cells, axis) => this.shift(moved, axis, cells), expr);
  }

  /** The value some half cells away. An odd count changes between centres and nodes. */
  step(place: Place, axis: number, halfCells: number, form: Form): Expr {
    const cells = Math.floor((halfCells + Number(!onNodes(place.location, axis))) / 2);
    const [low, high] = place.ranges[axis];
    const location = halfCells % 2 ? place.location ^ (1 << axis) : place.location;
    return this.shift(
      form({ ...withRange(place, axis, [low + cells, high + cells]), location }),
      axis,
      cells,
    );
  }

  /**
   * Forms a value at its own location, and averages it to the place. A field brings its mean and conditions, and the
   * widths of the cells along each axis that is stretched.
   */
  average(
    place: Place,
    home: Location,
    form: Form,
    mean: Mean = "arithmetic",
    conditions: Condition[] = [],
    widths: (Form | undefined)[] = [],
  ): Expr {
    const axis = place.ranges.findIndex((_, each) => onNodes(home ^ place.location, each));
    if (axis < 0) return form(place);
    const [a, b] = [-1, 1].map((half) =>
      this.step(place, axis, half, (at) => this.average(at, home, form, mean, conditions, widths)),
    );
    const width = onNodes(place.location, axis) && widths[axis];
    const [behind, ahead] = width ? [-1, 1].map((half) => this.step(place, axis, half, width)) : [];
    const between = width && mean !== "arithmetic" ? WEIGHTED[mean](a, b, behind, ahead) : MEANS[mean](a, b);
    // A ghost value, which may be negative, is chosen so that the arithmetic mean is the value on the wall.
    const pastWall = conditions
      .filter(({ side }) => side.axis === axis && onNodes(place.location, axis))
      .map(({ side }) =>
        side.high ? not(isBefore(place.ranges, axis, N)) : isBefore(place.ranges, axis, 1),
      );
    return select(pastWall.reduce(or, FALSE), MEANS.arithmetic(a, b), between);
  }
}

const MEANS: Record<Mean, (a: Expr, b: Expr) => Expr> = {
  arithmetic: (a, b) => mul(constant(0.5), add(a, b)),
  harmonic: (a, b) => div(ONE, MEANS.arithmetic(div(ONE, a), div(ONE, b))),
  geometric: (a, b) => mul(call("sqrt", a), call("sqrt", b)),
};

/** The way from one centre to the next leads through half of each cell, so each value counts by its cell's width. */
const WEIGHTED: Record<Exclude<Mean, "arithmetic">, (a: Expr, b: Expr, wa: Expr, wb: Expr) => Expr> = {
  harmonic: (a, b, wa, wb) => div(ONE, add(div(div(wa, add(wa, wb)), a), div(div(wb, add(wa, wb)), b))),
  geometric: (a, b, wa, wb) => {
    const even = MEANS.geometric(a, b);
    const tilt = call("pow", div(call("sqrt", b), call("sqrt", a)), div(sub(wb, wa), add(wa, wb)));
    return select(compare("eq", even, ZERO), ZERO, mul(even, tilt));
  },
};

function shiftLeaf(expr: Expr, axis: number, cells: number, again: Rewriter): Expr | undefined {
  if (!expr.varying) return expr;
  if (expr.op === "scattered") {
    const { points, location, greatest, offset } = expr;
    return node(
      { op: "scattered", points, location, greatest, offset: offset.with(axis, offset[axis] + cells) },
      expr.args,
    );
  }
  if (expr.op === "cellPoint") return expr.axis === axis ? add(expr, constant(-cells)) : expr;
  if (expr.op === "cellSum")
    return node(
      { ...headOf(expr), offset: expr.offset.with(axis, expr.offset[axis] + cells) } as typeof expr,
      expr.args,
    );
  if (expr.op === "interpolated" || expr.op === "testValue")
    return node(
      { ...headOf(expr), cell: expr.cell.with(axis, expr.cell[axis] + cells) } as typeof expr,
      expr.args,
    );
  if (expr.op === "atNode")
    return rebuild(
      expr,
      expr.args.map((arg, index) => (index ? again(arg) : arg)),
    );
  if (expr.op === "layerFold") {
    const { fold, location, offset } = expr;
    return expr.axis === axis
      ? node({ op: "layerFold", fold, location, axis, offset: offset + cells }, expr.args)
      : expr;
  }
  if (expr.op === "load" && (expr.buffer.along ?? axis) === axis)
    return node({
      op: "load",
      buffer: expr.buffer,
      offset: expr.offset.with(axis, expr.offset[axis] + cells),
    });
  if (expr.op === "index" && expr.axis === axis)
    return node({ op: "index", axis, offset: expr.offset + cells });
  if (expr.op === "before" && expr.axis === axis) return before(axis, expr.position - cells);
  return undefined;
}

/** Settled at once where the range leaves no doubt, however few cells there are. */
export function isBefore(ranges: Box, axis: number, position: number): Expr {
  const [low, high] = ranges[axis];
  if (position <= low && isFromEnd(position) === isFromEnd(low)) return truth(false);
  if (position > high && isFromEnd(position) === isFromEnd(high)) return TRUE;
  return before(axis, position);
}

export function isInside(ranges: Box, box: Box): Expr {
  return box
    .map(([low, high], axis) => and(not(isBefore(ranges, axis, low)), isBefore(ranges, axis, high + 1)))
    .reduce(and, TRUE);
}

/** The ranges in which a condition can have the given outcome, as far as its tests of position tell. */
export function narrowed(ranges: Box, condition: Expr, outcome: boolean): Box {
  if (condition.op === "not") return narrowed(ranges, condition.args[0], !outcome);
  if (condition.op === (outcome ? "and" : "or"))
    return condition.args.reduce((box, each) => narrowed(box, each, outcome), ranges);
  if (condition.op !== "before") return ranges;
  const [low, high] = ranges[condition.axis];
  const range: Interval = outcome
    ? [low, Math.min(high, condition.position - 1)]
    : [Math.max(low, condition.position), high];
  return range[0] <= range[1] ? ranges.with(condition.axis, range) : ranges;
}

/** Each branch is formed only for the points that take it, so that it reaches no side in vain. */
export function choose(place: Place, condition: Expr, whenTrue: Form, whenFalse: Form): Expr {
  if (condition.op === "truth") return (condition.value ? whenTrue : whenFalse)(place);
  const at = (outcome: boolean): Place => ({ ...place, ranges: narrowed(place.ranges, condition, outcome) });
  return select(condition, whenTrue(at(true)), whenFalse(at(false)));
}

export const indexPlus = (axis: number, fraction: number): Expr =>
  add(node({ op: "index", axis, offset: 0 }), constant(fraction));
