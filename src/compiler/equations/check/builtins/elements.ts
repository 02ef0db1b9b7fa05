// Test functions, the two sides of a face, and what a scheme needs to move between element spaces.
import { fail, textOf, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { findAll, headOf, node, ZERO } from "../../../ir/expr.js";
import type { Buffer, Expr, ExprOf, Space } from "../../../ir/graph.js";
import { allNodes } from "../../../ir/grid.js";
import { contentsOfAll, elementOf, isField, testsIn } from "../../../ir/nodal.js";
import { readRule, readSpace } from "../elements/spaces.js";
import { readForm, rowsOf, testOf } from "../elements/weak-forms.js";
import type { Context } from "../state/context.js";
import { over, unknownUnit } from "../state/units.js";
import {
  boolean,
  expressionsIn,
  leavesOf,
  list,
  mapItems,
  mismatch,
  numericOf,
  record,
  scalar,
} from "../state/values.js";
import type { Operand, Value } from "../state/values.js";
import { mapExpressionsOf } from "./calculus.js";
import { builtin, eachOf, type BuiltinDefinition } from "./define.js";

function elementItems(given: Operand): Expr[] {
  const { items } = numericOf(given);
  const isElement = (item: Expr): boolean => item === ZERO || (item.op === "element" && isField(item));
  if (items.every(isElement) && items.some((item) => item !== ZERO)) return items;
  const name = textOf(given.span);
  return fail(
    `\`${name}\` is not a field in an element space`,
    given.span,
    "declare it as in `field u: scalar in fe.Q1`",
  );
}

const bufferOf = (item: Expr): Buffer | undefined => (item.op === "field" ? item.buffer : undefined);

/** Splits a list that lines up with the `components` of some fields into runs, one for each scalar of those. */
function runsOf(values: Operand, like: Operand): { space?: Space; values: Value[]; buffers: Buffer[] }[] {
  const [given, buffers] = [leavesOf(values.value), expressionsIn(like.value).map(bufferOf)];
  if (given.length !== buffers.length) mismatch(values, `a list of ${buffers.length}`);
  const runs = [];
  for (let at = 0; at < given.length;) {
    const space = buffers[at]?.space;
    const end = at + (space?.kinds.length ?? 1);
    if (end > given.length) mismatch(like, "all the components of some fields");
    runs.push({ space, values: given.slice(at, end), buffers: buffers.slice(at, end) as Buffer[] });
    at = end;
  }
  return runs;
}

/** The space has one node at each corner, so it keeps the conditions that the old one has there. */
function rebase(
  context: Context,
  residuals: Operand,
  unknowns: Operand,
  element: Operand,
  span: Span,
): Value {
  const space = readSpace(context, element);
  const corners = allNodes(context.dimension(span));
  if (space.kinds.length > 1 || space.kinds[0].location !== corners)
    mismatch(element, "an element with nodes at the corners alone", "give `fe.Q1`");
  const runs = runsOf(residuals, unknowns).map(({ values, buffers }) => {
    const own = Math.max(
      0,
      buffers.findIndex((buffer) => buffer.location === corners),
    );
    const buffer = { ...buffers[own], id: context.buffers.length, ...space.kinds[0], space, exposed: false };
    context.buffers.push(buffer);
    return { row: numericOf({ ...residuals, value: values[own] }).items[0], old: buffers, buffer };
  });
  const renamed = (old: Buffer | undefined): Buffer | undefined =>
    runs.find((run) => run.old.includes(old!))?.buffer;
  const change = build.rewriter((each, again) => {
    const buffer = renamed(
      "buffer" in each ? each.buffer : each.op === "element" ? bufferOf(each.args[0]) : undefined,
    );
    if (each.op === "assembled")
      return node({ ...headOf(each), space, kind: 0 } as typeof each, each.args.map(again));
    // A row of a discontinuous field lay at centres.
    if (each.op === "located" && findAll([each], "assembled").length)
      return node({ op: "located", location: corners }, each.args.map(again));
    if (!buffer) return undefined;
    if (each.op === "element") return elementOf(space, [build.fieldOf(buffer)]);
    if (each.op === "test") return node({ op: "test", space, buffer });
    return each.op === "equation"
      ? node({ op: "equation", buffer, span: each.span }, each.args.map(again))
      : undefined;
  });
  const listed = (exprs: Expr[]): Value => list(exprs.map((expr) => scalar(expr, unknownUnit())));
  return record({
    unknowns: listed(runs.map(({ buffer }) => build.fieldOf(buffer))),
    residuals: listed(runs.map(({ row }) => change(row))),
  });
}

const trace = (name: string, outer: boolean): BuiltinDefinition =>
  eachOf(`${name}(value)`, (_, [value]) => mapExpressionsOf(value, (expr) => build.trace(expr, outer)));

export const ELEMENTS: BuiltinDefinition[] = [
  eachOf("test(field)", (_, [field]) => {
    elementItems(field);
    return mapItems(numericOf(field), testOf);
  }),
  trace("inside", false),
  trace("outside", true),
  builtin("cells(rule)", (context, [rule]) => ({ kind: "cells", rule: readRule(context, rule) })),
  builtin("assemble(form, field)", (_, [form, field]) => {
    const value = numericOf(form);
    const terms = readForm(value, form.span);
    const tests = elementItems(field).map(testOf);
    if (!testsIn(value.items[0]).some((test) => tests.includes(test)))
      fail(
        `this form does not test \`${textOf(field.span)}\``,
        form.span,
        "give the field whose test function it has",
      );
    const assembled = (_: Expr, index: number): Expr => {
      const test = tests[index] as ExprOf<"test">;
      const rows = test === ZERO ? undefined : rowsOf(terms, test, false);
      return rows ? elementOf(test.space, rows) : ZERO;
    };
    return mapItems(numericOf(field), assembled, over(value.unit, numericOf(field).unit));
  }),
  builtin("in_elements(value)", (_, [value]) => {
    const items = expressionsIn(value.value);
    return boolean(
      build.truth(contentsOfAll(items).spaces.length > 0 || items.some((item) => bufferOf(item)?.space)),
    );
  }),
  builtin("element_of(field)", (_, [field]) => {
    const { space } = elementItems(field).find((item) => item !== ZERO) as ExprOf<"element">;
    const count = (number: number): Value => scalar(build.constant(number));
    return record({
      degree: count(space.degree),
      continuous: boolean(build.truth(space.continuous)),
      nodes: count(space.shapes.length),
    });
  }),
  builtin("from_nodes(values, components)", (_, [values, like]) =>
    list(
      runsOf(values, like).map(({ space, values: parts }) => {
        const numbers = parts.map((value) => numericOf({ ...values, value }, 0));
        return space
          ? scalar(
              elementOf(
                space,
                numbers.flatMap((each) => each.items),
              ),
              numbers[0].unit,
            )
          : parts[0];
      }),
    ),
  ),
  builtin("rebased(residuals, components, element)", (context, [residuals, unknowns, element], span) =>
    rebase(context, residuals, unknowns, element, span),
  ),
  builtin("restricted(residual, field)", (_, [given, field]) => {
    const [[fine], [coarse]] = [numericOf(given, 0).items, elementItems(field)];
    if (fine.op !== "element")
      return mismatch(given, "values at the nodes of an element", "make them with `from_nodes`");
    const test = testOf(coarse) as ExprOf<"test">;
    const terms = [
      { domain: { over: "nodes" as const, space: fine.space }, integrand: build.mul(fine, test) },
    ];
    return mapItems(numericOf(given), () => elementOf(test.space, rowsOf(terms, test, true)!));
  }),
];
