// Reductions over the grid, a region or a side, and over the items of a list.
import { errorAt, fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { node, ONE, TRUE, ZERO } from "../../../ir/expr.js";
import type { Expr, PointSet } from "../../../ir/graph.js";
import type { Side } from "../../../ir/grid.js";
import { pointsAmong, setsSizedIn } from "../../../ir/points.js";
import { onSide } from "../declarations/boundary.js";
import { byQuadrature, needsQuadrature } from "../elements/cell-reductions.js";
import type { ReductionName as Name, Region } from "../elements/cell-reductions.js";
import { readRule } from "../elements/spaces.js";
import { applyOperator } from "../expressions/arithmetic.js";
import type { Context } from "../state/context.js";
import { times } from "../state/units.js";
import {
  bareZero,
  boolean,
  conditionOf,
  expressionsIn,
  leavesOf,
  mapItems,
  numericOf,
  scalar,
} from "../state/values.js";
import type { Numeric, Operand, Value } from "../state/values.js";
import { anywhere } from "../statements/assertions.js";
import { builtin, type BuiltinDefinition } from "./define.js";
import { pairwise } from "./elementary.js";

function overGrid(
  context: Context,
  name: Name,
  given: Operand,
  region: Operand | undefined,
  span: Span,
  givenRule?: Operand,
): Value {
  const dimension = context.dimension(span);
  const value = numericOf(given, name === "max" || name === "min" ? 0 : undefined);
  if (context.needGrid(span).topology.patches > 1 && value.rank)
    fail(
      `the \`${name}\` of a ${value.rank === 1 ? "vector" : "tensor"} would mix the axes of the two patches`,
      given.span,
      value.rank === 1
        ? `reduce scalars, as in \`[${name}(part) for part in coordinates.to_cartesian(V)]\``
        : "reduce scalars, such as `S.rr`, or each of `coordinates.to_cartesian(S * normal)`",
    );
  const layered = region && axisOfLayers(region, dimension);
  if (layered !== undefined) return overLayers(context, name, { ...given, value }, layered);
  const rule = givenRule && readRule(context, givenRule);
  const inCells = (where: Region): Value => {
    const length = directions(context, span) - Number(where.over === "faces" || Array.isArray(where.over));
    const unit = name === "integral" ? times(value.unit, context.lengthUnit, length) : value.unit;
    return mapItems(value, (item) => byQuadrature(context, name, item, where, span), unit);
  };
  if (region && isEachCell(region))
    return inCells({
      over: "each cell",
      condition: TRUE,
      rule: region.value.kind === "cells" ? region.value.rule : rule,
    });
  if (region && isFaces(region)) return inCells({ over: "faces", condition: TRUE, rule });
  const named = region?.value.kind === "particles" ? region.value.points : undefined;
  const parts = [...value.items, ...(region ? expressionsIn(region.value) : [])];
  const points = named ?? pointsAmong(parts) ?? soleSetSizedIn(context, name, parts, span);
  if (points)
    return overParticles(context, name, value, points, region && !named ? conditionOf(region) : TRUE);
  const sides = region?.value.kind === "boolean" ? region.value.sides : undefined;
  const condition =
    region?.value.kind === "boolean" && sides
      ? (region.value.within ?? TRUE)
      : region
        ? conditionOf(region)
        : TRUE;
  if (sides?.length === 0) fail("this grid has no sides", region!.span, "every axis is periodic");
  if (rule || needsQuadrature(context, name, [...value.items, condition], span))
    return inCells({ over: sides ?? "cells", condition, rule });

  const reduce = (how: Name, item: Expr, side?: Side): Expr => {
    if (how === "min") return build.neg(reduce("max", build.neg(item), side));
    const term = side ? onSide(item, side) : item;
    if (term === ZERO || (!term.varying && condition === TRUE && (how === "max" || how === "mean")))
      return term;
    return node({ op: "reduce", reduction: how, side }, [term, condition]);
  };
  const overSides = (how: Name, item: Expr): Expr => {
    if (!sides || sides.length === 1) return reduce(how, item, sides?.[0]);
    if (how === "mean") return build.div(overSides("integral", item), overSides("integral", ONE));
    const parts = sides.map((side) => reduce(how, item, side));
    return how === "max" || how === "min" ? parts.reduce((a, b) => build.call(how, a, b)) : build.sum(parts);
  };
  const unit =
    name === "integral"
      ? times(value.unit, context.lengthUnit, directions(context, span) - Number(Boolean(sides)))
      : value.unit;
  return mapItems(value, (item) => overSides(name, item), unit);
}

/** A particle's `volume` is one number, but it is the particles that are meant to be counted. */
function soleSetSizedIn(context: Context, name: Name, parts: Expr[], span: Span): PointSet | undefined {
  // The extremes and the mean of one number are that number, even if the set is empty.
  if (name !== "sum" && name !== "integral" && !parts.some((part) => part.varying)) return undefined;
  const sets = setsSizedIn(parts);
  if (sets.length === 1) return sets[0];
  if (sets.length) warnOfCells(context, name, sets[0], "name one set, as in `sum(value, particles)`", span);
  return undefined;
}

function warnOfCells(context: Context, name: Name, points: PointSet, hint: string, span: Span): void {
  if (name !== "sum" && name !== "integral") return;
  const title = `this \`${name}\` runs over the cells, and not over the particles \`${points.name}\``;
  context.report({ ...errorAt(title, context.site(span), hint), severity: "warning" });
}

/** An integral also runs along the directions of a curved grid in which nothing varies. */
const directions = (context: Context, span: Span): number => context.needGrid(span).geometry.scales.length;

const isEachCell = ({ value }: Operand): boolean =>
  value.kind === "cells" || (value.kind === "builtin" && value.name === "cells");
const isFaces = ({ value }: Operand): boolean => value.kind === "place" && value.place === "faces";

/** Plain `layers` lie across the last axis. */
function axisOfLayers({ value }: Operand, dimension: number): number | undefined {
  if (value.kind === "builtin" && value.name === "layers") return dimension - 1;
  return value.kind === "layers" ? value.axis : undefined;
}

function overLayers(context: Context, name: Name, { value, span }: Operand<Numeric>, axis: number): Value {
  if (pointsAmong(value.items))
    fail("particles have no layers", span, "bring the value to the grid first, with `basis.average`");
  for (const points of setsSizedIn(value.items))
    warnOfCells(context, name, points, "bring the value to the grid first, with `scatter`", span);
  if (context.needGrid(span).topology.overlapAlong(axis))
    fail(
      "overlapping patches have no layers across this axis",
      span,
      "they have only those of plain `layers`",
    );
  const reduce = (how: Name, item: Expr): Expr => {
    if (how === "min") return build.neg(reduce("max", build.neg(item)));
    if (item === ZERO || (!item.varying && (how === "max" || how === "mean"))) return item;
    return node({ op: "reduceLayers", reduction: how, axis }, [item]);
  };
  const unit =
    name === "integral" ? times(value.unit, context.lengthUnit, directions(context, span) - 1) : value.unit;
  return mapItems(value, (item) => reduce(name, item), unit);
}

/** Each particle stands for the volume that it was seeded with. */
function overParticles(
  context: Context,
  name: Name,
  value: Numeric,
  points: PointSet,
  condition: Expr,
): Value {
  const reduce = (reduction: "max" | "sum" | "mean", term: Expr): Expr =>
    node({ op: "reduce", reduction, points }, [term, condition]);
  if (name === "min") return mapItems(value, (item) => build.neg(reduce("max", build.neg(item))));
  if (name !== "integral") return mapItems(value, (item) => (item === ZERO ? ZERO : reduce(name, item)));
  const volume = context.particles.get(points)!.members.get("volume") as Numeric;
  const [each] = volume.items;
  return mapItems(
    value,
    (item) => (each.varying ? reduce("sum", build.mul(each, item)) : build.mul(each, reduce("sum", item))),
    times(value.unit, volume.unit),
  );
}

/** Combines by halves, so that a long list makes a shallow expression. */
function overItems(items: Operand[], combine: (a: Operand, b: Operand) => Value): Operand {
  if (items.length === 1) return items[0];
  const half = Math.ceil(items.length / 2);
  return {
    ...items[0],
    value: combine(overItems(items.slice(0, half), combine), overItems(items.slice(half), combine)),
  };
}

const itemsIn = ({ value, span }: Operand): Operand[] =>
  (value.kind === "list" ? value.items : []).map((item) => ({ value: item, span }));

const extreme = (name: "max" | "min"): BuiltinDefinition =>
  builtin(`${name}(value, others...)`, (context, given, span) => {
    const [first, second] = given;
    const combine = (a: Operand, b: Operand): Value => pairwise(context, name, a, b);
    if (given.length === 1 && first.value.kind === "list") {
      if (!first.value.items.length) fail(`an empty list has no \`${name}\``, first.span, "give it an item");
      return overItems(itemsIn(first), combine).value;
    }
    const isRegion = (each: Operand): boolean =>
      ["boolean", "particles"].includes(each.value.kind) ||
      isEachCell(each) ||
      isFaces(each) ||
      axisOfLayers(each, 1) !== undefined;
    if (given.length === 1 || (given.length === 2 && isRegion(second)))
      return overGrid(context, name, first, second, span);
    return overItems(given, combine).value;
  });

function foldList(context: Context, operator: "+" | "*", given: Operand, empty: Value): Value {
  const items = itemsIn(given);
  return items.length ? overItems(items, (a, b) => applyOperator(context, operator, a, b)).value : empty;
}

export const REDUCTIONS: BuiltinDefinition[] = [
  extreme("max"),
  extreme("min"),
  builtin("sum(value, region?)", (context, [value, region], span) =>
    value.value.kind === "list" && !region
      ? foldList(context, "+", value, bareZero())
      : overGrid(context, "sum", value, region, span),
  ),
  builtin("product(list)", (context, [given]) =>
    given.value.kind === "list"
      ? foldList(context, "*", given, scalar(ONE))
      : fail("`product` takes a list", given.span, "write `product(… for k in 1 .. 3)`"),
  ),
  builtin("mean(value, region?, rule?)", (context, [value, region, rule], span) =>
    overGrid(context, "mean", value, region, span, rule),
  ),
  builtin("integral(value, region?, rule?)", (context, [value, region, rule], span) =>
    overGrid(context, "integral", value, region, span, rule),
  ),
  builtin("any(condition)", (_, [given]) =>
    boolean(
      build.combine(
        leavesOf(given.value).map((value) => anywhere(conditionOf({ ...given, value }))),
        build.or,
        build.truth(false),
      ),
    ),
  ),
];
