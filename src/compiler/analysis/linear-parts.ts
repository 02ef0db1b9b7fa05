// Follows digits from a field to a value, before discretising or after.
import type { Expr } from "../ir/graph.js";

/** The nodes whose digits reach a value through sums, choices and bounds, and through the factors that are let pass. */
export function linearParts(value: Expr, passesFactor: (factor: Expr) => boolean): Expr[] {
  const found = new Set([value]);
  const operandsOf = (expr: Expr): Expr[] => {
    const [a, b] = expr.args;
    if (expr.op === "mul") return [...(passesFactor(b) ? [a] : []), ...(passesFactor(a) ? [b] : [])];
    if (expr.op === "div" || (expr.op === "call" && expr.name === "scalbn"))
      return passesFactor(b) ? [a] : [];
    if (expr.op === "select") return expr.args.slice(1);
    if (expr.op === "gather") return [a];
    if (expr.op === "substitute")
      return linearParts(a, passesFactor)
        .filter(({ op }) => op === "field")
        .map((field) => (expr.targets.includes(field) ? expr.args[1 + expr.targets.indexOf(field)] : field));
    const isBound = expr.op === "call" && (expr.name === "min" || expr.name === "max");
    return isBound || ["add", "sub", "neg", "frozen", "wide"].includes(expr.op) ? expr.args : [];
  };
  for (const part of found) for (const operand of operandsOf(part)) found.add(operand);
  return [...found];
}
