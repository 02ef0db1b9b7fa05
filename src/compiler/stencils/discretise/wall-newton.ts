// Newton's method for a nonlinear boundary condition, unrolled into the stencil that reads the wall.
import { add, and, call, compare, constant, div, mark, mul, neg, select, sub } from "../../ir/build.js";
import { ONE, ZERO } from "../../ir/expr.js";
import type { Condition, Expr } from "../../ir/graph.js";

/** A field's value on a wall, and its derivative along the axis there. */
export type WallState = [value: Expr, slope: Expr];
export type Terms = Pick<Condition, "value" | "slope" | "rest">;

interface Trial {
  distance: Expr;
  residual: Expr;
  /** To the next trial. */
  step: Expr;
}

/** The least that is left of a step that did not lower the residual. */
const BACKTRACK = 0.25;

/**
 * The condition's tangent at the best of some trials, which lie along `direction` from `start`. `termsAt` gives its
 * residual as `rest`. The trials are frozen, since at a root the tangent alone has the exact derivative.
 */
export function tangentAtRoot(
  termsAt: (state: WallState) => Terms,
  start: WallState,
  direction: WallState,
  trials: number,
): Terms {
  const stateAt = (distance: Expr): WallState =>
    start.map((part, k) => add(part, mul(distance, direction[k]))) as WallState;
  const tried = (distance: Expr): Trial => {
    const { value, slope, rest } = termsAt(stateAt(distance));
    const steepness = add(mul(value, direction[0]), mul(slope, direction[1]));
    return { distance, residual: rest, step: neg(div(rest, steepness)) };
  };
  let best = tried(ZERO);
  for (let trial = 0; trial < trials; trial++) best = betterOf(best, tried(add(best.distance, best.step)));
  const state = stateAt(best.distance).map((part, k) =>
    direction[k] === ZERO ? part : mark("frozen", part),
  ) as WallState;
  const { value, slope, rest } = termsAt(state);
  return { value, slope, rest: sub(rest, add(mul(value, state[0]), mul(slope, state[1]))) };
}

/** A step that passed the root brackets it, and the next then goes no farther than the secant says. */
function betterOf(last: Trial, next: Trial): Trial {
  const isLess = (a: Expr, b: Expr): Expr => compare("lt", call("abs", a), call("abs", b));
  const part = div(last.residual, sub(last.residual, next.residual));
  const hasPassed = and(compare("lt", ZERO, part), compare("lt", part, ONE));
  const back = mul(sub(part, ONE), last.step);
  const onward = select(and(hasPassed, isLess(back, next.step)), back, next.step);
  const least = constant(BACKTRACK);
  const shorter = mul(select(hasPassed, call("max", part, least), least), last.step);
  const isBetter = isLess(next.residual, last.residual);
  return {
    distance: select(isBetter, next.distance, last.distance),
    residual: select(isBetter, next.residual, last.residual),
    step: select(isBetter, onward, shorter),
  };
}
