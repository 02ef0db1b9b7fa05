// A field that notes the time, or a place on a grid far from the origin, is there to be taken from a later time or
// place. That leaves only its last digits, so it is stored wide.
import { farnessOf } from "../../analysis/farness.js";
import { FALSE } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { coordinateOf } from "../../mesh/points.js";
import type { Equations } from "../form.js";
import { assignmentsIn, isUsers } from "./running-totals.js";

export function widenStamps(program: Equations): Equations {
  const farAxes = farnessOf(program).flatMap((isFar, axis) => (isFar === FALSE ? [] : [axis]));
  const isStamp = (value: Expr, { points }: Buffer): boolean => {
    if (value.op === "var") return value.variable.role === "time";
    if (value.op === "coordinate") return farAxes.includes(value.axis);
    return (
      points !== undefined && farAxes.some((axis) => value === coordinateOf(program.grid!.axes, points, axis))
    );
  };
  const stamps = assignmentsIn(program.body).flatMap(({ buffer, value }) => {
    const choices = value.op === "select" ? value.args.slice(1) : [value];
    // A scheme has made its work fields in the precision that its unknowns were declared with.
    return isUsers(buffer) && !buffer.solved && choices.some((choice) => isStamp(choice, buffer))
      ? [buffer]
      : [];
  });
  // So go the other components, the copies for `old`, and the fields that are `like` it.
  const isKin = ({ span, original }: Buffer): boolean =>
    stamps.some((stamp) => stamp.span === span || stamp === original);
  for (const buffer of program.buffers.filter(isKin)) buffer.wide = true;
  return program;
}
