// `scatter`: the sum of the particles' terms at each point of the grid, or the greatest or least of them.
import { fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { differentiator } from "../../../ir/differentiate.js";
import { findAll, node, nodesOf, ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf } from "../../../ir/grid.js";
import { pointsAmong } from "../../../ir/points.js";
import { UNREACHED } from "../../../ir/scatter.js";
import { componentAt, locate, placeIn } from "../declarations/fields.js";
import { alike, itemByItem } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { bareZero, mapItems, mapLeaves, mismatch, numericOf, scalar } from "../state/values.js";
import type { Operand, Value } from "../state/values.js";
import { basisAt, FORM, shapeOf, type BasisPoint } from "./basis.js";
import { inOtherPatch } from "./curved-points.js";

type Combination = "sum" | "max" | "min";

/** The integrand is evaluated once, for a stand-in `w`, which each point of the basis then replaces. */
export function scatter(
  context: Context,
  [integrand, basis, where, combine, otherwise]: Operand[],
  span: Span,
): Value {
  if (integrand.value.kind !== "function")
    mismatch(integrand, "a function of the basis", "write `scatter(fn(w) = w * mass, basis)`");
  const how = combine ? combinationIn(combine) : "sum";
  if (otherwise && how === "sum")
    fail(
      "a sum takes no `otherwise`",
      otherwise.span,
      "it is 0 where there are no particles; `otherwise` goes with `combine: max` or `min`",
    );
  const place = where ? placeIn(where) : "nodes";
  const dimension = context.dimension(span);
  const pointsAt = basisAt(context, basis, span);
  const w = node({ op: "shape" }, [
    build.constant(context.here.calls.length + 0.5),
    node({ op: "normal", axis: 0 }),
  ]);
  const signed = (value: Expr): Expr => (how === "min" ? build.neg(value) : value);

  const combined = mapLeaves(invoke(context, integrand, [{ value: scalar(w), span }], span), (leaf) => {
    const value = numericOf({ ...integrand, value: leaf });
    return mapItems(value, (item, at) => {
      if (how === "sum" && item === ZERO) return ZERO;
      const termAt =
        how === "sum" ? linearTerms(item, w, dimension, integrand, basis) : anyTerms(signed(item), w);
      const location = locate(place, componentAt(value, at), dimension, where?.span ?? span);
      const args = pointsAt(location).flatMap((point) => [...point.index, termAt(point)]);
      if (findAll([item], "derivative").some((slope) => nodesOf([slope]).includes(w)))
        context.refuseIfCurved("a curved grid has no `grad(w)`", integrand.span, "scatter a multiple of `w`");
      const points =
        pointsAmong(args) ??
        fail(
          "this basis does not depend on any particles",
          basis.span,
          "build its index from `particles.cell`",
        );
      if (context.curved?.patches) {
        if (value.rank) {
          const hint = "scatter its Cartesian components, from `coordinates.to_cartesian`";
          fail("only a scalar can be scattered onto overlapping patches", integrand.span, hint);
        }
        const other = inOtherPatch(context.curved, points, pointsAt(location));
        const none = how === "sum" ? ZERO : build.constant(UNREACHED);
        args.push(
          ...other.basis.flatMap((point) => [
            ...point.index,
            build.select(other.reaches, termAt(point), none),
          ]),
        );
      }
      return node({ op: "scatter", points, location, greatest: how !== "sum" }, args);
    });
  });
  if (how === "sum") return combined;

  // The gaps are filled before any averaging to another place.
  const filled = (greatest: Expr, fallback: Expr): Expr => {
    if (greatest.op !== "scatter") return fallback;
    const isReached = build.compare("lt", build.constant(UNREACHED), greatest);
    return node({ op: "located", location: greatest.location }, [
      build.select(isReached, signed(greatest), fallback),
    ]);
  };
  return itemByItem(
    { ...integrand, value: combined },
    otherwise ?? { value: bareZero(), span },
    (found, fallback) => alike(context, found, fallback, filled),
  );
}

function combinationIn({ value, span }: Operand): Combination {
  const name = value.kind === "builtin" ? value.name : undefined;
  return name === "sum" || name === "max" || name === "min"
    ? name
    : fail(
        "terms cannot be combined by this",
        span,
        "write `combine: sum`, `combine: max` or `combine: min`",
      );
}

const anyTerms =
  (item: Expr, w: Expr) =>
  (point: BasisPoint): Expr =>
    build.rewriter((part) => (part === w ? shapeOf(point) : undefined))(item);

/** Takes the item apart into the factors of w and of its gradient. */
function linearTerms(
  item: Expr,
  w: Expr,
  dimension: number,
  integrand: Operand,
  basis: Operand,
): (point: BasisPoint) => Expr {
  const standIns = [w, ...axesOf(dimension).map((axis) => build.derivative(w, axis))];
  const involves = (expr: Expr): boolean => nodesOf([expr]).includes(w);
  const opened = build.rewriter((expr, again) =>
    expr.op === "term" && involves(expr) ? again(expr.args[0]) : undefined,
  )(item);
  const factors = standIns.map((standIn) =>
    differentiator((part) => (part === standIn ? ONE : ZERO))(opened),
  );
  const rest = build.rewriter((part) => (standIns.includes(part) ? ZERO : undefined))(opened);
  if (factors.some(involves) || rest !== ZERO) {
    fail(
      "each term here must be a multiple of `w` or of `grad(w)`",
      integrand.span,
      "write it as in `fn(w) = w * force - stress * grad(w)`",
    );
  }
  return ({ weight, gradient }) => {
    if (!gradient && factors.slice(1).some((factor) => factor !== ZERO))
      fail("this basis has no `gradient`", basis.span, FORM);
    return build.sum([weight, ...(gradient ?? [])].map((part, k) => build.mul(factors[k], part)));
  };
}
