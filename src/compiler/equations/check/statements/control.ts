// Blocks and conditions, as every statement that steers the run needs them.
import { fail, type Span } from "../../../diagnostic.js";
import type { Expr } from "../../../ir/graph.js";
import type { Expression, Statement } from "../../../syntax/tree.js";
import type { Context, Surroundings } from "../state/context.js";
import { Scope } from "../state/scope.js";
import { conditionOf } from "../state/values.js";

export function expandNested(
  context: Context,
  statements: Statement[],
  changes: Partial<Surroundings> = {},
): Context["body"] {
  return context.collect({ scope: new Scope(context.here.scope), ...changes }, () =>
    context.expandBlock(statements),
  );
}

/** A condition that steers the run, so the same at every point. */
export function singleCondition(context: Context, syntax: Expression): Expr {
  const condition = conditionOf(context.operand(syntax));
  if (!condition.varying) return condition;
  const hint =
    "ask `any(…)` of the grid, assign to a region with `T = … where CONDITION`, or use `if … then … else …`";
  return fail("this condition differs from point to point", syntax.span, hint);
}

export function loopCondition(context: Context, syntax: Expression): Expr {
  return context.within({ pure: "the condition of a loop" }, () => singleCondition(context, syntax));
}

export function emitBreakIf(context: Context, condition: Expr, span: Span): void {
  context.emit(
    { kind: "if" },
    span,
    [condition],
    [context.collect({}, () => context.emit({ kind: "break" }, span)), []],
  );
}
