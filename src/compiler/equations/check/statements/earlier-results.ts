// `jacobian` and its kin differentiate one expression. They take what earlier statements stored as constant, even if
// it was computed from the unknowns.
import type { Span } from "../../../diagnostic.js";
import { findAll } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { Dependence } from "../../analysis/dependence.js";
import type { Context } from "../state/context.js";
import { nameOfStorage, storageReadBy } from "../state/history.js";

/** Warns if all of the value, or a whole term of a total, rests on the unknowns only through such storage. */
export function warnOfEarlierResults(
  context: Context,
  tool: string,
  values: Expr[],
  unknowns: Expr[],
  span: Span,
): void {
  // A block of a system may well be zero.
  if (span.file.library || findAll(values, "equation").length) return;
  context.onceMeasured(() => {
    const dependence = Dependence.on(unknowns);
    const isConstant = (expr: Expr): boolean => !dependence.degreeOf(expr);
    const lost = values.every(isConstant)
      ? values
      : termsOf(values.filter((value) => !value.varying)).filter(isConstant);
    const reads = storageReadBy(lost, ({ op }) => op !== "frozen");
    for (const unknown of reads.length ? unknowns : []) {
      const results = computedFrom(context, unknown);
      const result = reads.find((each) => results.has(each));
      if (!result) continue;
      const [stored, source] = [result, unknown].map(nameOfStorage);
      const outcome = lost === values ? "it gives 0" : "a term is lost";
      return context.warn(
        `\`${tool}\` does not see that other statements compute \`${stored}\` from \`${source}\`, so ${outcome}`,
        span,
        `it differentiates this one expression: name a formula with \`let\`, take the difference of two runs, or write \`frozen(${stored})\` if that is meant`,
      );
    }
  });
}

function termsOf(totals: Expr[]): Expr[] {
  const terms = new Set(totals);
  const isFixed = (expr: Expr): boolean => !storageReadBy([expr]).length;
  for (const { op, args } of terms) {
    const isSum = op === "add" || op === "sub" || op === "neg";
    if (isSum || (op === "mul" && args.some(isFixed))) for (const arg of args) terms.add(arg);
    if (op === "reduce" || op === "quadrature" || (op === "div" && isFixed(args[1]))) terms.add(args[0]);
  }
  return [...terms];
}

function computedFrom({ history, snapshots }: Context, source: Expr): Set<Expr> {
  const copies = [...snapshots].map(([original, copy]) => ({ targets: [copy], values: [original] }));
  const withBoundaries = (each: Expr): Expr[] =>
    each.op === "field"
      ? [each, ...each.buffer.conditions.flatMap(({ value, slope, rest }) => [value, slope, rest])]
      : [each];
  const writes = [...history.writes, ...copies].map(({ targets, values }) => ({
    targets,
    reads: storageReadBy(storageReadBy(values).flatMap(withBoundaries)),
  }));
  const results = new Set([source]);
  for (const each of results)
    for (const { targets } of writes.filter(({ reads }) => reads.includes(each)))
      for (const target of targets) results.add(target);
  return results;
}
