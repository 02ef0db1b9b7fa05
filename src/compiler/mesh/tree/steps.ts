// Half a cell along an axis of a quadtree: to the one point there, or to the mean of the two that straddle the line.
import type { TableName } from "../../../contract/tree-tables.js";
import * as build from "../../ir/build.js";
import { FALSE, node, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Expr, Mean } from "../../ir/graph.js";
import { N, onNodes, wholeBox, type Location, type Side } from "../../ir/grid.js";
import { Shifter, type Form, type Place } from "../place.js";
import { atNumber, finestCells, finestWidth, loadOf, NODES, type Tree } from "./tree.js";

const { add, sub, mul, div, compare, constant } = build;

export const WALLED = [false, false];

export class TreeSteps extends Shifter {
  constructor(readonly tree: Tree) {
    super();
  }

  table(name: TableName, location: Location, column = 0): Expr {
    return loadOf(this.tree.tables[name][location][column]);
  }

  /** The distance between the neighbours on either side. */
  span(location: Location, axis: number): Expr {
    return mul(finestWidth(this.tree, axis), this.table("span", location, axis));
  }

  /** False for the spare room at the end of a row. */
  isPoint(location: Location): Expr {
    return compare("eq", this.table("own", location), node({ op: "index", axis: 0, offset: 0 }));
  }

  /** Whether the point is on a side, or for one at centres along its axis, in a leaf that touches it. */
  isAt({ location, ranges }: Pick<Place, "location" | "ranges">, { axis, high }: Side): Expr {
    const position = this.table("position", location, axis);
    const wall = high ? finestCells(this.tree, axis) : ZERO;
    if (!onNodes(location, axis)) {
      const reach = mul(constant(high ? 0.5 : -0.5), this.table("span", location, axis));
      return compare("eq", add(position, reach), wall);
    }
    const [near, far] = high ? [ranges[axis][1], ranges[axis][0]] : ranges[axis];
    return near !== (high ? N : 0) ? FALSE : near === far ? TRUE : compare("eq", position, wall);
  }

  override shift(expr: Expr, _axis: number, cells: number): Expr {
    if (cells && expr.varying) throw new Error("a stencil on a quadtree cannot move by whole cells");
    return expr;
  }

  /** Past a side it gives the value inside. */
  override step(place: Place, axis: number, half: number, form: Form): Expr {
    const { location: from } = place;
    const location = from ^ (1 << axis);
    // From a hanging node, the step leads into a leaf, whose faces may lie on a side.
    const ranges = wholeBox(location, WALLED).map((whole, each) => {
      const own = place.ranges[each];
      return each === axis || (from === NODES && own[0] !== own[1]) ? whole : own;
    });
    const value = form({ ...place, location, ranges });
    const [first, second] = [0, 1].map((k) =>
      atNumber(value, location, this.table("beside", from, 4 * axis + (half > 0 ? 2 : 0) + k)),
    );
    return location === NODES || first === second ? first : mul(constant(0.5), add(first, second));
  }

  override average(place: Place, home: Location, form: Form, mean: Mean = "arithmetic"): Expr {
    const axis = [0, 1].find((each) => onNodes(home ^ place.location, each));
    if (axis === undefined) return form(place);
    const [behind, ahead] = [-1, 1].map((half) =>
      this.step(place, axis, half, (at) => this.average(at, home, form, mean)),
    );
    return this.between(place.location, axis, behind, ahead, mean);
  }

  /** The arithmetic mean interpolates. In the others, each value counts by the part of the way that lies in its leaf. */
  between(location: Location, axis: number, behind: Expr, ahead: Expr, mean: Mean = "arithmetic"): Expr {
    if (behind === ahead) return behind;
    const lean = onNodes(location, axis) ? this.table("lean", location, axis) : constant(0.5);
    const blend = (a: Expr, b: Expr): Expr => add(mul(sub(ONE, lean), a), mul(lean, b));
    if (mean === "arithmetic") return blend(behind, ahead);
    if (mean === "harmonic") return div(ONE, blend(div(ONE, ahead), div(ONE, behind)));
    return mul(build.call("pow", ahead, sub(ONE, lean)), build.call("pow", behind, lean));
  }
}
