// `save`, `report`, `assert` and `warn`.
import { withUnit } from "../../runtime/grid.js";
import { errorAt, fail, textOf, type Span } from "../diagnostic.js";
import * as build from "../ir/build.js";
import type { Curvature } from "../ir/curved.js";
import { FALSE, findAll, node, ONE, TRUE, ZERO, type Expr } from "../ir/expr.js";
import { allNodes, AXIS_NAMES, CENTRES } from "../ir/grid.js";
import { homeOf } from "../ir/home.js";
import { contentsOf, contentsOfAll } from "../ir/nodal.js";
import { pointsAmong, pointsOf } from "../ir/points.js";
import type { Measure, Message, PointSet, SavedField } from "../ir/program.js";
import type { Expression, Output, StatementOf } from "../syntax/tree.js";
import { requireUnit } from "./arithmetic.js";
import { highestAtNodes } from "./cell-reductions.js";
import { suffixOf } from "./components.js";
import type { Context } from "./context.js";
import { operand, unitFrom } from "./expressions.js";
import { componentOf, shapeOf, storedComponents } from "./fields.js";
import {
  conditionOf,
  entryOf,
  mapItems,
  mapLeaves,
  mismatch,
  numericOf,
  scalar,
  tensor,
  upTo,
} from "./values.js";
import type { Numeric, Operand } from "./values.js";

interface Shown {
  name: string;
  value: Numeric;
  measure: Measure;
  span: Span;
}

function shownBy(
  context: Context,
  { kind, outputs }: StatementOf<"save" | "report">,
  sets = new Set<PointSet | undefined>(),
): Shown[] {
  const shown: Shown[] = [];
  for (const output of outputs) {
    const { value, span } = operand(context, output.value);
    if (value.kind === "particles" && kind === "save") {
      sets.add(value.points);
      continue;
    }
    const written = output.unit && unitFrom(context, output.unit);
    const stem = nameOf(output, kind);
    mapLeaves(value, (leaf, path) => {
      const number =
        leaf.kind === "boolean" ? scalar(build.asNumber(leaf.expr)) : numericOf({ value: leaf, span });
      const name = stem + path;
      if (written) requireUnit({ value: number, span }, written.unit, `\`${name}\``);
      if (shown.some((each) => each.name === name))
        fail(`\`${name}\` is listed twice`, span, "remove one, or rename it");
      const unit = written ?? (kind === "save" ? number.written : undefined);
      shown.push({ name, value: number, measure: context.measure(number.unit, unit), span });
      return leaf;
    });
  }
  return shown;
}

function nameOf({ name, value }: Output, keyword: string): string {
  const path = (each: Expression): string =>
    each.kind === "name"
      ? each.name
      : each.kind === "member"
        ? `${path(each.owner)}.${each.name.text}`
        : fail("this needs a name", value.span, `write \`${keyword} NAME = …\``);
  return name?.text ?? path(value);
}

function componentsOf(value: Numeric, dimension: number): { name: string; expr: Expr }[] {
  return storedComponents(shapeOf(value), dimension, value).map((component) => ({
    name: component.map((axis) => AXIS_NAMES[axis] ?? axis).join(""),
    expr: componentOf(value, component),
  }));
}

export function expandSave(context: Context, statement: StatementOf<"save" | "report">): void {
  const sets = new Set<PointSet | undefined>();
  const shown = shownBy(context, statement, sets);
  const setOf = ({ value }: Shown): PointSet | undefined => pointsAmong(value.items);
  for (const points of new Set([...shown.map(setOf), ...sets])) {
    emitSave(
      context,
      shown.filter((each) => setOf(each) === points),
      points,
      statement.span,
    );
  }
}

/** Files hold Cartesian components, as their readers expect. */
function inCartesian({ directions }: Curvature, value: Numeric): Numeric {
  const cosine = (axis: number, part: number): Expr =>
    directions[axis]?.[part] ?? (axis === part ? ONE : ZERO);
  const turned = (part: number, item: (axis: number) => Expr): Expr =>
    build.sum(upTo(value.size).map((axis) => build.mul(cosine(axis, part), item(axis))));
  if (value.rank === 0 || value.size < directions.length) return value;
  if (value.rank === 1) return mapItems(value, (_, part) => turned(part, (axis) => value.items[axis]));
  return tensor(value.size, value.unit, (row, column) =>
    turned(row, (i) => turned(column, (j) => entryOf(value, i, j))),
  );
}

function emitSave(context: Context, shown: Shown[], points: PointSet | undefined, site: Span): void {
  const dimension = context.dimension(site);
  const { tree } = context.needGrid(site);
  const values: Expr[] = [];
  const fields = shown.map(({ name, value, measure, span }): SavedField => {
    if (value.size > 3) mismatch({ value, span }, "at most three components", "save them one by one");
    const components = componentsOf(context.curved ? inCartesian(context.curved, value) : value, dimension);
    values.push(...components.map((component) => component.expr));
    const onNodes =
      !context.curved &&
      components.every(({ expr }) => (homeOf(expr).nodes & allNodes(dimension)) === allNodes(dimension));
    const isContinuous =
      tree && contentsOfAll(components.map(({ expr }) => expr)).spaces.some((space) => space.continuous);
    const kind = shapeOf(value).symmetric
      ? "symmetric"
      : (["scalar", "vector", "tensor"] as const)[value.rank];
    return {
      name,
      kind,
      measure,
      location: onNodes || isContinuous ? allNodes(dimension) : CENTRES,
      components: components.map((each) => each.name),
    };
  });
  const [{ isInCells, spaces }, mapped] = [contentsOfAll(values), Boolean(context.needGrid(site).map)];
  const order = Math.max(1, ...spaces.map((space) => space.degree));
  const lattice = !points && !tree && (isInCells || mapped) ? { order, mapped } : undefined;
  context.emit({ kind: "save", fields, points, lattice }, site, values);
}

export function expandReport(context: Context, statement: StatementOf<"save" | "report">): void {
  const reports = shownBy(context, statement).flatMap(({ name, value, measure, span }) => {
    if (value.items.some((item) => item.varying)) {
      const hint = "reduce it with `max`, `min`, `mean`, `sum` or `integral`, or write all of it with `save`";
      fail("a report is one number, but this differs from point to point", span, hint);
    }
    const dimension = typeof context.grid === "object" ? context.grid.axes.length : value.size;
    return storedComponents(shapeOf(value), dimension, value).map((component) => ({
      name: name + suffixOf(context, component),
      measure,
      expr: componentOf(value, component),
    }));
  });
  const action = {
    kind: "report" as const,
    reports: reports.map(({ name, measure }) => ({ name, measure })),
    series: Boolean(context.here.loop),
  };
  context.emit(
    action,
    statement.span,
    reports.map((report) => report.expr),
  );
}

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
    build.not(conditionOf(operand(context, statement.condition))),
  );
  if (broken === FALSE) return;
  const values: Expr[] = [];
  const worded = (syntax: Expression | undefined, fallback: string): Message =>
    syntax ? messageOf(context, operand(context, syntax), values) : [fallback];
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
