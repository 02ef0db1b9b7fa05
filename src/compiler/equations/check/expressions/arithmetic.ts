// Operators on values: shapes and units are checked here, and tensors are split into components.
import { fail, textOf, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { ONE, TRUE } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import type { BinaryOperator, UnitSyntax } from "../../../syntax/tree.js";
import type { Context } from "../state/context.js";
import { displayUnitOf } from "../state/display-unit.js";
import { describeUnit, isKnown, isPure, over, PURE, raised, times, unify } from "../state/units.js";
import type { Unit } from "../state/units.js";
import {
  boolean,
  conditionOf,
  describe,
  entryOf,
  hintToward,
  list,
  mapItems,
  numericOf,
  scalar,
  tensor,
  upTo,
  vector,
} from "../state/values.js";
import type { Numeric, Operand, Value, ValueOf } from "../state/values.js";
import { readUnit, type WrittenUnit } from "../state/written-unit.js";

export function applyOperator(
  context: Context,
  operator: BinaryOperator,
  left: Operand,
  right: Operand,
): Value {
  if (operator === "and" || operator === "or") return logical(operator, left, right);
  if (operator === "==" || operator === "!=") {
    const same = equality(context, left, right);
    return boolean(operator === "==" ? same : build.not(same));
  }
  return itemByItem(left, right, (a, b) => {
    switch (operator) {
      case "+":
      case "-":
        return alike(context, a, b, operator === "+" ? build.add : build.sub);
      case "*":
        return multiply(a, b);
      case "/": {
        const [dividend, divisor] = [numericOf(a), numericOf(b, 0)];
        return mapItems(
          dividend,
          (item) => build.div(item, divisor.items[0]),
          over(dividend.unit, divisor.unit),
        );
      }
      case "^":
        return power(context, a, b);
      default: {
        const [x, y] = [numericOf(a, 0), numericOf(b, 0)].map((each) => each.items[0]);
        commonUnit(context, a, b);
        const op = operator.length === 1 ? "lt" : "le";
        return boolean(operator[0] === "<" ? build.compare(op, x, y) : build.compare(op, y, x));
      }
    }
  });
}

/** Several sides, or a part of some, are still a surface. */
function logical(operator: "and" | "or", left: Operand, right: Operand): Value {
  const expr = build[operator](conditionOf(left), conditionOf(right));
  const [a, b] = [left.value, right.value] as ValueOf<"boolean">[];
  if (operator === "or" && a.sides && b.sides && a.within === b.within) {
    const added = b.sides.filter(
      (side) => !a.sides!.some(({ axis, high }) => axis === side.axis && high === side.high),
    );
    return { kind: "boolean", expr, sides: [...a.sides, ...added], within: a.within };
  }
  const [surface, other] = a.sides ? [a, b] : [b, a];
  if (operator === "or" || !surface.sides) return boolean(expr);
  return {
    kind: "boolean",
    expr,
    sides: surface.sides,
    within: build.and(surface.within ?? TRUE, other.expr),
  };
}

/** Pairs the items of two lists, or the entries of two records. Anything else goes with each of them. */
export function itemByItem(left: Operand, right: Operand, pair: (a: Operand, b: Operand) => Value): Value {
  const [a, b] = [left.value, right.value];
  if (a.kind !== "list" && b.kind !== "list" && a.kind !== "record" && b.kind !== "record")
    return pair(left, right);
  const inner = (x: Value, y: Value): Value =>
    itemByItem({ value: x, span: left.span }, { value: y, span: right.span }, pair);
  const labels = [left, right].map(({ span, value }) => ({ span, text: describe(value) }));
  if (a.kind === "list" && b.kind === "list") {
    if (a.items.length !== b.items.length)
      fail("these lists differ in length", labels, "lists are combined item by item");
    return list(a.items.map((item, index) => inner(item, b.items[index])));
  }
  if (a.kind === "list") return list(a.items.map((item) => inner(item, b)));
  if (b.kind === "list") return list(b.items.map((item) => inner(a, item)));
  const keys = new Set([a, b].flatMap((each) => (each.kind === "record" ? [...each.entries.keys()] : [])));
  const part = (each: Value, key: string): Value =>
    each.kind !== "record"
      ? each
      : (each.entries.get(key) ?? fail("these records differ", labels, `only one of them has \`${key}\``));
  return {
    kind: "record",
    entries: new Map([...keys].map((key) => [key, inner(part(a, key), part(b, key))])),
  };
}

/** Combines two numbers of one shape and unit, component by component. */
export function alike(
  context: Context,
  left: Operand,
  right: Operand,
  combine: (a: Expr, b: Expr) => Expr,
): Numeric {
  const [a, b] = [numericOf(left), numericOf(right)];
  const shape = a.bare ? b : a;
  if (!a.bare && !b.bare && (a.rank !== b.rank || (a.rank === 1 && a.size !== b.size))) {
    const labels = [left, right].map(({ span, value }) => ({ span, text: describe(value) }));
    const [low, high] = a.rank < b.rank ? [a, b] : [b, a];
    const direction =
      high.rank === 1 && low.rank === 0 ? "give the scalar a direction, as in `a * up`; or " : "";
    const advice = `${direction}for the ${describe(high).slice(2, 8)}, ${hintToward(high, describe(low))}`;
    fail(
      "these terms have different shapes",
      labels,
      a.rank === b.rank ? "give both the same number of components" : advice,
    );
  }
  const unit = commonUnit(context, left, right);
  if (shape.rank === 2) {
    return tensor(Math.max(a.size, b.size), unit, (row, column) =>
      combine(entryOf(a, row, column), entryOf(b, row, column)),
    );
  }
  const result = mapItems(
    shape,
    (_, index) => combine(a.items[a.bare ? 0 : index], b.items[b.bare ? 0 : index]),
    unit,
  );
  if (a.bare && b.bare) result.bare = true;
  return result;
}

export function commonUnit(context: Context, left: Operand, right: Operand, what = "these terms"): Unit {
  const [a, b] = [numericOf(left), numericOf(right)];
  if (a.bare || b.bare) return a.bare ? b.unit : a.unit;
  if (unify(a.unit, b.unit)) return a.unit;
  const labels = [
    { span: right.span, text: describeUnit(b.unit) },
    { span: left.span, text: describeUnit(a.unit) },
  ];
  return fail(`${what} have different units`, labels, unitHint(context, left, right));
}

function writtenLabel({ grid, lengthUnit }: Context, operand: Operand): string | undefined {
  const value = numericOf(operand);
  const ends =
    typeof grid === "object" && isPure(over(value.unit, lengthUnit))
      ? grid.axes.flatMap(({ min, max }) => [min, max])
      : [];
  return displayUnitOf({ ...value, items: [...value.items, ...ends] })?.label;
}

function unitHint(context: Context, left: Operand, right: Operand): string {
  const [a, b] = [numericOf(left).unit, numericOf(right).unit];
  const [number, other] = isPure(b) ? [right, a] : [left, b];
  const text = textOf(number.span);
  if (/^-?[\d.]+(e[+-]?\d+)?$/i.test(text))
    return `give the number its unit, as in \`${text} [${writtenLabel(context, number === left ? right : left) ?? describeUnit(other)}]\``;
  const named = (unit: Unit): string | undefined =>
    context.here.scope
      .visible()
      .find(([, value]) => value.kind === "numeric" && isPure(over(value.unit, unit)))?.[0];
  const [forRight, forLeft] = [named(over(a, b)), named(over(b, a))];
  const [side, lacking, example] =
    forLeft && !forRight ? ["left", over(b, a), forLeft] : ["right", over(a, b), forRight];
  return `the ${side} side lacks a factor in ${describeUnit(lacking)}${example ? `, such as \`${example}\`` : ""}`;
}

export function requireUnit(operand: Operand, unit: Unit, what: string): Numeric {
  const value = numericOf(operand);
  if (value.bare || unify(value.unit, unit)) return value;
  const [has, wanted] = [describeUnit(value.unit), describeUnit(unit)];
  const labels = [{ span: operand.span, text: has }];
  if (isPure(unit))
    fail(`${what} must be a pure number`, labels, `divide it by a reference value, such as \`1 [${has}]\``);
  const hint = isPure(value.unit)
    ? `give it a unit, such as \`[${wanted}]\``
    : `it lacks a factor in ${describeUnit(over(unit, value.unit))}`;
  return fail(`${what} must be in ${wanted}`, labels, hint);
}

export function pureScalar(operand: Operand, what: string): Expr {
  numericOf(operand, 0);
  return requireUnit(operand, PURE, what).items[0];
}

/** A number that shapes the generated code. */
export function constantOf(context: Context, operand: Operand, what: string): number {
  const value = context.valueNow(pureScalar(operand, what));
  if (typeof value === "number" && Number.isFinite(value)) return value;
  return fail(`${what} must be known before the run`, operand.span, "build it from numbers and params");
}

export function indexOf(context: Context, operand: Operand, count: number, what = "an index"): number {
  const index = constantOf(context, operand, what);
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  return fail(`${what} of ${index} is out of range`, operand.span, `it counts from 0 to ${count - 1}`);
}

function multiply(left: Operand, right: Operand): Numeric {
  const [a, b] = [numericOf(left), numericOf(right)];
  const unit = times(a.unit, b.unit);
  if (a.rank === 0) return mapItems(b, (item) => build.mul(a.items[0], item), unit);
  if (b.rank === 0) return mapItems(a, (item) => build.mul(item, b.items[0]), unit);
  if (a.rank === 1 && b.rank === 1) {
    const labels = [left, right].map(({ span }) => ({ span, text: "a vector" }));
    fail(
      "two vectors cannot be multiplied with `*`",
      labels,
      "say which product: `dot(a, b)`, `cross(a, b)` or `outer(a, b)`",
    );
  }
  return contract(a, b, (product) => product);
}

/** Sums over the last index of `a` and the first of `b`. At least one is a tensor. */
export function contract(a: Numeric, b: Numeric, form: (product: Expr) => Expr): Numeric {
  const unit = times(a.unit, b.unit);
  const along = (size: number, x: (k: number) => Expr, y: (k: number) => Expr): Expr =>
    build.sum(upTo(size).map((k) => form(build.mul(x(k), y(k)))));
  if (a.rank === 1)
    return vector(
      upTo(a.size).map((j) =>
        along(
          a.size,
          (k) => a.items[k],
          (k) => entryOf(b, k, j),
        ),
      ),
      unit,
    );
  if (b.rank === 1)
    return vector(
      upTo(b.size).map((i) =>
        along(
          b.size,
          (k) => entryOf(a, i, k),
          (k) => b.items[k],
        ),
      ),
      unit,
    );
  const size = Math.max(a.size, b.size);
  return tensor(size, unit, (i, j) =>
    along(
      size,
      (k) => entryOf(a, i, k),
      (k) => entryOf(b, k, j),
    ),
  );
}

function power(context: Context, left: Operand, right: Operand): Numeric {
  const [base, exponent] = [numericOf(left, 0), pureScalar(right, "an exponent")];
  const settled = exponent.op === "const" || (isKnown(base.unit) && !isPure(base.unit));
  const value = settled ? context.valueNow(exponent) : undefined;
  if (typeof value === "number" && Number.isFinite(value)) {
    return scalar(build.call("pow", base.items[0], build.constant(value)), raised(base.unit, value));
  }
  requireUnit(left, PURE, "the base of a varying exponent");
  return scalar(base.items[0] === ONE ? ONE : build.call("pow", base.items[0], exponent));
}

function equality(context: Context, left: Operand, right: Operand): Expr {
  const [a, b] = [left.value, right.value];
  if (a.kind === "text" && b.kind === "text") return build.truth(a.parts.join("") === b.parts.join(""));
  if (a.kind === "boolean") return build.select(a.expr, conditionOf(right), build.not(conditionOf(right)));
  return alike(context, left, right, (x, y) => build.compare("eq", x, y)).items.reduce(build.and);
}

/** One value that is either, according to a run-time condition. */
export function choose(context: Context, condition: Expr, left: Operand, right: Operand, span: Span): Value {
  return itemByItem(left, right, (a, b) => {
    if (a.value.kind === "boolean") return boolean(build.select(condition, a.value.expr, conditionOf(b)));
    if (a.value.kind === "numeric") return alike(context, a, b, (x, y) => build.select(condition, x, y));
    const hint = "only numbers and conditions can be chosen during the run; base this choice on params";
    return fail(`cannot choose ${describe(a.value)} by this condition`, span, hint);
  });
}

export function unitFrom(context: Context, syntax: UnitSyntax): WrittenUnit {
  return readUnit(syntax, (exponent) =>
    constantOf(context, context.operand(exponent), "the exponent of a unit"),
  );
}
