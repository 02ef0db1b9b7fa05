// `scatter`: the sum of the particles' terms at each point of the grid, or the greatest or least of them.
import { fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { differentiator } from "../../../ir/differentiate.js";
import { node, nodesOf, ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { pointsAmong } from "../../../ir/points.js";
import type { Grid } from "../../../ir/program.js";
import { UNREACHED } from "../../../../contract/constants.js";
import { spotOf } from "../../../mesh/points.js";
import { componentAt, locate, placeIn } from "../declarations/fields.js";
import { alike, itemByItem } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { bareZero, entryOf, mapItems, mapLeaves, mismatch, numericOf, scalar } from "../state/values.js";
import type { Numeric, Operand, Value } from "../state/values.js";
import { basisAt, FORM, seenFrom, shapeOf, slopesOf, type BasisPoint } from "./basis.js";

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
  const grid = context.needGrid(span);
  const pointsAt = basisAt(context, basis, span);
  const w = node({ op: "shape" }, [
    build.constant(context.here.calls.length + 0.5),
    node({ op: "normal", axis: 0 }),
  ]);
  const signed = (value: Expr): Expr => (how === "min" ? build.neg(value) : value);

  const combined = mapLeaves(invoke(context, integrand, [{ value: scalar(w), span }], span), (leaf) => {
    const value = numericOf({ ...integrand, value: leaf });
    const termOf = (item: Expr): ((point: BasisPoint) => Expr) =>
      how === "sum" ? linearTerms(item, w, grid, integrand, basis) : anyTerms(signed(item), w, grid);
    return mapItems(value, (item, at) => {
      if (how === "sum" && item === ZERO && !(value.rank && grid.topology.patches > 1)) return ZERO;
      const location = locate(place, componentAt(value, at), dimension, where?.span ?? span);
      const [own, termAt] = [pointsAt(location), termOf(item)];
      const args = own.flatMap((point) => [...point.index, termAt(point)]);
      const points =
        pointsAmong(args) ??
        fail(
          "this basis does not depend on any particles",
          basis.span,
          "build its index from `particles.cell`",
        );
      const shared = own.filter(({ isLocal }) => !isLocal);
      const views = shared.length ? grid.topology.seam.views(spotOf(points)) : [];
      const isTurned = views.length > 0 && value.rank > 0 && value.size === dimension;
      if (isTurned && how !== "sum") {
        const hint = "take that of each Cartesian component, from `coordinates.to_cartesian`";
        fail(`the \`${how}\` of each component would mix the axes of the patches`, integrand.span, hint);
      }
      const none = how === "sum" ? ZERO : build.constant(UNREACHED);
      for (const view of views) {
        const termThere = isTurned ? termOf(turned(value, componentAt(value, at), view.turn)) : termAt;
        for (const point of seenFrom(grid, points, view, shared))
          args.push(...point.index, build.select(view.reaches, termThere(point), none));
      }
      return node({ op: "scatter", points, location, greatest: how !== "sum", isTurned }, args);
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

/** A component along the axes of another patch. Those of a symmetric tensor stay equal. */
function turned(value: Numeric, component: number[], turn: Expr[][]): Expr {
  const along = (axis: number, item: (own: number) => Expr): Expr =>
    build.sum(turn.map((cosines, own) => build.mul(cosines[axis], item(own))));
  if (value.rank === 1) return along(component[0], (own) => value.items[own]);
  const isSymmetric = turn.every((_, i) =>
    turn.every((_, j) => entryOf(value, i, j) === entryOf(value, j, i)),
  );
  const [row, column] = isSymmetric ? component.toSorted() : component;
  return along(row, (i) => along(column, (j) => entryOf(value, i, j)));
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
  (item: Expr, w: Expr, { geometry }: Grid) =>
  (point: BasisPoint): Expr =>
    build.rewriter((part) => (part === w ? shapeOf(point, geometry) : undefined))(item);

/** Takes the item apart into the factors of w and of its gradient. */
function linearTerms(
  item: Expr,
  w: Expr,
  { axes, geometry }: Grid,
  integrand: Operand,
  basis: Operand,
): (point: BasisPoint) => Expr {
  const standIns = [w, ...axes.map((_, axis) => build.derivative(w, axis))];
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
  return (point) => {
    if (!point.gradient && factors.slice(1).some((factor) => factor !== ZERO))
      fail("this basis has no `gradient`", basis.span, FORM);
    return build.sum(slopesOf(point, geometry).map((part, k) => build.mul(factors[k], part)));
  };
}
