// Reductions become folds over the points where their operands live.
import * as build from "../../ir/build.js";
import { node, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { allNodes, axesOf, CENTRES, hull, N, onNodes, wholeBox, type Box, type Side } from "../../ir/grid.js";
import { homeOf, nearest } from "../../ir/home.js";
import { sizeFactor } from "../../mesh/metric.js";
import { choose, isInside, narrowed, placeOver, withRange, type Place } from "../../mesh/place.js";
import type { Discretiser } from "./discretiser.js";

export function lowerReduction(
  discretiser: Discretiser,
  expr: ExprOf<"reduce">,
  solving: Place["solving"],
): Expr {
  const { periodic } = discretiser;
  const { reduction, side } = expr;
  const [value, region] = expr.args;
  const placeOf = (part: Expr): Place => ({
    ...placeFor(part.varying ? part : region, side, periodic),
    solving,
  });

  if (reduction === "once") {
    const box: Box = periodic.map(() => [0, 0]);
    return node({ op: "fold", fold: "sum", box }, [
      discretiser.lower(value, { ...placeOver(CENTRES, box), solving }),
      TRUE,
    ]);
  }
  if (reduction === "max") {
    const place = placeOf(value);
    const condition = build.and(ownedAt(discretiser, place), discretiser.lower(region, place));
    const term = discretiser.lower(value, { ...place, ranges: narrowed(place.ranges, condition, true) });
    return node({ op: "fold", fold: "max", box: place.ranges }, [term, condition]);
  }

  const across = periodic.map((_, axis) => axis).filter((axis) => axis !== side?.axis);
  const parts = addendsOf(value);
  const total = (values: Expr[], places = parts.map(placeOf), isFixed?: true): Expr => {
    const box = hull(places.map((place) => place.ranges));
    const terms = values.map((part, index) => {
      const place = places[index];
      const weight = reduction === "sum" ? ONE : volumeWeight(discretiser, place, across);
      const inside = (at: Place): Expr => build.mul(weight, discretiser.lower(part, at));
      return build.select(
        build.and(isInside(box, place.ranges), ownedAt(discretiser, place)),
        choose(place, discretiser.lower(region, place), inside, () => ZERO),
        ZERO,
      );
    });
    return node({ op: "fold", fold: "sum", box, ...(isFixed && { isFixed }) }, [build.sum(terms), TRUE]);
  };
  if (reduction === "sum") return total(parts);
  if (reduction === "integral") return build.mul(meanCellSize(discretiser, across), total(parts));
  if (region === TRUE && !discretiser.curved) return build.div(total(parts), cellCount(across));
  // The terms of an inner product share one volume, or it would not be symmetric.
  if (region === TRUE)
    return build.div(total(parts), total([ONE], [placeOf(parts.length > 1 ? ONE : parts[0])], true));
  // Each addend has its own points, so its own share of the region.
  const only = (index: number, part: Expr): Expr[] =>
    parts.map((_, other) => (other === index ? part : ZERO));
  return build.sum(parts.map((part, index) => build.div(total(only(index, part)), total(only(index, ONE)))));
}

export function placeFor(expr: Expr, side: Side | undefined, periodic: boolean[]): Place {
  const home = nearest(homeOf(expr), CENTRES) & allNodes(periodic.length);
  if (!side) return placeOver(home, wholeBox(home, periodic));
  const location = home | (1 << side.axis);
  const wall = side.high && !periodic[side.axis] ? N : 0;
  return withRange(placeOver(location, wholeBox(location, periodic)), side.axis, [wall, wall]);
}

/** The terms of a `dot` are summed each at its own points, so that it is a true inner product. */
export function addendsOf(expr: Expr): Expr[] {
  const known = new Map<Expr, Expr[] | undefined>();
  const split = (part: Expr): Expr[] | undefined => {
    if (!known.has(part)) known.set(part, splitOnce(part, split));
    return known.get(part);
  };
  return split(expr) ?? [expr];
}

function splitOnce(expr: Expr, split: (part: Expr) => Expr[] | undefined): Expr[] | undefined {
  const [a, b] = expr.args;
  if (expr.op === "term") return [a];
  if (expr.op === "add" || expr.op === "sub") {
    if (!split(a) && !split(b)) return undefined;
    const second = split(b) ?? [b];
    return mergeByHome([...(split(a) ?? [a]), ...(expr.op === "sub" ? second.map(build.neg) : second)]);
  }
  if (expr.op === "mul" && !a.varying) return split(b)?.map((part) => build.mul(a, part));
  const keepsSum =
    expr.op === "neg" || expr.op === "wide" || expr.op === "frozen" || (expr.op === "div" && !b.varying);
  return keepsSum ? split(a)?.map((part) => build.rebuild(expr, expr.args.with(0, part))) : undefined;
}

function mergeByHome(parts: Expr[]): Expr[] {
  const merged = new Map<string, Expr>();
  for (const part of parts) {
    const { fixed, nodes } = homeOf(part);
    const key = `${fixed},${nodes}`;
    merged.set(key, build.add(merged.get(key) ?? ZERO, part));
  }
  return [...merged.values()];
}

export const cellCount = (axes: number[]): Expr =>
  build.product(axes.map((axis) => build.gridMeasure("cells", axis)));

export const meanCellSize = ({ curved }: Discretiser, axes: number[]): Expr =>
  build.mul(curved?.thickness ?? ONE, build.product(axes.map((axis) => build.gridMeasure("width", axis))));

/** False in the halo of a patch. */
export const ownedAt = ({ curved }: Discretiser, { location }: Place): Expr =>
  curved?.patches ? node({ op: "owned", location }) : TRUE;

/** What a point stands for along some axes, in cells of the mean width. A node on a wall has half a cell. */
export function volumeWeight(discretiser: Discretiser, place: Place, axes: number[]): Expr {
  const { location, ranges } = place;
  const along = (axis: number): Expr => {
    const { periodic, stretch } = discretiser.axes[axis];
    const isWhole =
      periodic || !onNodes(location, axis) ? TRUE : isInside(ranges, ranges.with(axis, [1, N - 1]));
    const width = stretch
      ? build.div(discretiser.widthAt(place, axis), build.gridMeasure("width", axis))
      : ONE;
    return build.mul(width, build.select(isWhole, ONE, build.constant(0.5)));
  };
  const { curved, periodic } = discretiser;
  const across = axesOf(periodic.length).find((axis) => !axes.includes(axis));
  const bent = curved ? discretiser.lower(sizeFactor(curved, across), place) : ONE;
  const share = curved?.patches ? node({ op: "share", location }) : ONE;
  return build.product([...axes.map(along), bent, share].filter((weight) => weight !== ONE));
}
