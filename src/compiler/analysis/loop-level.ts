// Which loop of a sweep along rows each node belongs in.
import type { Expr } from "../ir/graph.js";

/** How often the value of a node changes, and so the loop that it belongs in. */
export type Level = "launch" | "row" | "point";

const levels = new WeakMap<Expr, Level>();

export function levelOf(expr: Expr): Level {
  if (!expr.varying) return "launch";
  if (expr.op === "load" || expr.op === "sample") return "point";
  if (expr.op === "index" || expr.op === "before") return expr.axis === 0 ? "point" : "row";
  if (!levels.has(expr))
    levels.set(expr, expr.args.some((arg) => levelOf(arg) === "point") ? "point" : "row");
  return levels.get(expr)!;
}
