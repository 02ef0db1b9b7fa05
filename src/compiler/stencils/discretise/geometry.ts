// Coordinates and cell widths, on even and stretched axes.
import * as build from "../../ir/build.js";
import { node, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { onNodes, wholeBox } from "../../ir/grid.js";
import { addVariable, periodicAxes, statement, statementsOf } from "../../ir/program.js";
import type { Axis, Program } from "../../ir/program.js";
import { indexPlus, type Place } from "../../mesh/place.js";
import type { Statement } from "../form.js";
import { readField, type Reader } from "./read-field.js";

const { add, mul, gridMeasure, variableOf } = build;

export function coordinateAt(axes: Axis[], place: Place, axis: number): Expr {
  const { spacing, overlap } = axes[axis];
  const passed = indexPlus(axis, onNodes(place.location, axis) ? 0 : 0.5);
  return overlap
    ? add(gridMeasure("min", axis), mul(gridMeasure("width", axis), passed))
    : spacing.coordinateAt(place);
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
  const stores = (program.grid?.axes ?? [])
    .flatMap(({ spacing }) => spacing.stored)
    .map(({ buffer, value }) => {
      const { location, span: site, name: label } = buffer;
      return { buffer, value, box: wholeBox(location, periodicAxes(program)), site, label, location };
    });
  if (!stores.length) return [];
  const { site } = stores[0];
  return onEveryLevel(program, statement({ kind: "sweep", stores, folds: [], wide: true }, site));
}

export function onEveryLevel(program: Program, sweep: Statement): Statement[] {
  const { site } = sweep;
  if (!statementsOf(program).some((each) => each.kind === "level")) return [sweep];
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
