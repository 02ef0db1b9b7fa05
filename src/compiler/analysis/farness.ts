// Whether a grid lies so far from the origin that a coordinate has no digits to spare.
import { hash } from "../../contract/math.js";
import * as build from "../ir/build.js";
import { evaluate } from "../ir/evaluate.js";
import { ZERO } from "../ir/expr.js";
import type { Expr } from "../ir/graph.js";
import type { Axis, Model } from "../ir/program.js";

/** In lengths of the axis. Nearer than this, a coordinate loses at most four bits. */
export const FAR = 16;
const TRIALS = 16;

/** For each axis, the condition that it lies far from the origin. It is false if no likely params put it there. */
export function farnessOf({ grid }: Model): Expr[] {
  return (grid?.axes ?? []).map((axis, index) => {
    const trials = Array.from({ length: TRIALS }, (_, trial) => distanceOf(axis, trial));
    const isFixed = trials.every((distance) => Math.abs(distance - trials[0]) <= 1e-6 * Math.abs(distance));
    if (isFixed || trials.every((distance) => distance <= 0)) return build.truth(trials[0] > FAR);
    const [min, max] = [build.gridMeasure("min", index), build.gridMeasure("max", index)];
    const gap = build.call("max", min, build.neg(max));
    return build.compare("lt", build.mul(build.constant(FAR), build.sub(max, min)), gap);
  });
}

/** From the origin to the nearer end, in lengths of the axis, with each param at a random size and its default's sign. */
function distanceOf({ min, max }: Axis, trial: number): number {
  const valueOf = (expr: Expr): number =>
    Number(
      evaluate(expr, (leaf) => {
        if (leaf.op !== "param") return undefined;
        if (leaf.boolean) return hash(trial, leaf.param.id) < 0.5;
        const sign = valueOf(leaf.param.initial ?? ZERO) < 0 ? -1 : 1;
        return sign * 10 ** (12 * hash(trial, leaf.param.id) - 6);
      }),
    );
  const [low, high] = [valueOf(min), valueOf(max)];
  return Math.max(Math.min(low, high), -Math.max(low, high)) / Math.abs(high - low);
}
