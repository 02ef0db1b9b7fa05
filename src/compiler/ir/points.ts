// Which particles an expression is about, and where they are.
import { asBoolean, fieldOf } from "./build.js";
import { isPointwise, nodesOf, ONE, TRUE } from "./expr.js";
import type { Buffer, Expr, PointSet } from "./graph.js";

const found = new WeakMap<Expr, PointSet | undefined>();

/** Undefined for what belongs to the grid, and for what could be taken anywhere, such as a coordinate. */
export function pointsOf(expr: Expr): PointSet | undefined {
  if (!expr.varying || expr.op === "scatter") return undefined;
  if (expr.op === "field" || expr.op === "equation") return expr.buffer.points;
  if (!found.has(expr)) {
    const parts = expr.op === "substitute" || expr.op === "jacobian" ? expr.args.slice(0, 1) : expr.args;
    found.set(expr, pointsAmong(parts));
  }
  return found.get(expr);
}

export const pointsAmong = (exprs: Expr[]): PointSet | undefined => exprs.map(pointsOf).find(Boolean);

/** What has a value anywhere, and so cannot tie an expression to the grid. */
const ANYWHERE = new Set(["coordinate", "cell", "identity", "side", "term"]);

/** The sets whose `size`, `volume` or `count` the expressions hold, provided that they hold nothing of the grid's. */
export function setsSizedIn(exprs: Expr[]): PointSet[] {
  const parts = nodesOf(exprs, (each) => isPointwise(each) || each.op === "term");
  if (parts.some((each) => each.varying && !isPointwise(each) && !ANYWHERE.has(each.op))) return [];
  const setOf = (each: Expr): PointSet | undefined =>
    each.op === "grid" || (each.op === "reduce" && each.args[0] === ONE) ? each.points : undefined;
  return [...new Set(parts.flatMap((each) => setOf(each) ?? []))];
}

export const isAlive = ({ mortal, alive }: PointSet): Expr => (mortal ? asBoolean(fieldOf(alive)) : TRUE);

/** The buffers that the runtime itself reads and writes. */
export function geometryOf({ cell, fraction, label, alive, mortal }: PointSet): Buffer[] {
  return [...cell, ...fraction, label, ...(mortal ? [alive] : [])];
}
