// Between points and the grid. A basis is a function that takes where the grid's points lie within a cell
// (0 for nodes, 0.5 for centres, along each axis) and gives a particle's points, each with its weight.
import { fail, type Span } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { differentiator } from "../../ir/differentiate.js";
import { node, nodesOf, ONE, TRUE, ZERO, type Expr } from "../../ir/expr.js";
import { allNodes, axesOf, CENTRES, type Location } from "../../ir/grid.js";
import { homeOf, nearest } from "../../ir/home.js";
import { contentsOfAll } from "../../ir/nodal.js";
import { pointsAmong, pointsOf } from "../../ir/points.js";
import { pureScalar, requireUnit } from "../arithmetic.js";
import { invoke } from "../calls.js";
import type { Context } from "../context.js";
import { expandLibrary } from "../declarations.js";
import { sampleInCell } from "../element-samples.js";
import { componentAt, locate, placeIn, staggerOf } from "../fields.js";
import { insertParticles, moveParticles, removeParticles, type Particles } from "../particles.js";
import { PURE, raised, type Unit } from "../units.js";
import {
  conditionOf,
  expressionsIn,
  mapItems,
  mapLeaves,
  mismatch,
  numericOf,
  scalar,
  vector,
} from "../values.js";
import type { Builtin, Operand, Value, ValueOf } from "../values.js";
import { builtin, procedure } from "./define.js";
import { levelOf } from "./geometry.js";

interface BasisPoint {
  index: Expr[];
  weight: Expr;
  /** Absent if the basis gives none. */
  gradient?: Expr[];
}

function basisAt(context: Context, basis: Operand, span: Span): (location: Location) => BasisPoint[] {
  if (basis.value.kind !== "function")
    mismatch(basis, "a basis", "give one, such as `basis.linear(markers)` after `use basis`");
  const known = new Map<Location, BasisPoint[]>();
  const axes = axesOf(context.dimension(span));
  const evaluate = (location: Location): BasisPoint[] => {
    const stagger = staggerOf(location, axes.length);
    const wantsParticles =
      basis.value.kind === "function" && basis.value.parameters[0]?.name.text === "particles";
    const listed = wantsParticles ? basis.value : invoke(context, basis, [{ value: stagger, span }], span);
    if (listed.kind === "function")
      fail(
        "this basis has not been given its particles",
        basis.span,
        "write it as in `basis.linear(markers)`",
      );
    if (listed.kind !== "list" || !listed.items.length)
      fail("this basis gives no list of points", basis.span, FORM);
    return listed.items.map((item) => {
      const entry = (key: string): Operand | undefined => {
        const value = item.kind === "record" ? item.entries.get(key) : undefined;
        return value && { value, span: basis.span };
      };
      const [index, weight] = ["index", "weight"].map(
        (key) => entry(key) ?? fail(`a point of this basis has no \`${key}\``, basis.span, FORM),
      );
      const perAxis = (given: Operand, unit: Unit, what: string): Expr[] => {
        const { rank, items, bare } = requireUnit(given, unit, what);
        if (bare) return axes.map(() => ZERO);
        return rank === 1 && items.length === axes.length
          ? items
          : fail(`${what} must be a vector of ${axes.length}`, basis.span, FORM);
      };
      const gradient =
        entry("gradient") &&
        perAxis(entry("gradient")!, raised(context.lengthUnit, -1), "the gradient of a basis");
      return {
        index: perAxis(index, PURE, "the index of a basis"),
        weight: pureScalar(weight, "the weight of a basis"),
        gradient,
      };
    });
  };
  return (location) => known.get(location) ?? known.set(location, evaluate(location)).get(location)!;
}

const FORM = "a basis gives a list of `{ index: …, weight: …, gradient: … }`";

const shapeOf = ({ weight, gradient = [] }: BasisPoint): Expr => node({ op: "shape" }, [weight, ...gradient]);

function gather(
  context: Context,
  given: Operand,
  basis: Operand,
  level: number,
  span: Span,
): ReturnType<Builtin["apply"]> {
  const pointsAt = basisAt(context, basis, span);
  const everyAxis = allNodes(context.dimension(span));
  return mapLeaves(given.value, (leaf) =>
    mapItems(numericOf({ ...given, value: leaf }), (item) => {
      if (pointsOf(item))
        fail("this is already at the particles", given.span, "`gather` takes a value on the grid");
      if (!item.varying && !level) return item;
      const home = homeOf(item);
      const location = nearest(home, home.fixed ? CENTRES : everyAxis) & everyAxis;
      const points = pointsAt(location);
      const total = build.sum(
        points.map((point) =>
          build.mul(shapeOf(point), node({ op: "gather", location, level }, [item, ...point.index])),
        ),
      );
      if (level && pointsOf(total))
        fail(
          "particles cannot gather from another level",
          span,
          "bring the value to the model's own grid first",
        );
      const isOnePoint = points.every(({ index, weight }) =>
        [...index, weight].every((part) => !part.varying),
      );
      return isOnePoint ? node({ op: "reduce", reduction: "once" }, [total, TRUE]) : total;
    }),
  );
}

/** The integrand is evaluated once, for a stand-in, and taken apart into the factors of w and of its gradient. */
function scatter(
  context: Context,
  integrand: Operand,
  basis: Operand,
  where: Operand | undefined,
  span: Span,
): ReturnType<Builtin["apply"]> {
  if (integrand.value.kind !== "function")
    mismatch(integrand, "a function of the basis", "write `scatter(fn(w) = w * mass, basis)`");
  const place = where ? placeIn(where) : "nodes";
  const dimension = context.dimension(span);
  const pointsAt = basisAt(context, basis, span);
  const w = node({ op: "shape" }, [
    build.constant(context.here.calls.length + 0.5),
    node({ op: "normal", axis: 0 }),
  ]);
  const standIns = [w, ...axesOf(dimension).map((axis) => build.derivative(w, axis))];
  const involves = (expr: Expr): boolean => nodesOf([expr]).includes(w);
  const opened = build.rewriter((expr, again) =>
    expr.op === "term" && involves(expr) ? again(expr.args[0]) : undefined,
  );

  return mapLeaves(invoke(context, integrand, [{ value: scalar(w), span }], span), (leaf) => {
    const value = numericOf({ ...integrand, value: leaf });
    return mapItems(value, (item, at) => {
      const factors = standIns.map((standIn) =>
        differentiator((part) => (part === standIn ? ONE : ZERO))(opened(item)),
      );
      const rest = build.rewriter((part) => (standIns.includes(part) ? ZERO : undefined))(opened(item));
      if (factors.some(involves) || rest !== ZERO) {
        fail(
          "each term here must be a multiple of `w` or of `grad(w)`",
          integrand.span,
          "write it as in `fn(w) = w * force - stress * grad(w)`",
        );
      }
      if (item === ZERO) return ZERO;
      const location = locate(place, componentAt(value, at), dimension, where?.span ?? span);
      const args = pointsAt(location).flatMap(({ index, weight, gradient }) => {
        if (!gradient && factors.slice(1).some((factor) => factor !== ZERO))
          fail("this basis has no `gradient`", basis.span, FORM);
        return [
          ...index,
          build.sum([weight, ...(gradient ?? [])].map((part, k) => build.mul(factors[k], part))),
        ];
      });
      const points =
        pointsAmong(args) ??
        fail(
          "this basis does not depend on any particles",
          basis.span,
          "build its index from `particles.cell`",
        );
      return node({ op: "scatter", points, location }, args);
    });
  });
}

const particlesOf = (given: Operand): Particles =>
  given.value.kind === "particles"
    ? given.value
    : mismatch(given, "particles", "name a set that `particles` declared");

const change = (
  signature: string,
  apply: (context: Context, particles: Particles, given: Operand, span: Span) => void,
): Builtin =>
  procedure(signature, (context, [set, given], span) => apply(context, particlesOf(set), given, span));

export const TRANSFERS: Builtin[] = [
  builtin("gather(value, basis, level?)", (context, [value, basis, level], span) =>
    gather(context, value, basis, levelOf(context, level), span),
  ),
  builtin("sample(value, point, level?)", (context, [value, point, level], span) => {
    const place = requireUnit(point, context.lengthUnit, "a point");
    const dimension = context.dimension(span);
    if (place.rank === 2 || place.size !== dimension)
      mismatch(point, `a vector of ${dimension}`, "give it one coordinate for each axis");
    const here = { value: vector(place.items, place.unit), span };
    const library = (name: string, ...given: Operand[]): Operand => ({
      value: invoke(context, { value: expandLibrary(context, "basis").own(name, span)!, span }, given, span),
      span,
    });
    const linearly = (given: Operand): Value =>
      gather(
        context,
        given,
        library("_around", here, ...(level ? [level] : [])),
        levelOf(context, level),
        span,
      );
    if (context.needGrid(span).map)
      fail(
        "a mapped grid cannot be sampled",
        span,
        "reduce over a side or a small region instead, as in `mean(T, top and x < 0.1)`",
      );
    if (level || !contentsOfAll(expressionsIn(value.value)).isInCells) return linearly(value);

    const found = library("_within", here).value as ValueOf<"record">;
    const [position, cell, fraction, widths] = ["position", "cell", "fraction", "widths"].map((key) =>
      expressionsIn(found.entries.get(key)!),
    );
    const plain = (item: Expr): Expr => expressionsIn(linearly({ ...value, value: scalar(item) }))[0];
    return mapLeaves(value.value, (leaf) =>
      mapItems(numericOf({ ...value, value: leaf }), (item) => {
        const total = sampleInCell(item, { position, cell, fraction, widths }, plain);
        const isOnePoint = total.varying && place.items.every((part) => !part.varying);
        return isOnePoint ? node({ op: "reduce", reduction: "once" }, [total, TRUE]) : total;
      }),
    );
  }),
  builtin("scatter(integrand, basis, place?)", (context, [integrand, basis, place], span) =>
    scatter(context, integrand, basis, place, span),
  ),
  change("insert(particles, region)", (context, particles, region, span) =>
    insertParticles(context, particles, conditionOf(region), span),
  ),
  change("remove(particles, condition)", (context, particles, region, span) =>
    removeParticles(context, particles, conditionOf(region), span),
  ),
  change("move(particles, displacement)", (context, particles, given, span) => {
    const dimension = context.dimension(span);
    if (numericOf(given, 1).size !== dimension)
      mismatch(given, `a vector of ${dimension}`, "give it one component for each axis");
    moveParticles(context, particles, requireUnit(given, context.lengthUnit, "a displacement").items, span);
  }),
];
