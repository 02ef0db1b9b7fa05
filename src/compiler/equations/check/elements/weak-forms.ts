// Weak forms: sums of integrals that are linear in their test functions, and their rows at each kind of node.
import { fail, textOf, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { node, nodesOf, ZERO } from "../../../ir/expr.js";
import type { Domain, Expr, ExprOf } from "../../../ir/graph.js";
import { elementOf, testsIn } from "../../../ir/nodal.js";
import { Dependence, LINEAR } from "../../analysis/dependence.js";
import type { Context } from "../state/context.js";
import { over, times } from "../state/units.js";
import { describe, mapItems, numericOf, type Equation, type Numeric, type Operand } from "../state/values.js";

interface Term {
  domain: Domain;
  integrand: Expr;
}

type Test = ExprOf<"test">;

export function testOf(item: Expr): Expr {
  const own = item.args[0];
  return item.op === "element" && own.op === "field"
    ? node({ op: "test", space: item.space, buffer: own.buffer })
    : ZERO;
}

const NOT_LINEAR = "this form is not linear in its test function";
const ONCE_EACH = "each term takes the test function, or its derivative, as a factor exactly once";

/** The integrals of a form, with their factors moved inside. */
function termsOf(form: Expr, span: Span): Term[] {
  if (form === ZERO) return [];
  const inner = (part: Expr, change: (integrand: Expr) => Expr): Term[] =>
    termsOf(part, span).map(({ domain, integrand }) => ({ domain, integrand: change(integrand) }));
  const [a, b, c] = form.args;
  const isTested = (part: Expr): boolean => testsIn(part).length > 0;
  if (!isTested(form)) fail("a term of this form has no test function", span, ONCE_EACH);
  switch (form.op) {
    case "add":
      return [...termsOf(a, span), ...termsOf(b, span)];
    case "sub":
      return [...termsOf(a, span), ...inner(b, build.neg)];
    case "quadrature":
      return form.fold === "sum"
        ? [{ domain: form.domain, integrand: a }]
        : fail(NOT_LINEAR, span, ONCE_EACH);
    case "select":
      if (isTested(a)) break;
      return [
        ...inner(b, (part) => build.select(a, part, ZERO)),
        ...inner(c, (part) => build.select(a, ZERO, part)),
      ];
    case "mul":
    case "div":
    case "neg":
    case "frozen":
    case "wide":
    case "substitute": {
      const tested = form.args.filter(isTested);
      const at = form.args.indexOf(tested[0]);
      if (tested.length > 1 || (at && form.op !== "mul")) break;
      return inner(tested[0], (part) => build.rebuild(form, form.args.with(at, part)));
    }
  }
  return fail(NOT_LINEAR, span, ONCE_EACH);
}

/** Keeps one test function, or none. */
const only = (kept: Expr | undefined): build.Rewriter =>
  build.rewriter((each) =>
    each.op === "assembled" || each === kept ? each : each.op === "test" ? ZERO : undefined,
  );

export function readForm(residual: Numeric, span: Span): Term[] {
  const [form] = residual.items;
  const outside = residual.items.flatMap((item) =>
    nodesOf([item], (each) => each.varying && each.op !== "assembled"),
  );
  if (outside.some((each) => each.op === "test"))
    fail(
      "a test function stands outside an integral",
      span,
      "put each term that has one inside `integral(…)`",
    );
  if (residual.items.some((item) => item.varying))
    fail(
      "a term of this form stands outside an integral",
      span,
      "put it inside `integral(…)`, times a test function",
    );
  if (residual.rank)
    fail(
      `a form must be a scalar, but this is ${describe(residual)}`,
      span,
      "take the `dot` with the test function",
    );
  const terms = termsOf(form, span);
  for (const { integrand } of terms) {
    if (Dependence.on(testsIn(integrand)).degreeOf(integrand) > LINEAR) fail(NOT_LINEAR, span, ONCE_EACH);
    if (only(undefined)(integrand) !== ZERO)
      fail("a term of this form has no test function", span, ONCE_EACH);
  }
  return terms;
}

/** The form at each of the test function's kinds of node. Undefined if it lacks that test function. */
export function rowsOf(terms: Term[], test: Test, perVolume: boolean): Expr[] | undefined {
  const byDomain = new Map<string, Term>();
  const keep = only(test);
  for (const { domain, integrand } of terms) {
    const key = JSON.stringify(domain.over === "nodes" ? domain.space.id : domain);
    const total = build.add(byDomain.get(key)?.integrand ?? ZERO, keep(integrand));
    if (total !== ZERO) byDomain.set(key, { domain, integrand: total });
  }
  const [{ space }, parts] = [test, [...byDomain.values()]];
  if (!parts.length) return undefined;
  return space.kinds.map((_, kind) =>
    node(
      { op: "assembled", space, kind, perVolume, domains: parts.map((part) => part.domain) },
      parts.map((part) => part.integrand),
    ),
  );
}

/**
 * A term belongs to the unknown whose test function it has, whichever equation holds it. Each row is divided by the
 * volume that its node stands for, so that solvers may treat it like a difference equation.
 */
export function weakResiduals(
  context: Context,
  equations: Equation[],
  unknowns: Operand[],
  span: Span,
): Numeric[] {
  const tests = unknowns.flatMap((unknown) => numericOf(unknown).items.map(testOf));
  const forms = equations.map(({ residual, span }) => {
    if (!residual.items.some((item) => testsIn(item).length)) {
      const [name, hint] = [textOf(unknowns[0].span), "multiply it by a test function, and integrate"];
      fail(
        `\`${name}\` is in an element space, so this must be a weak form`,
        span,
        `${hint}: \`integral(… * test(${name})) = 0\``,
      );
    }
    const terms = readForm(residual, span);
    const stray = testsIn(residual.items[0]).find((test) => !tests.includes(test));
    if (stray)
      fail(
        `this tests \`${stray.buffer.fieldName}\`, which is not an unknown here`,
        span,
        "take `test` of an unknown",
      );
    return { terms, span, unit: residual.unit, tests: testsIn(residual.items[0]) as Expr[] };
  });
  return unknowns.map((unknown) => {
    const field = numericOf(unknown);
    const own = forms.filter((form) => field.items.some((item) => form.tests.includes(testOf(item))));
    const name = textOf(unknown.span);
    const untested = (): never =>
      fail(
        `no equation tests ${own.length ? "every component of " : ""}\`${name}\``,
        own[0]?.span ?? span,
        `each unknown needs terms in \`test(${name})\``,
      );
    const [first, second] = own.length ? own : untested();
    if (second)
      fail(
        `two equations test \`${name}\``,
        [{ span: second.span }, { span: first.span, text: "the first" }],
        "add them together",
      );
    const residualOf = (item: Expr): Expr => {
      if (item.op !== "element") return ZERO;
      const rows = rowsOf(first.terms, testOf(item) as Test, true) ?? untested();
      const equation = (row: Expr, kind: number): Expr =>
        node({ op: "equation", buffer: (item.args[kind] as ExprOf<"field">).buffer, span: first.span }, [
          row,
        ]);
      return elementOf(item.space, rows.map(equation));
    };
    return mapItems(
      field,
      residualOf,
      times(over(first.unit, field.unit), context.lengthUnit, -context.needGrid(span).geometry.scales.length),
    );
  });
}
