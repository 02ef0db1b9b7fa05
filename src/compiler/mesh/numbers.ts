// Tells the numbers of points from other values.
import { leadOf, type TableColumn } from "../../contract/tree-tables.js";
import type { Expr } from "../ir/graph.js";

export const tableOf = (expr: Expr): TableColumn | undefined =>
  expr.op === "load" || expr.op === "sample" ? expr.buffer.table : undefined;

/** One that is read from a table, or a choice among such. */
export function isPointNumber(expr: Expr): boolean {
  if (expr.op === "select") return expr.args.slice(1).every(isPointNumber);
  const table = tableOf(expr);
  return table !== undefined && leadOf(table) !== undefined;
}
