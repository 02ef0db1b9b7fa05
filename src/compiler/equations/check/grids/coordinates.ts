// `curved`: reads a system of orthogonal coordinates, which is a record of functions, and lays a box over it.
import { fail, listOf, suggest, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { differentiator } from "../../../ir/differentiate.js";
import { evaluate } from "../../../ir/evaluate.js";
import { ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import type { Axis, Mesh } from "../../../ir/program.js";
import { BoxTopology } from "../../../mesh/box/box.js";
import { curvedGeometry, probesOf } from "../../../mesh/curved/curved.js";
import { boxCoordinate, dotOf, formulaOf, variesAlong, type Formula } from "../../../mesh/metric.js";
import { firstCell, isInSecond, LATERAL, type Patches } from "../../../mesh/patches/patches.js";
import { PatchTopology } from "../../../mesh/patches/topology.js";
import { constantOf, requireUnit } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { describeUnit, isPure, over, PURE, unify, unknownUnit, type Unit } from "../state/units.js";
import { list, mismatch, numericOf, scalar, vector, type Operand, type Value } from "../state/values.js";
import { refuseUnsound } from "./sound-coordinates.js";

const { add, sub, mul, div, constant, gridMeasure, select } = build;

export interface System {
  record: Value;
  names: string[];
  span: Span;
  entry(key: string): Operand | undefined;
}

const FORM =
  "a system is a record such as `{ scales: fn(phi, r) = [r, 1], position: fn(phi, r) = r * (cos(phi), sin(phi)) }`";
const MOST_HALO = 4;
const ENTRIES = ["scales", "position", "locate", "slice", "twin"];
const PATCH_ENTRIES = ["halo", "fewest_cells"];

export function readSystem({ value, span }: Operand): System {
  if (value.kind !== "record")
    mismatch({ value, span }, "coordinates", "name a system, such as `coordinates.spherical`");
  const entry = (key: string): Operand | undefined =>
    value.entries.has(key) ? { value: value.entries.get(key)!, span } : undefined;
  const [scales] = ["scales", "position"].map((key) => {
    const found = entry(key)?.value;
    return found?.kind === "function" ? found : fail(`these coordinates have no \`${key}\``, span, FORM);
  });
  const names = scales.parameters.map(({ name }) => name.text);
  if (!names.length || names.length > 3) fail("a system has one to three coordinates", span, FORM);
  const allowed = [...ENTRIES, ...PATCH_ENTRIES, ...names];
  for (const key of value.entries.keys()) {
    if (!allowed.includes(key))
      fail(`a system of coordinates has no \`${key}\``, span, suggest(key, allowed, "entries"));
    if (PATCH_ENTRIES.includes(key) && !entry("twin"))
      fail(`\`${key}\` belongs to overlapping patches`, span, "these coordinates have no `twin`; remove it");
  }
  return { record: value, names, span, entry };
}

/** `position` is tried with open units, to learn which coordinates it takes as angles. */
export function requireAngles(context: Context, system: System, ranges: Operand[]): void {
  const open = system.names.map((_, axis) => scalar(boxCoordinate(axis), unknownUnit()));
  call(context, system, "position", open);
  for (const [axis, name] of system.names.entries()) {
    const unit = context.coordinateUnits[axis];
    if (isPure(open[axis].unit) && !unify(unit, PURE))
      fail(
        `\`${name}\` is an angle or a pure number, but this has a unit`,
        [{ span: ranges[axis].span, text: describeUnit(unit) }],
        "give an angle in radians or with `[deg]`; an arc's is its length over its radius",
      );
  }
}

/** `given` are the axes in their own units. It returns them as lengths. */
export function curveAxes(context: Context, system: System, given: Axis[], units: Unit[]): Mesh {
  const { names, span } = system;
  const taken = names.find((name) => name !== "z" && context.builtins.holder(name));
  if (taken) fail(`a coordinate cannot be called \`${taken}\``, span, "that name is built in; rename it");
  const formal = names.map((_, axis) => boxCoordinate(axis));
  const at = (values: Expr[]): Value[] => values.map((value, axis) => scalar(value, units[axis]));
  const [min, max] = [given.map((axis) => axis.min), given.map((axis) => axis.max)];

  const position = vectorFrom(context, system, "position", at(formal));
  const factors = listFrom(context, system, "scales", at(formal), (axis) =>
    over(context.lengthUnit, units[axis] ?? PURE),
  );
  // With plain numbers, the system's own assertions are settled now, and name the cause.
  for (const corner of [min, max])
    call(context, system, "scales", at(corner.map((end) => constant(Number(context.valueNow(end))))));
  refuseSingular(context, system, given, factors);

  const centre = min.map((low, axis) => mul(constant(0.5), add(low, max[axis])));
  const middle = formulaOf(factors)(centre);
  const arcs = middle.slice(0, names.length);
  const tangents = formal.map((along) => {
    const slope = differentiator((leaf) => (leaf === along ? ONE : ZERO));
    return position.map((part) => slope(part));
  });
  const directions = tangents.map((tangent, axis) => {
    // A halo may reach a pole.
    const size = select(build.compare("eq", factors[axis], ZERO), arcs[axis], factors[axis]);
    return formulaOf(tangent.map((part) => div(part, size)));
  });
  const point = [vector(formal, context.lengthUnit)];
  const locate =
    system.entry("locate") &&
    formulaOf(listFrom(context, system, "locate", [...point, list(at(centre))], (axis) => units[axis]));
  refuseUnsound(context, system, given, { position, tangents, scales: factors, locate });
  const twin = system.entry("twin") && formulaOf(vectorFrom(context, system, "twin", point));
  const patches =
    twin &&
    joinPatches(context, system, given, { position: formulaOf(position), directions, arcs, locate, twin });

  const isSecond = isInSecond(div(sub(formal[0], gridMeasure("min", 0)), gridMeasure("width", 0)));
  const own = formal.map((along, axis) => {
    const skipped = patches ? firstCell(patches.halo, isSecond, axis) : ZERO;
    return div(sub(along, mul(gridMeasure("width", axis), skipped)), arcs[axis]);
  });
  const either = (first: Expr[], second: Formula | undefined): Expr[] =>
    second ? second(first).map((part, axis) => select(isSecond, part, first[axis])) : first;
  const geometry = curvedGeometry({
    ...{ names, arcs, locate, cartesian: position },
    coordinates: either(own, patches?.inOther).with(-1, own.at(-1)!),
    position: either(formulaOf(position)(own), twin),
    directions: directions.map((direction) => either(direction(own), twin)),
    scales: formulaOf(factors)(own).map((factor, axis) => (factor.varying ? div(factor, middle[axis]) : ONE)),
    leastScales: arcs.map((arc, axis) =>
      div(
        probesOf(factors[axis], min, max).reduce((a, b) => build.call("min", a, b)),
        arc,
      ),
    ),
    thickness: build.product(middle.slice(names.length)),
  });
  const axes = given.map((each, axis) => ({
    ...each,
    min: mul(arcs[axis], each.min),
    max: mul(arcs[axis], each.max),
    periodic: each.periodic || Boolean(patches && LATERAL.includes(axis)),
  }));
  return { axes, geometry, topology: patches ? new PatchTopology(axes, patches) : new BoxTopology(axes) };
}

/** Its assertions about values that vary are dropped. */
function call(context: Context, { entry, span }: System, key: string, given: Value[]): Operand {
  let value!: Value;
  context.collect({ pure: "a `grid`" }, () => {
    const operands = given.map((each) => ({ value: each, span }));
    value = invoke(context, entry(key)!, operands, span);
  });
  return { value, span };
}

function vectorFrom(context: Context, system: System, key: string, given: Value[]): Expr[] {
  const result = call(context, system, key, given);
  const { rank, items } = requireUnit(result, context.lengthUnit, `the \`${key}\` of these coordinates`);
  if (rank === 2 || items.length !== system.names.length)
    mismatch(result, `a vector of ${system.names.length}`, `\`${key}\` gives a Cartesian point`);
  return knownAtStart(context, items, system);
}

function listFrom(
  context: Context,
  system: System,
  key: string,
  given: Value[],
  unitOf: (axis: number) => Unit,
): Expr[] {
  const { value, span } = call(context, system, key, given);
  const [least, most] = [system.names.length, key === "scales" ? 3 : system.names.length];
  if (value.kind !== "list" || value.items.length < least || value.items.length > most)
    return mismatch({ value, span }, `a list of ${least}`, `\`${key}\` gives an item for each coordinate`);
  const items = value.items.map((item, axis) => {
    const part = { value: numericOf({ value: item, span }, 0), span };
    return requireUnit(part, unitOf(axis), `item ${axis} of \`${key}\``).items[0];
  });
  return knownAtStart(context, items, system);
}

function knownAtStart(context: Context, given: Expr[], { span }: System): Expr[] {
  const items = given.map(
    build.rewriter((expr, again) => (expr.op === "term" ? again(expr.args[0]) : undefined)),
  );
  const isKnown = (leaf: Expr): number | boolean | undefined =>
    leaf.op === "coordinate" ? 0.5 : context.valueNow(leaf, true);
  if (items.some((item) => evaluate(item, isKnown) === undefined))
    fail(
      "this must be known before the run",
      span,
      "build coordinates from their arguments, numbers and params",
    );
  return items;
}

function refuseSingular(context: Context, { names, span }: System, axes: Axis[], factors: Expr[]): void {
  const [min, max] = [axes.map((axis) => axis.min), axes.map((axis) => axis.max)];
  for (const [axis, name] of names.entries()) {
    if (!(Number(context.valueNow(min[axis])) < Number(context.valueNow(max[axis]))))
      fail(`the \`${name}\` axis has no length`, span, "its end must be greater than its start");
    if (axes[axis].periodic && factors.some((factor) => variesAlong(factor, axis)))
      fail(`\`${name}\` cannot be periodic`, span, "cells change their size along it; remove `periodic`");
  }
  for (const [axis, factor] of factors.entries()) {
    const sizes = probesOf(factor, min, max).map((probe) => Number(context.valueNow(probe)));
    if (sizes.every((size) => size > 1e-12 * Math.max(...sizes) && Number.isFinite(size))) continue;
    fail(
      `the scale factor of ${axis < names.length ? `\`${names[axis]}\`` : "the hidden direction"} is not positive all over this grid`,
      span,
      "keep the grid away from where the coordinates are singular",
    );
  }
}

interface Twinned {
  position: Formula;
  directions: Formula[];
  arcs: Expr[];
  locate: Formula | undefined;
  twin: Formula;
}

function joinPatches(
  context: Context,
  { names, entry, span }: System,
  axes: Axis[],
  { position, directions, arcs, locate, twin }: Twinned,
): Patches {
  const needs = ["locate", ...PATCH_ENTRIES];
  if (!locate || names.length !== 3 || !needs.every(entry))
    fail(
      "these patches cannot be joined",
      span,
      `a system with a \`twin\` has three coordinates, and ${listOf(needs)}`,
    );
  const halo = constantOf(context, entry("halo")!, "the width of a halo");
  if (!Number.isInteger(halo) || halo < 2 || halo > MOST_HALO)
    fail(`a halo cannot be ${halo} cells wide`, span, `it is a whole number from 2 to ${MOST_HALO}`);
  const inOther: Formula = (coordinates) => locate(twin(position(coordinates)));
  const turn = (coordinates: Expr[]): Expr[][] =>
    directions.map((own) =>
      directions.map((other) => dotOf(twin(own(coordinates)), other(inOther(coordinates)))),
    );
  const fewest = LATERAL.map((axis) => {
    if (axes[axis].periodic || !axes[axis].spacing.isEven)
      fail(
        `\`${names[axis]}\` runs across overlapping patches`,
        span,
        "it cannot be `periodic` or `stretched`",
      );
    const counts = requireUnit(entry("fewest_cells")!, PURE, "a number of cells").items;
    return Math.max(
      4,
      constantOf(context, { value: scalar(counts[axis] ?? counts[0]), span }, "a number of cells"),
    );
  });
  return { halo, fewest, arcs, inOther, turn };
}
