// `assert` and `warn`: checks that the run makes of itself.
import { withUnit } from "../../../../contract/format.js";
import { errorAt, fail, textOf, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { FALSE, findAll, node, TRUE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { contentsOf } from "../../../ir/nodal.js";
import { pointsOf } from "../../../ir/points.js";
import type { Message } from "../../../ir/program.js";
import type { Expression, StatementOf } from "../../../syntax/tree.js";
import { highestAtNodes } from "../elements/cell-reductions.js";
import type { Context } from "../state/context.js";
import { conditionOf, mismatch, type Operand } from "../state/values.js";

const highest = (value: Expr): Expr =>
  contentsOf(value).isInCells
    ? highestAtNodes(value)
    : node({ op: "reduce", reduction: "max", points: pointsOf(value) }, [value, TRUE]);

export const anywhere = (condition: Expr): Expr =>
  condition.varying ? build.asBoolean(highest(build.asNumber(condition))) : condition;

/** The device finds the failure as it finds any value that is not finite, so the error can name the point. */
export function emitEnsure(context: Context, broken: Expr, title: string, hint: string, span: Span): void {
  context.emit({ kind: "ensure", failure: { title, hint } }, span, [
    highest(build.select(broken, build.constant(Infinity), ZERO)),
  ]);
}

export function expandAssert(context: Context, statement: StatementOf<"assert">): void {
  const { span } = statement;
  const broken = build.and(
    context.here.guard ?? TRUE,
    build.not(conditionOf(context.operand(statement.condition))),
  );
  if (broken === FALSE) return;
  const values: Expr[] = [];
  const worded = (syntax: Expression | undefined, fallback: string): Message =>
    syntax ? messageOf(context, context.operand(syntax), values) : [fallback];
  const message = worded(
    statement.message,
    `this assertion does not hold: ${textOf(statement.condition.span).replace(/\s+/g, " ")}`,
  );
  const hint = worded(statement.hint, "");

  // A proc or function that refuses its arguments outright can say so before the run.
  const { calls, proc, block, pure } = context.here;
  if (broken === TRUE && calls.length && (pure || proc?.block === block)) {
    const plain = (parts: Message): string =>
      parts
        .map((part) => (typeof part === "string" ? part : (context.valueNow(values.shift()!, true) ?? "…")))
        .join("");
    fail(plain(message), span.file.library ? [] : span, plain(hint) || undefined);
  }
  if (broken.varying && !values.length)
    return emitEnsure(context, broken, message.join(""), hint.join(""), span);
  emitWhere(context, broken, { kind: "fail", message, hint }, span, values);
}

/** What params decide is left to the run too, so that they can still be set without compiling again. */
export function expandWarn(context: Context, condition: Expr, texts: Operand[], span: Span): void {
  const values: Expr[] = [];
  const [message, hint] = texts.map((text) => messageOf(context, text, values));
  const holds = build.and(context.here.guard ?? TRUE, condition);
  const [holdsNow, ...shown] = [holds, ...values].map((each) => context.valueNow(each, true));
  const isKnown = holdsNow !== undefined && !(holdsNow && shown.includes(undefined));
  const isFinal = isKnown && findAll([holds, ...values], "param").every(({ param }) => param.structural);
  if (!isFinal && holds !== FALSE) emitWhere(context, holds, { kind: "warn", message, hint }, span, values);
  if (!isKnown || !holdsNow) return;
  const site = context.site(span);
  const inWords = (part: Message[number]): string =>
    typeof part === "string" ? part : withUnit(Number(shown.shift()) / part.unit.factor, part.unit.label);
  context.onceMeasured(() => {
    const [title, advice] = [message, hint].map((parts) => parts.map(inWords).join(""));
    context.report({ ...errorAt(title, site, advice), severity: "warning", recursInRun: !isFinal });
  });
}

/** Fails or warns if the condition holds at any point. */
export function emitWhere(
  context: Context,
  condition: Expr,
  action: { kind: "fail" | "warn"; message: Message; hint: Message },
  span: Span,
  values: Expr[] = [],
): void {
  const block = context.collect({}, () => context.emit(action, span, values));
  context.emit({ kind: "if" }, span, [anywhere(condition)], [block, []]);
}

/** Adds the expression of each hole to `values`. */
export function messageOf(context: Context, text: Operand, values: Expr[]): Message {
  if (text.value.kind !== "text") return mismatch(text, "text in quotes");
  return text.value.parts.map((part) => {
    if (typeof part === "string") return part;
    if (part.items[0].varying)
      fail("a value in this text differs from point to point", text.span, "name its `max(…)` with `let`");
    values.push(part.items[0]);
    return context.measure(part.unit, part.written);
  });
}
