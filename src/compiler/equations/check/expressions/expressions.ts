// Evaluates expressions at compile time, to values that hold run-time expression graphs.
import { CompileError, errorAt, fail, suggest, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { FALSE, node, TRUE } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { AXIS_NAMES } from "../../../ir/grid.js";
import { LIMITS } from "../../../limits.js";
import { isPublic } from "../../../syntax/modules.js";
import type { Expression, ExpressionOf, Name } from "../../../syntax/tree.js";
import type { Context } from "../state/context.js";
import { noteWritten } from "../state/display-unit.js";
import { Scope } from "../state/scope.js";
import { dimensionsOf, isPure, PURE, unknownUnit } from "../state/units.js";
import {
  bareZero,
  boolean,
  conditionOf,
  describe,
  entryOf,
  list,
  mapItems,
  mapLeaves,
  mismatch,
  numericOf,
  scalar,
  tensor,
  upTo,
  vector,
} from "../state/values.js";
import type { Numeric, Operand, Value } from "../state/values.js";
import { applyOperator, choose, commonUnit, constantOf, indexOf, unitFrom } from "./arithmetic.js";
import { evaluateCall } from "./calls.js";
import { componentNamed } from "./components.js";

export function operand(context: Context, syntax: Expression): Operand {
  context.countStep(syntax.span);
  try {
    if (++context.depth > LIMITS.expressionDepth / 2) {
      const title = `this chains more than ${LIMITS.expressionDepth / 2} operations`;
      throw new CompileError(
        errorAt(title, syntax.span, "split it with `let`, or use `sum(… for k in …)`"),
        true,
      );
    }
    if (syntax.kind === "call") refuseLong(syntax.arguments.length, syntax.span);
    if (syntax.kind === "list" || syntax.kind === "tuple") refuseLong(syntax.items.length, syntax.span);
    const value = evaluate(context, syntax);
    refuseLong(itemCount(value), syntax.span);
    const result = { value, span: syntax.span };
    context.startingValues.notice(result);
    return result;
  } finally {
    context.depth--;
  }
}

function refuseLong(count: number, span: Span): void {
  if (count <= LIMITS.listLength) return;
  const hint = "use a run-time loop, such as `for k in 1 .. n { … }`";
  throw new CompileError(errorAt(`this has more than ${LIMITS.listLength} items`, span, hint), true);
}

const itemCounts = new WeakMap<Value, number>();

/** Counts through nested lists, which may share their items and so double at every level. */
function itemCount(value: Value): number {
  if (value.kind === "text") return value.parts.length;
  if (value.kind !== "list" && value.kind !== "record") return 1;
  const items = value.kind === "list" ? value.items : [...value.entries.values()];
  if (items.every((item) => item.kind === "numeric")) return Math.max(1, items.length);
  if (!itemCounts.has(value))
    itemCounts.set(
      value,
      Math.max(
        1,
        items.reduce((total, item) => total + itemCount(item), 0),
      ),
    );
  return itemCounts.get(value)!;
}

function evaluate(context: Context, syntax: Expression): Value {
  const inner = (each: Expression): Operand => operand(context, each);
  switch (syntax.kind) {
    case "number":
      return literal(context, syntax);
    case "boolean":
      return boolean(build.truth(syntax.value));
    case "text":
      return {
        kind: "text",
        parts: syntax.parts.flatMap((part) => (typeof part === "string" ? [part] : hole(inner(part)))),
      };
    case "name": {
      const { scope } = context.here;
      const value = scope.holder(syntax.name)?.own(syntax.name, syntax.span);
      return value ?? scope.unknownName(syntax.name, syntax.span, context.loader.sources.libraryModules());
    }
    case "unary": {
      const inside = inner(syntax.operand);
      if (syntax.operator === "not") return boolean(build.not(conditionOf(inside)));
      return mapLeaves(inside.value, (value) => {
        const number = numericOf({ ...inside, value });
        return syntax.operator === "+" ? number : { ...number, ...mapItems(number, build.neg) };
      });
    }
    case "binary": {
      const { startingValues } = context;
      const [first, left, second] = [startingValues.mark, inner(syntax.left), startingValues.mark];
      const decided = syntax.operator === "and" ? FALSE : syntax.operator === "or" && TRUE;
      if (decided && conditionOf(left) === decided) return left.value;
      const right = inner(syntax.right);
      startingValues.compare(syntax.operator, [left, right], [first, second], syntax.span);
      return applyOperator(context, syntax.operator, left, right);
    }
    case "range": {
      const [from, to] = [inner(syntax.from), inner(syntax.to)];
      const ends = { from: numericOf(from, 0), to: numericOf(to, 0) };
      commonUnit(context, from, to);
      return { kind: "range", ...ends };
    }
    case "conditional":
      return conditional(context, syntax);
    case "call":
      return evaluateCall(context, syntax);
    case "member":
      return member(context, inner(syntax.owner), syntax.name);
    case "index":
      return syntax.indices.reduce(
        (owner, each) => ({ ...owner, value: item(context, owner, each) }),
        inner(syntax.owner),
      ).value;
    case "tuple":
      return stack(context, syntax.items.map(inner), syntax.span);
    case "list":
      return list(syntax.items.map((each) => inner(each).value));
    case "comprehension":
      return list(
        itemsOf(context, inner(syntax.source)).map((value) => {
          const scope = new Scope(context.here.scope);
          scope.declare(syntax.variable, value);
          return context.within({ scope }, () => inner(syntax.item).value);
        }),
      );
    case "record": {
      const entries = syntax.entries.flatMap(({ name, value }): [string, Value][] => {
        const entry = inner(value);
        if (name) return [[name.text, entry.value]];
        return entry.value.kind === "record" ? [...entry.value.entries] : mismatch(entry, "a record");
      });
      return { kind: "record", entries: new Map(entries) };
    }
    case "function":
      return {
        kind: "function",
        name: "fn",
        parameters: syntax.parameters,
        body: syntax.body,
        scope: context.here.scope,
      };
  }
}

function literal(context: Context, syntax: ExpressionOf<"number">): Numeric {
  if (syntax.value === 0 && !syntax.unit) return bareZero();
  const written = syntax.unit && unitFrom(context, syntax.unit);
  const value = syntax.value * (written?.factor ?? 1);
  if (!Number.isFinite(value))
    fail("this number is too large", syntax.span, "numbers reach about 1e308 in SI units");
  const unit = written?.unit ?? PURE;
  const expr =
    isPure(unit) || value === 0
      ? build.constant(value)
      : node({ op: "quantity", value, dimensions: dimensionsOf(unit) });
  return noteWritten(Object.assign(scalar(expr, unit), { written }));
}

function hole(filling: Operand): (string | Numeric)[] {
  return filling.value.kind === "text" ? filling.value.parts : [numericOf(filling, 0)];
}

function conditional(context: Context, syntax: ExpressionOf<"conditional">): Value {
  const condition = conditionOf(operand(context, syntax.condition));
  const settle = (): Value =>
    operand(context, context.valueNow(condition) ? syntax.whenTrue : syntax.whenFalse).value;
  if (condition.op === "truth") return settle();
  const branch = (when: Expr, each: Expression): Operand =>
    context.within(
      { guard: build.and(context.here.guard ?? TRUE, when), pure: context.here.pure ?? "`if … then`" },
      () => operand(context, each),
    );
  try {
    const [whenTrue, whenFalse] = [
      branch(condition, syntax.whenTrue),
      branch(build.not(condition), syntax.whenFalse),
    ];
    return choose(context, condition, whenTrue, whenFalse, syntax.condition.span);
  } catch (error) {
    // Branches that cannot be merged, such as two schemes, may still be chosen between by a param.
    const structural =
      error instanceof CompileError && !error.fatal && !/units|unknown name/.test(error.message);
    if (structural && context.valueNow(condition, true) !== undefined) return settle();
    throw error;
  }
}

/** The items that a compile-time loop runs over. */
export function itemsOf(context: Context, source: Operand): Value[] {
  const { value, span } = source;
  if (value.kind === "list") return value.items;
  if (value.kind !== "range")
    return mismatch(source, "a list or a range", "write `1 .. 3`, `[a, b]` or `components(V)`");
  const [from, to] = [value.from, value.to].map((end) =>
    constantOf(context, { value: end, span }, "the end of this range"),
  );
  if (to - from >= LIMITS.listLength) {
    fail(
      `this list has more than ${LIMITS.listLength} items`,
      span,
      "use a run-time loop, such as `for k in 1 .. n { … }`",
    );
  }
  return upTo(Math.max(0, Math.floor(to - from) + 1)).map((offset) => scalar(build.constant(from + offset)));
}

/** Scalars make a vector, and vectors the rows of a tensor. */
export function stack(context: Context, parts: Operand[], span: Span): Numeric {
  if (!parts.length) fail("a vector needs a component", span, "write `(a, b)`");
  const values = parts.map((part) => numericOf(part));
  const model = parts.find((_, index) => !values[index].bare);
  for (const part of parts) if (model) commonUnit(context, model, part);
  const unit = model ? numericOf(model).unit : unknownUnit();
  if (values.every((value) => value.rank === 0))
    return vector(
      values.map((value) => value.items[0]),
      unit,
    );
  const odd = parts.find((_, index) => values[index].rank !== 1 || values[index].size !== parts.length);
  if (odd)
    mismatch(odd, `a row of ${parts.length} components`, "a tensor is square, as in `((a, b), (c, d))`");
  return tensor(parts.length, unit, (row, column) => values[row].items[column]);
}

function member(context: Context, owner: Operand, { text, span }: Name): Value {
  const { value } = owner;
  if (value.kind === "module") {
    const found = isPublic(text) && value.scope.own(text, span);
    if (found) return found;
    const names = value.scope.ownNames().filter(isPublic);
    fail(`the module \`${value.name}\` has no \`${text}\``, span, suggest(text, names, "names in it"));
  }
  if (value.kind === "particles") {
    if (text === "position") context.require("position", span);
    return (
      value.members.get(text) ??
      fail(
        `particles have no \`${text}\``,
        span,
        AXIS_NAMES.includes(text)
          ? `write \`.position.${text}\`, or name the particles in a reduction, as in \`mean(${text}, ${value.points.name})\``
          : suggest(text, value.members.keys(), "parts"),
      )
    );
  }
  if (value.kind === "record") {
    return (
      value.entries.get(text) ??
      fail(`this record has no \`${text}\``, span, suggest(text, value.entries.keys(), "entries"))
    );
  }
  if (value.kind !== "numeric" || value.rank === 0) {
    fail(
      `${describe(value)} has no part \`${text}\``,
      span,
      "only vectors, tensors, records and modules have parts",
    );
  }
  return componentNamed(context, value, { text, span });
}

function item(context: Context, owner: Operand, index: Expression): Value {
  const { value } = owner;
  if (value.kind === "list")
    return value.items[indexOf(context, operand(context, index), value.items.length)];
  if (value.kind !== "numeric" || value.rank === 0) {
    const hint =
      "a unit follows a number, as in `a * 1 [m]`; a region follows `where`; a neighbour is `shift(T, axis, 1)`";
    fail(`${describe(value)} cannot be indexed`, owner.span, hint);
  }
  const at = indexOf(context, operand(context, index), value.size);
  return value.rank === 1
    ? scalar(value.items[at], value.unit)
    : vector(
        upTo(value.size).map((k) => entryOf(value, at, k)),
        value.unit,
      );
}
