// Tries the functions of a system of coordinates against each other, since a mistake in one would run silently wrong.
import { formatNumber } from "../../../../contract/format.js";
import { fail, type Span } from "../../../diagnostic.js";
import { constant } from "../../../ir/build.js";
import type { Expr } from "../../../ir/graph.js";
import type { Axis } from "../../../ir/program.js";
import { formulaOf, type Formula } from "../../../mesh/metric.js";
import type { Context } from "../state/context.js";

/** The expressions are of the box's coordinates, which stand for the system's. */
export interface Formulas {
  position: Expr[];
  /** The derivative of `position` along each coordinate. */
  tangents: Expr[][];
  scales: Expr[];
  locate?: Formula;
}

/** Fractions of each axis. The middle alone would miss a factor that happens to be 1 there. */
const PROBES = [
  [0.5, 0.5, 0.5],
  [0.23, 0.69, 0.37],
  [0.81, 0.29, 0.73],
];
/** Lets a constant be written to five digits. */
const TOLERANCE = 1e-4;
const TURN = 2 * Math.PI;

export function refuseUnsound(
  context: Context,
  { names, span }: { names: string[]; span: Span },
  axes: Axis[],
  { position, tangents, scales, locate }: Formulas,
): void {
  const now = (expr: Expr): number => Number(context.valueNow(expr, true));
  const at = (exprs: Expr[], point: number[]): number[] =>
    formulaOf(exprs)(point.map((each) => constant(each))).map(now);
  const extents = axes.map(({ min, max }) => now(max) - now(min));
  const points = PROBES.map((part) => axes.map(({ min }, axis) => now(min) + part[axis] * extents[axis]));

  for (const [axis, name] of names.entries()) {
    const comesBack = (point: number[]): boolean => {
      const [here, there] = [point, point.with(axis, point[axis] + TURN)].map((each) => at(position, each));
      const gap = Math.hypot(...here.map((part, k) => part - there[k]));
      return gap < TOLERANCE * Math.hypot(...at(tangents[axis], point));
    };
    if (extents[axis] > TURN * (1 + TOLERANCE) && points.every(comesBack))
      fail(
        `\`${name}\` spans ${formatNumber(extents[axis] / TURN)} turns, so the grid overlaps itself`,
        span,
        "an angle spans at most 360 [deg], and a bare one is in radians; for degrees, write `0 .. 90 [deg]`",
      );
  }

  for (const point of points) {
    const place = names.map((name, axis) => `${name} = ${formatNumber(point[axis])}`).join(", ");
    const [slopes, factors] = [tangents.map((tangent) => at(tangent, point)), at(scales, point)];
    const lengths = slopes.map((slope) => Math.hypot(...slope));
    for (const [axis, name] of names.entries()) {
      if (Math.abs(lengths[axis] - factors[axis]) > TOLERANCE * factors[axis])
        fail(
          `the scale factor of \`${name}\` disagrees with the \`position\` of these coordinates`,
          span,
          `at ${place}, \`scales\` gives ${formatNumber(factors[axis])}, but a unit of \`${name}\` moves the point by ${formatNumber(lengths[axis])}`,
        );
      for (const [other, slope] of slopes.slice(0, axis).entries()) {
        const overlap = slope.reduce((sum, part, k) => sum + part * slopes[axis][k], 0);
        const cosine = overlap / (lengths[axis] * lengths[other]);
        if (Math.abs(cosine) > TOLERANCE)
          fail(
            "these coordinates are not orthogonal",
            span,
            `at ${place}, \`${names[other]}\` and \`${name}\` meet at ${formatNumber((360 * Math.acos(cosine)) / TURN)}°; for such a grid, use finite elements and \`mapped\``,
          );
      }
    }
    const found = locate && at(locate(position), point);
    const stray = found?.findIndex(
      (along, axis) => Math.abs(along - point[axis]) > TOLERANCE * extents[axis],
    );
    if (found && stray !== undefined && stray >= 0)
      fail(
        "the `locate` of these coordinates is not the inverse of their `position`",
        span,
        `at ${place}, it finds ${names[stray]} = ${formatNumber(found[stray])}`,
      );
  }
}
