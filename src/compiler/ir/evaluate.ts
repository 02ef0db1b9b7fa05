// Values at compile time, in SI.
import { constant, rewriter, truth } from "./build.js";
import { isPointwise } from "./expr.js";
import type { Expr } from "./graph.js";

/** Undefined if it rests on a leaf for which `valueOfLeaf` has no answer. */
export function evaluate(
  expr: Expr,
  valueOfLeaf: (leaf: Expr) => number | boolean | undefined,
): number | boolean | undefined {
  const result = rewriter((each) => {
    if (each.op === "const" || each.op === "truth" || isPointwise(each)) return undefined;
    const value = each.op === "quantity" ? each.value : valueOfLeaf(each);
    if (value === undefined) return each;
    return typeof value === "boolean" ? truth(value) : constant(value);
  })(expr);
  return result.op === "const" || result.op === "truth" ? result.value : undefined;
}

/** Whether two expressions agree at a few arbitrary values of their leaves, however they are spelt. */
export function probablyEqual(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  return [0.618, 0.414, 0.732].every((seed) => {
    const sample = (leaf: Expr): number | boolean => {
      const value = 0.25 + ((leaf.id * seed * Math.PI) % 0.5);
      return leaf.boolean ? value < 0.5 : value;
    };
    const [x, y] = [Number(evaluate(a, sample)), Number(evaluate(b, sample))];
    return Object.is(x, y) || Math.abs(x - y) <= 1e-9 * (Math.abs(x) + Math.abs(y));
  });
}
