// The node for a weighted sum over the points of a cell.
import * as build from "../ir/build.js";
import { node, ZERO } from "../ir/expr.js";
import type { Expr, Table } from "../ir/graph.js";
import type { WeightedTerm } from "./stencils.js";

export function cellSum(
  terms: WeightedTerm[],
  offset: number[],
  fold: "sum" | "max" = "sum",
  group = 0,
): Expr {
  const byTable = new Map<Table, Expr>();
  const join = fold === "sum" ? build.add : (a: Expr, b: Expr): Expr => build.call("max", a, b);
  for (const [table, value] of terms) {
    if (fold === "sum" && (value === ZERO || !table.weights.some(Boolean))) continue;
    byTable.set(table, byTable.has(table) ? join(byTable.get(table)!, value) : value);
  }
  if (!byTable.size) return ZERO;
  return node({ op: "cellSum", fold, tables: [...byTable.keys()], offset, group }, [...byTable.values()]);
}
