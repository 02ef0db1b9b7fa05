// Integrals, assembled forms and values at points, as stencils of `cellSum`s: weighted sums over the points of a cell.
import * as build from "../../ir/build.js";
import { isPointwise, node, nodesOf, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Domain, Expr, ExprOf, Point, Table } from "../../ir/graph.js";
import { axesOf, CENTRES, N, onNodes, wholeBox, type Location } from "../../ir/grid.js";
import { before } from "../../ir/kernel.js";
import { combinations, shapeAt, spread, tableOf } from "../../ir/spaces.js";
import { isInside, LENIENT, placeOver, type InCell, type Place } from "../../mesh/place.js";
import { slopeThroughMarks } from "./cell-geometry.js";
import type { Discretiser } from "./discretiser.js";
import { readStandIn } from "./read-field.js";
import { meanCellSize, volumeWeight } from "./reduction.js";

export type WeightedTerm = [table: Table, value: Expr];

export function cellSum(
  terms: WeightedTerm[],
  offset: number[],
  fold: "sum" | "max" = "sum",
  group = 0,
): Expr {
  const byTable = new Map<Table, Expr>();
  const join = fold === "sum" ? build.add : (a: Expr, b: Expr): Expr => build.call("max", a, b);
  for (const [table, value] of terms) {
    if (fold === "sum" && (value === ZERO || !table.weights.some(Boolean))) continue;
    byTable.set(table, byTable.has(table) ? join(byTable.get(table)!, value) : value);
  }
  if (!byTable.size) return ZERO;
  return node({ op: "cellSum", fold, tables: [...byTable.keys()], offset, group }, [...byTable.values()]);
}

/** Where in a cell an integral is taken, in which cells, and what each weight is multiplied by. */
interface Patch {
  table: Table;
  inCell: InCell;
  counts: Expr;
  measure: Expr;
}

/** A cell takes its own test functions on all its faces. Without those, each face is taken once. */
export function patchesOf({ geometry, periodic }: Discretiser, domain: Domain, isTested: boolean): Patch[] {
  const dimension = periodic.length;
  if (domain.over === "nodes") {
    const { shapes, kinds } = domain.space;
    const share = (kind: number): number =>
      0.5 ** axesOf(dimension).filter((axis) => onNodes(kinds[kind].location, axis)).length;
    const volumes = kinds.map(({ location }) => geometry.volumeAtNodes(location));
    return [...new Set(volumes)].map((measure) => {
      const alike = shapes.filter(({ kind }) => volumes[kind] === measure);
      const table = tableOf(
        alike.map(({ point }) => point),
        alike.map(({ kind }) => share(kind)),
      );
      return { table, inCell: { isTested }, counts: TRUE, measure };
    });
  }
  if (domain.over === "cells")
    return [
      { table: spread(domain.rule, dimension), inCell: { isTested }, counts: TRUE, measure: geometry.volume },
    ];
  const isInterior = domain.over === "faces";
  const faces =
    domain.over === "side"
      ? [domain.side]
      : axesOf(dimension).flatMap((axis) =>
          (isTested ? [false, true] : [true]).map((high) => ({ axis, high })),
        );
  return faces.map((face) => {
    const isOutermost = face.high ? build.not(before(face.axis, N - 1)) : before(face.axis, 1);
    return {
      table: spread(domain.rule, dimension, face),
      inCell: { face, isInterior, isTested },
      counts: !isInterior ? isOutermost : periodic[face.axis] ? TRUE : build.not(isOutermost),
      measure: geometry.area(face.axis),
    };
  });
}

export function lowerIn(
  discretiser: Discretiser,
  expr: Expr,
  inCell: InCell,
  { solving, equation }: Place,
): Expr {
  const cells = placeOver(CENTRES, wholeBox(CENTRES, discretiser.periodic));
  return discretiser.lower(expr, { ...cells, solving, equation, inCell });
}

function overCell(
  discretiser: Discretiser,
  value: Expr,
  fold: "sum" | "max",
  domain: Domain,
  place: Place,
): Expr {
  const terms = patchesOf(discretiser, domain, false).map(
    ({ table, inCell, counts, measure }): WeightedTerm => {
      const term = lowerIn(discretiser, value, inCell, place);
      return fold === "sum"
        ? [table, build.select(counts, build.mul(measure, term), ZERO)]
        : [table, build.select(counts, term, build.constant(-Infinity))];
    },
  );
  return cellSum(
    terms,
    discretiser.periodic.map(() => 0),
    fold,
  );
}

export function lowerQuadrature(discretiser: Discretiser, expr: ExprOf<"quadrature">, place: Place): Expr {
  const { fold, domain, args } = expr;
  const term = overCell(discretiser, args[0], fold, domain, place);
  // Cells with no point in the region are left out, rather than taken for a fault.
  const counts = fold === "max" ? build.not(build.compare("eq", term, build.constant(-Infinity))) : TRUE;
  return node({ op: "fold", fold, box: wholeBox(CENTRES, discretiser.periodic) }, [term, counts]);
}

/** A stencil that holds at every point of a location, as read from a place. */
function seenFrom(discretiser: Discretiser, value: Expr, location: Location, place: Place): Expr {
  return readStandIn(discretiser, "an element field", location, { ...place, strict: LENIENT }, (offset) =>
    discretiser.shifter.shiftBy(value, offset),
  );
}

export function lowerOverCell(discretiser: Discretiser, expr: ExprOf<"overCell">, place: Place): Expr {
  const value = overCell(discretiser, expr.args[0], expr.fold, { over: "cells", rule: expr.rule }, place);
  return seenFrom(discretiser, value, CENTRES, place);
}

/** Whether the cell that lies `offset` behind a point of this location is part of the grid. */
function exists({ periodic }: Discretiser, location: Location, offset: number[]): Expr {
  const ranges = wholeBox(location, periodic);
  return isInside(
    ranges,
    ranges.map((range, axis) => (periodic[axis] ? range : [offset[axis], N - 1 + offset[axis]])),
  );
}

export function lowerAssembled(discretiser: Discretiser, expr: ExprOf<"assembled">, place: Place): Expr {
  const { space, kind, domains, perVolume, args } = expr;
  const factors = domains.flatMap((domain, index) =>
    patchesOf(discretiser, domain, true).flatMap(({ table, inCell, counts, measure }) => {
      const integrand = lowerIn(discretiser, args[index], inCell, place);
      return ownTestsIn(integrand).map((test) => {
        const factor = slopeThroughMarks((leaf) => (leaf === test ? ONE : ZERO))(integrand);
        return { table, orders: test.orders, value: build.select(counts, build.mul(measure, factor), ZERO) };
      });
    }),
  );
  const { location } = space.kinds[kind];
  const parts = space.shapes
    .filter((shape) => shape.kind === kind)
    .map((shape) => {
      const terms = factors.map(({ table: { points, weights }, orders, value }): WeightedTerm => [
        tableOf(
          points,
          points.map((point, at) => weights[at] * shapeAt(shape, orders, point)),
        ),
        value,
      ]);
      const part = cellSum(
        terms,
        shape.offset.map((cells) => 0 - cells),
      );
      return build.select(exists(discretiser, location, shape.offset), part, ZERO);
    });
  const axes = axesOf(discretiser.periodic.length);
  const share = volumeWeight(
    discretiser,
    placeOver(location, wholeBox(location, discretiser.periodic)),
    axes,
  );
  const volume = build.mul(share, meanCellSize(discretiser, axes));
  const total = build.sum(parts);
  return seenFrom(discretiser, perVolume ? build.div(total, volume) : total, location, place);
}

export const ownTestsIn = (integrand: Expr): ExprOf<"testValue">[] =>
  nodesOf([integrand], isPointwise).filter(
    (each): each is ExprOf<"testValue"> => each.op === "testValue" && !each.cell.some(Boolean),
  );

/** One cell's value at a point of its own. */
export function lowerAtCellPoint(discretiser: Discretiser, expr: Expr, point: Point, place: Place): Expr {
  const value = lowerIn(discretiser, expr, {}, place);
  return cellSum(
    [[tableOf([point], [1]), value]],
    point.map(() => 0),
  );
}

/** At a point that cells may share, it is the mean of their values. */
export function lowerAtPoint(
  discretiser: Discretiser,
  expr: Expr,
  location: Location,
  point: Point,
  place: Place,
): Expr {
  const { shifter, periodic } = discretiser;
  if (expr.op === "element" && (expr.space.continuous || !location)) {
    const { shapes, kinds } = expr.space;
    const terms = shapes.map((shape) => {
      const weight = shapeAt(
        shape,
        point.map(() => 0),
        point,
      );
      const home = kinds[shape.kind].location;
      const whole = { ...placeOver(home, wholeBox(home, periodic)), solving: place.solving };
      const value = weight ? discretiser.lower(expr.args[shape.kind], whole) : ZERO;
      return build.mul(build.constant(weight), shifter.shiftBy(value, shape.offset));
    });
    return seenFrom(discretiser, build.sum(terms), location, place);
  }
  const offsets = combinations(point.map((_, axis) => (onNodes(location, axis) ? [0, 1] : [0])));
  const parts = offsets.map((offset) => {
    const value = lowerAtCellPoint(
      discretiser,
      expr,
      point.map((part, axis) => part + offset[axis]),
      place,
    );
    const there = shifter.shiftBy(
      value,
      offset.map((cells) => 0 - cells),
    );
    return [there, ONE].map((part) => build.select(exists(discretiser, location, offset), part, ZERO));
  });
  const [total, count] = [0, 1].map((index) => build.sum(parts.map((part) => part[index])));
  return seenFrom(discretiser, build.div(total, count), location, place);
}
