// Reads a field at its own location. A point on or past a side takes the value that the boundary condition
// gives it, worked out on the spot: there are no ghost cells to store, refresh or forget.
import type { Span } from "../../diagnostic.js";
import {
  add,
  constant,
  derivative,
  div,
  fieldOf,
  loadHere,
  mul,
  neg,
  rewriter,
  select,
  sub,
} from "../../ir/build.js";
import { isPointwise, nodesOf, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Condition, Expr } from "../../ir/graph.js";
import { CENTRES, isFromEnd, N, onNodes, type Location, type Side } from "../../ir/grid.js";
import { before } from "../../ir/kernel.js";
import { conditionOn, storedBox, withRange, type Place, type Shifter } from "../../mesh/place.js";
import { tangentAtRoot, type Terms, type WallState } from "./wall-newton.js";

/** Nonlinear conditions that use each other's values take turns. The innermost gets the nearest point's value. */
const ROUNDS = 3;
/** Enough for radiation to bring a wall to a tenth of the temperature beside it, or to a hundred times that. */
const NEWTON_TRIALS = 15;

/** What reading a field needs of the lowering around it. */
export interface Reader {
  periodic: boolean[];
  leastCells: number[];
  shifter: Shifter;
  site: Span;
  usedInEquations: Set<Condition>;
  lower(expr: Expr, place: Place): Expr;
  widthAt(place: Place, axis: number): Expr;
  cellStart(axis: number): Expr;
  noteMissingCondition(buffer: Buffer, side: Side, place: Place): void;
}

/** The axes before `axis` are known to be within the stored points. */
export function readField(reader: Reader, buffer: Buffer, place: Place, axis = 0): Expr {
  const { periodic, leastCells } = reader;
  if (axis === periodic.length) return loadHere(buffer, periodic.length);
  if (periodic[axis]) return readField(reader, buffer, place, axis + 1);

  const [low, high] = place.ranges[axis];
  const [first, last] = storedBox(buffer, periodic)[axis];
  const [from, to] = [Math.max(low, first), Math.min(high, last)];
  let result: Expr | undefined;
  if (from <= to) {
    if (!isFromEnd(to)) leastCells[axis] = Math.max(leastCells[axis], to + N - last);
    if (isFromEnd(from)) leastCells[axis] = Math.max(leastCells[axis], first + N - from);
    result = readField(reader, buffer, withRange(place, axis, [from, to]), axis + 1);
  }
  for (let index = Math.min(high, first - 1); index >= low; index--) {
    const value = readOutside(reader, buffer, place, axis, index);
    result = result ? select(before(axis, index + 1), value, result) : value;
  }
  for (let index = Math.max(low, last + 1); index <= high; index++) {
    const value = readOutside(reader, buffer, place, axis, index);
    result = result ? select(before(axis, index), result, value) : value;
  }
  return result!;
}

/** Reads a value that will be stored later, as if it were a field with no boundary conditions. */
export function readStandIn(
  reader: Reader,
  name: string,
  location: Location,
  place: Place,
  at: (offset: number[]) => Expr,
): Expr {
  const standIn = {
    id: -1,
    name,
    fieldName: name,
    span: reader.site,
    location,
    conditions: [],
  } as unknown as Buffer;
  const stencil = reader.shifter.average(place, location, (there) => readField(reader, standIn, there));
  return rewriter((each) => (each.op === "load" ? at(each.offset) : undefined))(stencil);
}

function readOutside(reader: Reader, buffer: Buffer, place: Place, axis: number, index: number): Expr {
  const high = isFromEnd(index);
  const wall = high ? N : 0;
  const nodal = onNodes(buffer.location, axis);
  const mirror = 2 * wall - index - Number(!nodal);
  const readAt = (other: number, from = axis): Expr =>
    reader.shifter.shift(
      readField(reader, buffer, withRange(place, axis, [other, other]), from),
      axis,
      other - index,
    );

  const condition = conditionOn(buffer, axis, high);
  const rounds = place.solving.filter((each) => each === condition).length;
  if (!condition || rounds >= (condition.nonlinear ? ROUNDS : 1)) {
    const matters = onNodes(place.strict, axis) || place.equation?.buffer === buffer;
    if (!condition && matters) reader.noteMissingCondition(buffer, { axis, high }, place);
    // A wall node that its own condition asks for takes the value beside it.
    return readAt(mirror === index ? index + (high ? -1 : 1) : mirror);
  }

  if (place.equation || place.solving.length) reader.usedInEquations.add(condition);
  const { value, slope, rest } = atWall(reader, buffer, condition, place, wall - index);
  // From the mirror point to this one, along the axis.
  const outermost = high ? N - 1 : 0;
  const beside = { ...withRange(place, axis, [outermost, outermost]), location: CENTRES };
  const width = reader.shifter.shift(reader.widthAt(beside, axis), axis, outermost - index);
  const distance = mul(constant(index - mirror), width);
  if (slope === ZERO) {
    const fixed = neg(div(rest, value));
    return mirror === index ? fixed : sub(mul(constant(2), fixed), readAt(mirror));
  }
  if (nodal || value === ZERO) {
    const onWall = value === ZERO ? ZERO : mul(value, readAt(wall));
    return sub(readAt(mirror), mul(distance, div(add(onWall, rest), slope)));
  }
  const [half, steep] = [mul(constant(0.5), value), div(slope, distance)];
  return div(sub(mul(sub(steep, half), readAt(mirror)), rest), add(steep, half));
}

function atWall(
  reader: Reader,
  buffer: Buffer,
  condition: Condition,
  place: Place,
  cellsAway: number,
): Terms {
  const { axis, high } = condition.side;
  const wall: Place = {
    ...withRange(place, axis, high ? [N, N] : [0, 0]),
    ...{ location: place.location | (1 << axis), strict: 0, equation: undefined, linear: false },
    solving: [...place.solving, condition],
  };
  const terms = condition.nonlinear
    ? tangentAt(reader, buffer, condition, wall)
    : mapTerms(condition, (expr) => reader.lower(expr, wall));
  return mapTerms(terms, (expr) => reader.shifter.shift(expr, axis, cellsAway));
}

const mapTerms = ({ value, slope, rest }: Terms, change: (expr: Expr) => Expr): Terms => ({
  value: change(value),
  slope: change(slope),
  rest: change(rest),
});

/** The search starts from the nearest value with no slope, and moves what the field does not store. */
function tangentAt(reader: Reader, buffer: Buffer, condition: Condition, wall: Place): Terms {
  const { axis, high } = condition.side;
  const unknowns = [fieldOf(buffer), derivative(fieldOf(buffer), axis)];
  const termsAt = (state: WallState): Terms => {
    const tried = rewriter(
      (each) =>
        state[unknowns.indexOf(each)] ?? (isPointwise(each) && each.op !== "frozen" ? undefined : each),
    );
    return mapTerms(condition, (expr) => reader.lower(tried(expr), wall));
  };
  const mirrored = { ...wall, solving: new Array<Condition>(ROUNDS).fill(condition).concat(wall.solving) };
  const start: WallState = [reader.lower(unknowns[0], mirrored), ZERO];
  const rounds = wall.solving.filter((each) => each === condition).length;
  const isOutermost = wall.solving.filter((each) => each.nonlinear).length === 1;
  const trials = isOutermost ? NEWTON_TRIALS : ROUNDS - rounds;
  if (condition.slope === ZERO) return tangentAtRoot(termsAt, start, [ONE, ZERO], trials);
  if (onNodes(buffer.location, axis))
    return tangentAtRoot(
      termsAt,
      start,
      [ZERO, ONE],
      nodesOf([condition.slope]).includes(unknowns[1]) ? trials : 0,
    );
  const toWall = mul(constant(high ? 0.5 : -0.5), reader.widthAt(wall, axis));
  return tangentAtRoot(termsAt, start, [toWall, ONE], trials);
}
