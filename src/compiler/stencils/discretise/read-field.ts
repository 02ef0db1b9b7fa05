// Reads a field at its own location. A point on or past a side takes the value that the boundary condition
// gives it, worked out on the spot: there are no ghost cells to store, refresh or forget.
import type { Span } from "../../diagnostic.js";
import { add, constant, div, loadHere, mul, neg, rewriter, select, sub } from "../../ir/build.js";
import { ZERO } from "../../ir/expr.js";
import type { Buffer, Condition, Expr } from "../../ir/graph.js";
import { CENTRES, isFromEnd, N, onNodes, type Location, type Side } from "../../ir/grid.js";
import { before } from "../../ir/kernel.js";
import { conditionOn, storedBox, withRange, type Place, type Shifter } from "../../mesh/place.js";

/** A nonlinear condition asks for its own value, and gets the last estimate. The first is the nearest point's value. */
const NEWTON_STEPS = 3;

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
  if (!condition || rounds >= (condition.nonlinear ? NEWTON_STEPS : 1)) {
    const matters = onNodes(place.strict, axis) || place.equation?.buffer === buffer;
    if (!condition && matters) reader.noteMissingCondition(buffer, { axis, high }, place);
    // A wall node that its own condition asks for takes the value beside it.
    return readAt(mirror === index ? index + (high ? -1 : 1) : mirror);
  }

  if (place.equation || place.solving.length) reader.usedInEquations.add(condition);
  const { value, slope, rest } = atWall(reader, condition, place, wall - index);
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
  condition: Condition,
  place: Place,
  cellsAway: number,
): Pick<Condition, "value" | "slope" | "rest"> {
  const { axis, high } = condition.side;
  const wall: Place = {
    ...withRange(place, axis, high ? [N, N] : [0, 0]),
    ...{ location: place.location | (1 << axis), strict: 0, equation: undefined, linear: false },
    solving: [...place.solving, condition],
  };
  const form = (expr: Expr): Expr => reader.shifter.shift(reader.lower(expr, wall), axis, cellsAway);
  return { value: form(condition.value), slope: form(condition.slope), rest: form(condition.rest) };
}
