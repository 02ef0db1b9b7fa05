// Reductions over a quadtree, in which each point counts for the area or the length of wall that it stands for.
import * as build from "../../ir/build.js";
import { isPointwise, node, nodesOf, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { CENTRES, onNodes, type Location, type Side } from "../../ir/grid.js";
import { addendsOf, placeFor } from "../../stencils/discretise/reduction.js";
import type { Place } from "../place.js";
import type { TreeDiscretiser } from "./discretiser.js";
import { WALLED, type TreeSteps } from "./steps.js";
import { finestWidth, rowOf } from "./tree.js";

const { and, mul, div, select } = build;

export const foldOver = (fold: "sum" | "max", location: Location, term: Expr, condition: Expr): Expr =>
  node({ op: "fold", fold, box: rowOf(CENTRES), location }, [term, condition]);

export const finestArea = ({ tree }: TreeSteps): Expr => mul(finestWidth(tree, 0), finestWidth(tree, 1));

export function lowerReduction(
  discretiser: TreeDiscretiser,
  expr: ExprOf<"reduce">,
  solving: Place["solving"],
): Expr {
  const { shifter } = discretiser;
  const { reduction, side } = expr;
  const [value, region] = expr.args;
  const placeOf = (part: Expr): Place => ({
    ...placeFor(part.varying ? part : region, side, WALLED),
    solving,
  });
  const counts = (place: Place): Expr => {
    const { location } = place;
    const isOnSide = side ? shifter.isAt(discretiser.anywhere(location), side) : TRUE;
    return and(and(shifter.isPoint(location), isOnSide), discretiser.lower(region, place));
  };
  if (reduction === "once") {
    const term = discretiser.lower(value, { ...discretiser.anywhere(CENTRES), solving });
    const read = nodesOf([term], isPointwise).find((each) => each.op === "atNode");
    return node({ op: "fold", fold: "sum", box: [[0, 0]], location: read?.location }, [term, TRUE]);
  }
  if (reduction === "max") {
    const place = placeOf(value);
    return foldOver("max", place.location, discretiser.lower(value, place), counts(place));
  }

  const parts = addendsOf(value);
  const weighted = (part: Expr, place: Place): Expr => {
    const term = discretiser.lower(part, place);
    if (reduction === "sum") return select(counts(place), term, ZERO);
    const weight = side ? lengthAlong(shifter, place, side) : shifter.table("volume", place.location);
    const isCounted = side
      ? counts(place)
      : and(build.compare("lt", ZERO, weight), discretiser.lower(region, place));
    return select(isCounted, mul(weight, term), ZERO);
  };
  const total = (terms: Expr[]): Expr => foldOver("sum", placeOf(parts[0]).location, build.sum(terms), TRUE);
  const terms = parts.map((part) => weighted(part, placeOf(part)));
  if (reduction === "sum") return total(terms);
  const across = [0, 1].filter((axis) => axis !== side?.axis);
  const integral = mul(build.product(across.map((axis) => finestWidth(shifter.tree, axis))), total(terms));
  if (reduction === "integral") return integral;
  const lengthOf = (axis: number): Expr =>
    build.sub(build.gridMeasure("max", axis), build.gridMeasure("min", axis));
  if (region === TRUE) return div(integral, build.product(across.map(lengthOf)));
  return build.sum(parts.map((part, k) => div(total([terms[k]]), total([weighted(ONE, placeOf(part))]))));
}

/** A node in a corner stands for half as much. */
function lengthAlong(shifter: TreeSteps, place: Place, side: Side): Expr {
  const axis = 1 - side.axis;
  const span = shifter.table("span", place.location, axis);
  if (!onNodes(place.location, axis)) return span;
  const isCorner = build.or(
    shifter.isAt(place, { axis, high: false }),
    shifter.isAt(place, { axis, high: true }),
  );
  return select(isCorner, mul(build.constant(0.5), span), span);
}
