// Points on a curved grid: where a Cartesian one lies in the box, and how particles pass between overlapping patches.
import { fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { ONE, TRUE, ZERO } from "../../../ir/expr.js";
import type { Expr, PointSet } from "../../../ir/graph.js";
import type { Curvature } from "../../../mesh/curved/curved.js";
import { metric } from "../../../mesh/metric.js";
import {
  cellsTo,
  clamp,
  firstCell,
  isInSecond,
  isWithin,
  LATERAL,
  ownCells,
  passedInOther,
} from "../../../mesh/patches/patches.js";
import type { Context } from "../state/context.js";
import type { BasisPoint } from "./basis.js";

const { add, sub, mul, div, call, constant, fieldOf, gridMeasure, not, select } = build;

interface Lodging {
  cell: Expr;
  fraction: Expr;
}

export function pointInBox(context: Context, cartesian: Expr[], span: Span): Expr[] {
  const curved = context.curved!;
  const { arcs, locate, patches } = curved;
  if (!locate)
    fail(
      "these coordinates cannot be sampled",
      span,
      "give them a `locate`, the inverse of their `position`",
    );
  const coordinates = locate(cartesian);
  const point = coordinates.map((along, axis) => mul(arcs[axis], along));
  if (!patches) return point;
  const [first, second] = [coordinates, patches.inOther(coordinates)].map((each) => cellsTo(curved, each));
  const isSecond = not(isWithin(patches.halo, first));
  return point.map((along, axis) => {
    if (!LATERAL.includes(axis)) return along;
    const passed = add(firstCell(patches.halo, isSecond, axis), select(isSecond, second[axis], first[axis]));
    return add(gridMeasure("min", axis), mul(gridMeasure("width", axis), passed));
  });
}

/** A particle's patch, and its cells from that patch's first. */
function whereIs({ cell, fraction }: PointSet, halo: number): { isSecond: Expr; passed: Expr[] } {
  const isSecond = isInSecond(fieldOf(cell[0]));
  const passed = LATERAL.map((axis) =>
    add(sub(fieldOf(cell[axis]), firstCell(halo, isSecond, axis)), fieldOf(fraction[axis])),
  );
  return { isSecond, passed };
}

/** It lies no farther than `margin` cells outside the patch. */
function lodge(halo: number, isSecond: Expr, passed: Expr[], margin: number): Lodging[] {
  return LATERAL.map((axis) => {
    const last = add(ownCells(halo, axis), constant(margin - 1));
    const cell = clamp(call("floor", passed[axis]), constant(-margin), last);
    return {
      cell: add(firstCell(halo, isSecond, axis), cell),
      fraction: clamp(sub(passed[axis], cell), ZERO, ONE),
    };
  });
}

/** Where the patches overlap, only the first is seeded. */
export function isSeeded(curved: Curvature | undefined, points: PointSet): Expr {
  if (!curved?.patches) return TRUE;
  const { halo } = curved.patches;
  const { isSecond, passed } = whereIs(points, halo);
  const isTaken = build.and(isSecond, isWithin(halo, passedInOther(curved, passed)));
  return build.and(isWithin(halo, passed), not(isTaken));
}

/** A particle whose `strides`, in cells, take it out of its patch goes to the same place in the other. */
export function crossPatches<Place extends Lodging>(
  curved: Curvature | undefined,
  points: PointSet,
  strides: Expr[],
  moved: Place[],
): Place[] {
  if (!curved?.patches) return moved;
  const { halo } = curved.patches;
  const { isSecond, passed } = whereIs(points, halo);
  const reached = passed.map((along, axis) => add(along, strides[axis]));
  const stays = isWithin(halo, reached);
  const other = lodge(halo, not(isSecond), passedInOther(curved, reached), 0);
  return moved.map((place, axis) =>
    other[axis]
      ? {
          ...place,
          cell: select(stays, place.cell, other[axis].cell),
          fraction: select(stays, place.fraction, other[axis].fraction),
        }
      : place,
  );
}

/** The points of a basis as the other patch sees them, for the particles that are near enough to reach its own points. */
export function inOtherPatch(
  curved: Curvature,
  points: PointSet,
  basis: BasisPoint[],
): { reaches: Expr; basis: BasisPoint[] } {
  const { halo } = curved.patches!;
  const { isSecond, passed } = whereIs(points, halo);
  const there = passedInOther(curved, passed);
  const lodged = lodge(halo, not(isSecond), there, halo - 1);
  const replacements = new Map(
    LATERAL.flatMap((axis): [Expr, Expr][] => [
      [fieldOf(points.cell[axis]), lodged[axis].cell],
      [fieldOf(points.fraction[axis]), lodged[axis].fraction],
    ]),
  );
  const move = build.rewriter((expr) => replacements.get(expr));
  return {
    reaches: isWithin(halo, there, halo - 1),
    basis: basis.map(({ index, weight }) => ({ index: index.map(move), weight: move(weight) })),
  };
}

/** The cells that a true length along an axis spans. */
export const cellsIn = (curved: Curvature | undefined, length: Expr, axis: number): Expr =>
  div(length, mul(metric(curved?.scales[axis] ?? ONE), gridMeasure("width", axis)));
