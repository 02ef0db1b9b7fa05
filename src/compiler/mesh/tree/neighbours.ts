// Half a cell along an axis of a quadtree: to the one point there, or to the mean of the two that straddle the line.
// No step leads past a side, so a ghost value is formed on the wall, from the value inside.
import { fail } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { FALSE, findAll, isPointwise, node, nodesOf, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf, Mean } from "../../ir/graph.js";
import { N, onNodes, sideName, wholeBox, type Location, type Side } from "../../ir/grid.js";
import { conditionOn, DIFFERENCED, LENIENT, type Form, type Place } from "../place.js";
import { atNumber, loadOf } from "../rows.js";
import type { Lowering, Neighbours, Use } from "../stencils.js";
import { fixedValue, fixingConditions, ghostValue, isFixed, termsOnWall } from "../walls.js";
import { HangingNodes } from "./hanging.js";
import { Paths } from "./paths.js";
import { finestCells, NODES, spanAt, tableAt, WALLED, type Tree } from "./tree.js";

const { add, sub, mul, div, compare, constant, select } = build;

export class TreeNeighbours implements Neighbours {
  private readonly hanging: HangingNodes;
  private readonly paths = new Map<string, Paths>();

  constructor(
    private readonly lowering: Lowering,
    private readonly tree: Tree,
  ) {
    this.hanging = new HangingNodes(lowering, tree);
  }

  /** Past a side it gives the value inside. */
  step(place: Place, axis: number, half: number, form: Form): Expr {
    const { location: from } = place;
    const location = from ^ (1 << axis);
    // From a hanging node, the step leads into a leaf, whose faces may lie on a side.
    const ranges = wholeBox(location, WALLED).map((whole, each) => {
      const own = place.ranges[each];
      return each === axis || (from === NODES && own[0] !== own[1]) ? whole : own;
    });
    const value = form({ ...place, location, ranges });
    const [first, second] = [0, 1].map((k) =>
      atNumber(value, location, tableAt(this.tree, "beside", from, 4 * axis + (half > 0 ? 2 : 0) + k)),
    );
    return location === NODES || first === second ? first : mul(constant(0.5), add(first, second));
  }

  beside(expr: Expr, place: Place, axis: number, half: number, use: Use): Expr {
    const { lowering } = this;
    if (use === "flux" && (place.location ^ (1 << axis)) === NODES)
      return this.step(place, axis, half, (end) => this.hanging.flux(expr, end));
    const side = { axis, high: half > 0 };
    const inside = (part: Expr): Expr => this.step(place, axis, half, (at) => lowering.lower(part, at));
    const leaves = onNodes(place.location, axis) ? this.isAt(place, side) : FALSE;
    if (leaves === FALSE) return inside(expr);
    const distance = mul(constant(half), spanAt(this.tree, place.location, axis));
    const isStrict = use !== "mean" && !(place.strict & LENIENT);

    const ghost = build.rewriter((part, again) => {
      if (!part.varying) return lowering.lower(part, place);
      if (isPointwise(part)) return undefined;
      if (part.op === "term" || part.op === "located") return again(part.args[0]);
      // A substitution, such as `old`, acts on the finished stencil, so the ghost comes first.
      if (part.op === "substitute") {
        const moved = node({ op: "shift", axis, halfCells: half }, [part.args[0]]);
        return lowering.lower(build.rebuild(part, [moved, ...part.args.slice(1)]), place);
      }
      if (part.op === "coordinate" && part.axis === axis) return add(inside(part), distance);
      if (part.op === "field" && !onNodes(part.buffer.location, axis)) {
        const condition = conditionOn(part.buffer, axis, side.high);
        if (condition && !place.solving.includes(condition))
          return ghostValue(termsOnWall(lowering, condition, place), () => inside(part), distance);
        if (!condition && isStrict && !part.buffer.table)
          lowering.noteMissingCondition(part.buffer, side, { ...place, strict: DIFFERENCED });
      } else if (isStrict && part.op !== "mirrored" && findAll([part], "field").length)
        fail(
          `on a quadtree, this stencil reaches too far past the ${sideName(side, 2)} side`,
          place.equation?.span ?? lowering.site,
          "only a field at centres has a value beyond a wall; fix what lives on the wall itself, such as the velocity across it",
        );
      return inside(part);
    });
    const isMirrored = !isStrict && !nodesOf([expr]).some(hasGhost);
    return isMirrored ? inside(expr) : select(leaves, ghost(expr), inside(expr));
  }

  /** The arithmetic mean interpolates. In the others, each value counts by the part of the way that lies in its leaf. */
  between({ location }: Place, axis: number, behind: Expr, ahead: Expr, mean: Mean): Expr {
    if (behind === ahead) return behind;
    const lean = onNodes(location, axis) ? tableAt(this.tree, "lean", location, axis) : constant(0.5);
    const blend = (a: Expr, b: Expr): Expr => add(mul(sub(ONE, lean), a), mul(lean, b));
    if (mean === "arithmetic") return blend(behind, ahead);
    if (mean === "harmonic") return div(ONE, blend(div(ONE, ahead), div(ONE, behind)));
    return mul(build.call("pow", ahead, sub(ONE, lean)), build.call("pow", behind, lean));
  }

  derivative(place: Place, axis: number, difference: Form): Expr {
    return this.hanging.derivative(axis, place, difference);
  }

  read(buffer: Buffer, place: Place): Expr {
    return fixingConditions(buffer).reduceRight((inside, condition) => {
      const isOnWall = this.isAt(place, condition.side);
      if (isOnWall === FALSE || place.solving.includes(condition)) return inside;
      return select(isOnWall, fixedValue(termsOnWall(this.lowering, condition, place)), inside);
    }, loadOf(buffer));
  }

  isAt({ location, ranges }: Place, { axis, high }: Side): Expr {
    const position = tableAt(this.tree, "position", location, axis);
    const wall = high ? finestCells(this.tree, axis) : ZERO;
    if (!onNodes(location, axis)) {
      const reach = mul(constant(high ? 0.5 : -0.5), tableAt(this.tree, "span", location, axis));
      return compare("eq", add(position, reach), wall);
    }
    const [near, far] = high ? [ranges[axis][1], ranges[axis][0]] : ranges[axis];
    return near !== (high ? N : 0) ? FALSE : near === far ? TRUE : compare("eq", position, wall);
  }

  isFree(buffer: Buffer, place: Place): Expr {
    const hangs = buffer.space?.continuous ? compare("eq", tableAt(this.tree, "volume", NODES), ZERO) : FALSE;
    return build.not(build.or(isFixed(this, buffer, place), hangs));
  }

  ownSlope(read: ExprOf<"atNode">, buffers: Buffer[], location: Location): Expr {
    const key = buffers.map(({ id }) => id).join();
    if (!this.paths.has(key)) this.paths.set(key, new Paths(buffers));
    return this.paths.get(key)!.slopeOnItself(read, tableAt(this.tree, "own", location));
  }
}

const hasGhost = (part: Expr): boolean =>
  part.op === "coordinate" || (part.op === "field" && part.buffer.conditions.length > 0);
