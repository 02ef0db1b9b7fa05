// Boundary conditions on a quadtree. As in a box, the value on or past a side is worked out on the spot.
import { fail } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { FALSE, findAll, isPointwise, node, nodesOf, ZERO } from "../../ir/expr.js";
import type { Buffer, Condition, Expr } from "../../ir/graph.js";
import { N, onNodes, sideName, type Side } from "../../ir/grid.js";
import { conditionOn, DIFFERENCED, LENIENT, withRange, type Place } from "../place.js";
import type { TreeDiscretiser } from "./discretiser.js";
import { loadOf } from "./tree.js";

const { add, sub, mul, div, neg, constant, select } = build;

const pinned = (place: Place, { axis, high }: Side): Place => withRange(place, axis, high ? [N, N] : [0, 0]);

/** Those that fix the value at points of the field that lie on a side, the earlier axis first. */
export const fixingConditions = ({ conditions, location }: Buffer): Condition[] =>
  conditions
    .filter(({ side, slope }) => slope === ZERO && onNodes(location, side.axis))
    .sort((a, b) => a.side.axis - b.side.axis);

function termsOf(discretiser: TreeDiscretiser, condition: Condition, place: Place): Expr[] {
  if (condition.nonlinear)
    fail(
      "a quadtree cannot have a nonlinear boundary condition",
      condition.span,
      "lag it in a field of its own",
    );
  if (place.equation || place.solving.length) discretiser.usedInEquations.add(condition);
  const wall: Place = {
    ...pinned(place, condition.side),
    ...{ strict: 0, equation: undefined, linear: false, solving: [...place.solving, condition] },
  };
  return [condition.value, condition.slope, condition.rest].map((term) => discretiser.lower(term, wall));
}

export function readField(discretiser: TreeDiscretiser, buffer: Buffer, place: Place): Expr {
  const { shifter } = discretiser;
  const axis = [0, 1].find((each) => onNodes(buffer.location ^ place.location, each));
  if (axis === undefined) {
    return fixingConditions(buffer).reduceRight((inside, condition) => {
      const isFixed = shifter.isAt(place, condition.side);
      if (isFixed === FALSE || place.solving.includes(condition)) return inside;
      const [value, , rest] = termsOf(discretiser, condition, place);
      return select(isFixed, neg(div(rest, value)), inside);
    }, loadOf(buffer));
  }
  const [behind, ahead] = [-1, 1].map((half) =>
    beside(discretiser, build.fieldOf(buffer), place, axis, half),
  );
  // A ghost value, which may be negative, is chosen so that the arithmetic mean is the value on the wall.
  const hasGhost = buffer.conditions
    .filter(({ side }) => side.axis === axis && onNodes(place.location, axis))
    .map(({ side }) => shifter.isAt(place, side))
    .reduce(build.or, FALSE);
  const [plain, own] = (["arithmetic", buffer.mean] as const).map((mean) =>
    shifter.between(place.location, axis, behind, ahead, mean),
  );
  return select(hasGhost, plain, own);
}

/** The value half a cell away. In a difference, mirroring will not do past a side. */
export function beside(
  discretiser: TreeDiscretiser,
  expr: Expr,
  place: Place,
  axis: number,
  half: number,
  isDifference = false,
): Expr {
  const { shifter } = discretiser;
  const side = { axis, high: half > 0 };
  const inside = (part: Expr): Expr => shifter.step(place, axis, half, (at) => discretiser.lower(part, at));
  const leaves = onNodes(place.location, axis) ? shifter.isAt(place, side) : FALSE;
  if (leaves === FALSE) return inside(expr);
  const distance = mul(constant(half), shifter.span(place.location, axis));
  const isStrict = isDifference && !(place.strict & LENIENT);

  const ghost = build.rewriter((part, again) => {
    if (!part.varying) return discretiser.lower(part, place);
    if (isPointwise(part)) return undefined;
    if (part.op === "term" || part.op === "located") return again(part.args[0]);
    // A substitution, such as `old`, acts on the finished stencil, so the ghost comes first.
    if (part.op === "substitute") {
      const moved = node({ op: "shift", axis, halfCells: half }, [part.args[0]]);
      return discretiser.lower(build.rebuild(part, [moved, ...part.args.slice(1)]), place);
    }
    if (part.op === "coordinate" && part.axis === axis) return add(inside(part), distance);
    if (part.op === "field" && !onNodes(part.buffer.location, axis)) {
      const condition = conditionOn(part.buffer, axis, side.high);
      if (condition && !place.solving.includes(condition))
        return ghostValue(termsOf(discretiser, condition, place), inside(part), distance);
      if (!condition && isStrict && !part.buffer.table)
        discretiser.noteMissingCondition(part.buffer, side, { ...place, strict: DIFFERENCED });
    } else if (isStrict && part.op !== "mirrored" && findAll([part], "field").length)
      refuseDeepStencil(discretiser, place, side);
    return inside(part);
  });
  const isMirrored = !isStrict && !nodesOf([expr]).some(hasGhost);
  return isMirrored ? inside(expr) : select(leaves, ghost(expr), inside(expr));
}

const hasGhost = (part: Expr): boolean =>
  part.op === "coordinate" || (part.op === "field" && part.buffer.conditions.length > 0);

function ghostValue([value, slope, rest]: Expr[], mirror: Expr, distance: Expr): Expr {
  if (slope === ZERO) return sub(mul(constant(-2), div(rest, value)), mirror);
  if (value === ZERO) return sub(mirror, mul(distance, div(rest, slope)));
  const [half, steep] = [mul(constant(0.5), value), div(slope, distance)];
  return div(sub(mul(sub(steep, half), mirror), rest), add(steep, half));
}

function refuseDeepStencil({ site }: TreeDiscretiser, { equation }: Place, side: Side): never {
  fail(
    `on a quadtree, this stencil reaches too far past the ${sideName(side, 2)} side`,
    equation?.span ?? site,
    "only a field at centres has a value beyond a wall; fix what lives on the wall itself, such as the velocity across it",
  );
}
