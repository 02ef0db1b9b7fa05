// Where the nodes of a stretched axis lie.
import { add, call, compare, constant, mul, rewriter, select, sub } from "../../ir/build.js";
import { node, ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Stretch } from "../../ir/program.js";

export const evenFraction = (): Expr => node({ op: "evenFraction" });

export const fractionAt = (fraction: Expr, even: Expr): Expr =>
  rewriter((expr) => (expr.op === "evenFraction" ? even : undefined))(fraction);

/** Past a side the nodes are a mirror image of those within, or on a periodic axis a copy. */
export function fractionAnywhere({ fraction }: Stretch, even: Expr, periodic: boolean): Expr {
  if (periodic) {
    const turns = call("floor", even);
    return add(turns, fractionAt(fraction, sub(even, turns)));
  }
  const wall = call("min", call("max", even, ZERO), ONE);
  const mirrored = fractionAt(fraction, sub(mul(constant(2), wall), even));
  return select(compare("eq", wall, even), mirrored, sub(mul(constant(2), wall), mirrored));
}
