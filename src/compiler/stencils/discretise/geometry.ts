// Coordinates and cell widths, on even and stretched axes.
import * as build from "../../ir/build.js";
import { node, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { N, onNodes, wholeBox } from "../../ir/grid.js";
import { addVariable, allStatements, periodicAxes, statement } from "../../ir/program.js";
import type { Axis, Program } from "../../ir/program.js";
import { fractionAnywhere, fractionAt } from "../../mesh/stretched/stretch.js";
import type { Statement } from "../form.js";
import { indexPlus, type Place } from "./place.js";
import { readField, type Reader } from "./read-field.js";

const { add, sub, mul, div, gridMeasure, variableOf } = build;

const lengthOf = (axis: number): Expr => sub(gridMeasure("max", axis), gridMeasure("min", axis));
const evenAt = (axis: number, cellsAlong: number): Expr =>
  div(indexPlus(axis, cellsAlong), gridMeasure("cells", axis));

export function coordinateAt(axes: Axis[], { location, ranges }: Place, axis: number): Expr {
  const { stretch, periodic, overlap } = axes[axis];
  const [min, isNode] = [gridMeasure("min", axis), onNodes(location, axis)];
  if (overlap) return add(min, mul(gridMeasure("width", axis), indexPlus(axis, isNode ? 0 : 0.5)));
  // Dividing last makes a round coordinate exact, so that `x >= 1` holds on a wall and `x < 0.5` is not a toss.
  if (!stretch)
    return add(min, div(mul(lengthOf(axis), indexPlus(axis, isNode ? 0 : 0.5)), gridMeasure("cells", axis)));
  const isWithin = ranges[axis][0] >= 0 && ranges[axis][1] <= (isNode ? N : N - 1);
  const nodes = (isNode ? [0] : [0, 1]).map((along) =>
    isWithin
      ? fractionAt(stretch.fraction, evenAt(axis, along))
      : fractionAnywhere(stretch, evenAt(axis, along), periodic),
  );
  return add(min, mul(lengthOf(axis), div(build.sum(nodes), build.constant(nodes.length))));
}

/** At a node it is the distance between the centres on either side. */
export function readWidths(reader: Reader, widths: Buffer, place: Place): Expr {
  const axis = widths.along!;
  const ranges = wholeBox(widths.location, reader.periodic).with(axis, place.ranges[axis]);
  const location = widths.location | (place.location & (1 << axis));
  return reader.shifter.average({ ...place, location, ranges, strict: 0 }, widths.location, (at) =>
    readField(reader, widths, at),
  );
}

/** Stores the widths of stretched axes, on every level if the model has more than one. */
export function measureWidths(program: Program): Statement[] {
  const stores = (program.grid?.axes ?? []).flatMap(({ stretch }, axis) => {
    if (!stretch) return [];
    const { widths: buffer, fraction } = stretch;
    const value = mul(
      lengthOf(axis),
      sub(fractionAt(fraction, evenAt(axis, 1)), fractionAt(fraction, evenAt(axis, 0))),
    );
    const { location, span: site, name: label } = buffer;
    return [{ buffer, value, box: wholeBox(location, periodicAxes(program)), site, label, location }];
  });
  if (!stores.length) return [];
  const { site } = stores[0];
  return onEveryLevel(program, statement({ kind: "sweep", stores, folds: [], wide: true }, site));
}

export function onEveryLevel(program: Program, sweep: Statement): Statement[] {
  const { site } = sweep;
  if (!allStatements(program.body).some((each) => each.kind === "level")) return [sweep];
  const level = addVariable(program.variables, "level", "counter");
  const set = (value: Expr): Statement => statement({ kind: "set", variables: [level] }, site, [value]);
  const isDone = build.compare("le", node({ op: "levels" }), variableOf(level));
  const turn: Statement[] = [
    statement({ kind: "if" }, site, [isDone], [[statement({ kind: "break" }, site)], []]),
    statement({ kind: "level" }, site, [variableOf(level)], [[sweep]]),
    set(add(variableOf(level), ONE)),
  ];
  return [set(ZERO), statement({ kind: "loop" }, site, [], [turn])];
}
