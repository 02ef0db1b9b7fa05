// Mapped grids: the function that bends the box, its normals, and the check that no cell is turned inside out.
import { fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { evaluate } from "../../../ir/evaluate.js";
import { node, ONE, TRUE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf } from "../../../ir/grid.js";
import { evenRule } from "../../../ir/spaces.js";
import { boxCoordinate } from "../../../mesh/metric.js";
import { byQuadrature } from "../elements/cell-reductions.js";
import { requireUnit } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { mismatch, vector, type Operand } from "../state/values.js";
import { emitEnsure } from "../statements/assertions.js";

export function readMap(context: Context, given: Operand, dimension: number): Expr[] {
  const { span } = given;
  if (given.value.kind !== "function")
    mismatch(given, "a function", "write `mapped: fn(p) = (p.x, p.y * …)`");
  const point = { value: vector(axesOf(dimension).map(boxCoordinate), context.lengthUnit), span };
  const image = {
    value: context.within({ pure: "a `grid`" }, () => invoke(context, given, [point], span)),
    span,
  };
  const { items, rank } = requireUnit(image, context.lengthUnit, "a mapped position");
  if (rank === 2 || items.length !== dimension)
    mismatch(image, `a vector of ${dimension}`, "give it one coordinate for each axis");
  const isKnown = (leaf: Expr): number | boolean | undefined =>
    leaf.op === "coordinate" ? 0.5 : context.valueNow(leaf, true);
  // Data does not change, so it is as well known as its coordinates.
  const withoutData = build.rewriter((expr, again) =>
    expr.op === "lookup" ? build.sum(expr.args.map(again)) : undefined,
  );
  if (items.some((item) => evaluate(withoutData(item), isKnown) === undefined))
    fail("this must be known before the run", span, "build it from its argument, numbers, params and data");
  return items;
}

/** Just short of the corners, where a sound cell may close to a point, as at the centre of a disc. */
const PROBES = [0.01, 0.5, 0.99];

/** Either handedness will do, as long as all cells share it. */
export function ensureUpright(context: Context, dimension: number, span: Span): void {
  const axes = axesOf(dimension);
  const inverseVolume = build.determinant(
    axes.map((row) => axes.map((axis) => build.derivative(node({ op: "withinCell", axis: row }), axis))),
  );
  const isSound = (sense: Expr): Expr =>
    build.and(
      build.compare("lt", ZERO, build.mul(sense, inverseVolume)),
      build.compare("lt", build.call("abs", inverseVolume), build.constant(Infinity)),
    );
  const perCell = (value: Expr): Expr =>
    byQuadrature(context, "max", value, { over: "each cell", condition: TRUE, rule: evenRule(PROBES) }, span);
  const votes = build.sub(
    perCell(build.asNumber(isSound(ONE))),
    perCell(build.asNumber(isSound(build.neg(ONE)))),
  );
  const sense = build.call("sign", node({ op: "reduce", reduction: "sum" }, [votes, TRUE]));
  emitEnsure(
    context,
    build.asBoolean(perCell(build.asNumber(build.not(isSound(sense))))),
    "the map turns an element inside out, or flattens it",
    "it must keep the points of the box apart and in order; make it gentler there, or use more cells",
    span,
  );
}
