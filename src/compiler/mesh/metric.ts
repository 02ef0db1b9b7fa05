// Lengths, areas and volumes from the scale factors of a geometry.
import { cofactor, determinant, div, mul, product, rewriter, sum } from "../ir/build.js";
import { node, nodesOf, ONE, ZERO } from "../ir/expr.js";
import type { Expr } from "../ir/graph.js";
import type { Geometry } from "./geometry.js";

/** Functions of three numbers, or as many as there are axes. */
export type Formula = (values: Expr[]) => Expr[];

export const boxCoordinate = (axis: number): Expr => node({ op: "coordinate", axis });

/** Makes a function of expressions in which the box's coordinates stand for its arguments. */
export const formulaOf =
  (results: Expr[]): Formula =>
  (values) =>
    results.map(rewriter((expr) => (expr.op === "coordinate" ? values[expr.axis] : undefined)));

export const metric = (expr: Expr): Expr => (expr.varying ? node({ op: "metric" }, [expr]) : expr);

export const midway = (expr: Expr, axis: number): Expr =>
  expr.varying ? node({ op: "midway", axis }, [expr]) : expr;

export const variesAlong = (expr: Expr, axis: number): boolean =>
  nodesOf([expr]).includes(boxCoordinate(axis));

/** The true size of a cell over that in the box, or that of its face across an axis. */
export const sizeFactor = ({ scales }: Geometry, across?: number): Expr =>
  product(scales.filter((_, axis) => axis !== across));

/** Of a scale factor, with no uniform divisor. */
export function factorsOf(expr: Expr): Expr[] {
  if (expr.op === "mul") return expr.args.flatMap(factorsOf);
  return expr.op === "div" && !expr.args[1].varying ? factorsOf(expr.args[0]) : [expr];
}

/**
 * How fast lines along `axis` spread apart in the direction `along`: ∂h/∂s / h. It is differenced as a field would be,
 * and so cancels a rigid rotation and a uniform pressure exactly.
 */
export function spreading({ scales }: Geometry, axis: number, along: number): Expr {
  const changing = product(factorsOf(scales[axis]).filter((factor) => variesAlong(factor, along)));
  if (changing === ONE) return ZERO;
  const slope = node({ op: "derivative", axis: along }, [changing]);
  return div(slope, mul(midway(changing, along), scales[along]));
}

export const diagonalOf = (entries: Expr[]): Expr[][] =>
  entries.map((entry, row) => entries.map((_, column) => (row === column ? entry : ZERO)));

export const inverseOf = (rows: Expr[][]): Expr[][] =>
  rows.map((_, row) => rows.map((_, column) => div(cofactor(rows, column, row), determinant(rows))));

export const dotOf = (a: Expr[], b: Expr[]): Expr => sum(a.map((part, k) => mul(part, b[k])));
