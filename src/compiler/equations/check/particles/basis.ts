// A basis is a function that takes where the grid's points lie within a cell (0 for nodes, 0.5 for centres,
// along each axis) and gives a particle's points, each with its weight.
import { fail, type Span } from "../../../diagnostic.js";
import { node, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf, type Location } from "../../../ir/grid.js";
import { staggerOf } from "../declarations/fields.js";
import { pureScalar, requireUnit } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { PURE, raised, type Unit } from "../state/units.js";
import { mismatch, type Operand } from "../state/values.js";

export interface BasisPoint {
  index: Expr[];
  weight: Expr;
  /** Absent if the basis gives none. */
  gradient?: Expr[];
}

export function basisAt(context: Context, basis: Operand, span: Span): (location: Location) => BasisPoint[] {
  if (basis.value.kind !== "function")
    mismatch(basis, "a basis", "give one, such as `basis.linear(markers)` after `use basis`");
  const known = new Map<Location, BasisPoint[]>();
  const axes = axesOf(context.dimension(span));
  const { tree } = context.needGrid(span);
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
      if (tree && !entry("point"))
        fail(
          "this basis counts points along each axis, which a quadtree does not",
          basis.span,
          "take `basis.linear` or `basis.nearest`, or give each point's number as `point`",
        );
      const [index, weight] = [tree ? "point" : "index", "weight"].map(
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
        index: tree
          ? [pureScalar(index, "the number of a point")]
          : perAxis(index, PURE, "the index of a basis"),
        weight: pureScalar(weight, "the weight of a basis"),
        gradient,
      };
    });
  };
  return (location) => known.get(location) ?? known.set(location, evaluate(location)).get(location)!;
}

export const FORM = "a basis gives a list of `{ index: …, weight: …, gradient: … }`";

export const shapeOf = ({ weight, gradient = [] }: BasisPoint): Expr =>
  node({ op: "shape" }, [weight, ...gradient]);
