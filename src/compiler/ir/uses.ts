// What an expression reads, and where it can be worked out.
import { findAll, remembered } from "./expr.js";
import type { Buffer, Expr, Variable } from "./graph.js";

export function buffersReadBy(roots: Expr[]): Buffer[] {
  return findAll(roots, "load", "sample").map((each) => each.buffer);
}

export const variablesIn = (roots: Expr[]): Variable[] => findAll(roots, "var").map((each) => each.variable);

export const isOnDevice = (variable: Variable): boolean => variable.slot !== undefined;

/** Tells what the host can work out. */
export function hostedTest(): (expr: Expr) => boolean {
  const isHosted: (expr: Expr) => boolean = remembered(
    (expr) => !expr.varying && !(expr.op === "var" && isOnDevice(expr.variable)) && expr.args.every(isHosted),
  );
  return (expr) => !expr.varying && isHosted(expr);
}
