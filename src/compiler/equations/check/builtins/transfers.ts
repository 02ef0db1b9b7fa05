// Between points and the grid: gathering, sampling and scattering, and the statements that change particles.
import { fail, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { node, TRUE } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { allNodes, CENTRES } from "../../../ir/grid.js";
import { homeOf, nearest } from "../../../ir/home.js";
import { contentsOfAll } from "../../../ir/nodal.js";
import { pointsOf } from "../../../ir/points.js";
import { expandLibrary } from "../declarations/declarations.js";
import { sampleInCell } from "../elements/element-samples.js";
import { requireUnit } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import { callQuadtree } from "../grids/tree.js";
import { basisAt, shapeOf } from "../particles/basis.js";
import { pointInBox } from "../particles/curved-points.js";
import {
  duplicateParticles,
  insertParticles,
  moveParticles,
  removeParticles,
} from "../particles/particles.js";
import type { Particles } from "../particles/particles.js";
import { scatter } from "../particles/scatter.js";
import type { Context } from "../state/context.js";
import {
  conditionOf,
  expressionsIn,
  leavesOf,
  mapItems,
  mapLeaves,
  mismatch,
  numericOf,
  scalar,
  vector,
} from "../state/values.js";
import type { Operand, Value, ValueOf } from "../state/values.js";
import { builtin, procedure, type BuiltinDefinition } from "./define.js";
import { levelOf } from "./geometry.js";

function gather(
  context: Context,
  given: Operand,
  basis: Operand,
  level: number,
  span: Span,
): ReturnType<BuiltinDefinition["apply"]> {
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

const particlesOf = (given: Operand): Particles =>
  given.value.kind === "particles"
    ? given.value
    : mismatch(given, "particles", "name a set that `particles` declared");

const change = (
  signature: string,
  apply: (context: Context, particles: Particles, given: Operand, span: Span) => void,
): BuiltinDefinition =>
  procedure(signature, (context, [set, given], span) => apply(context, particlesOf(set), given, span));

export const TRANSFERS: BuiltinDefinition[] = [
  builtin("gather(value, basis, level?)", (context, [value, basis, level], span) =>
    gather(context, value, basis, levelOf(context, level), span),
  ),
  builtin("sample(value, point, level?)", (context, [value, point, level], span) => {
    const place = requireUnit(point, context.lengthUnit, "a point");
    const dimension = context.dimension(span);
    if (place.rank === 2 || place.size !== dimension)
      mismatch(point, `a vector of ${dimension}`, "give it one coordinate for each axis");
    if (context.needGrid(span).tree) {
      if (level)
        fail(
          "a quadtree cannot be sampled across levels",
          span,
          "gather by `quadtree.from_coarser` or `quadtree.from_finer`",
        );
      const at = (leaf: Value): Value => callQuadtree(context, "sampled", [leaf, point.value], span);
      return mapLeaves(value.value, at);
    }
    const { curved } = context;
    if (
      curved?.patches &&
      (level || leavesOf(value.value).some((leaf) => leaf.kind === "numeric" && leaf.rank))
    )
      fail(
        `overlapping patches cannot be sampled ${level ? "across levels" : "for a vector or a tensor"}`,
        span,
        level ? "use the transfers of `multigrid`" : "sample scalars, such as `coordinates.to_cartesian(V)`",
      );
    const here = {
      value: vector(curved ? pointInBox(context, place.items, span) : place.items, place.unit),
      span,
    };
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
  builtin("scatter(integrand, basis, place?, combine?, otherwise?)", scatter),
  change("insert(particles, region)", (context, particles, region, span) =>
    insertParticles(context, particles, conditionOf(region), span),
  ),
  change("duplicate(particles, condition)", (context, particles, condition, span) =>
    duplicateParticles(context, particles, conditionOf(condition), span),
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
