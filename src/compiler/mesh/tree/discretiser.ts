// Turns continuous expressions into stencils on a quadtree. The rule is that of a box: a derivative is the difference
// of the neighbours on either side, over their distance. What differs is how those are found.
import { fail } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { FALSE, node, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf, Point } from "../../ir/graph.js";
import { CENTRES, onNodes, wholeBox, type Location } from "../../ir/grid.js";
import { homeOf, nearest } from "../../ir/home.js";
import { contentsOf } from "../../ir/nodal.js";
import { isAlive, pointsOf } from "../../ir/points.js";
import type { Axis } from "../../ir/program.js";
import { cellPoint } from "../../ir/spaces.js";
import { Lowerer } from "../../stencils/discretise/lower.js";
import { placeAmong, placeOver, storedBox, type Form, type Place } from "../place.js";
import { TreeCells } from "./cells.js";
import { diagonalOf } from "./diagonal.js";
import { HangingNodes } from "./hanging.js";
import { lowerReduction } from "./reductions.js";
import { TreeSteps, WALLED } from "./steps.js";
import { atNumber, finestCells, NODES, type Tree } from "./tree.js";
import { beside, fixingConditions, readField } from "./walls.js";

const { add, sub, mul, div, select, gridMeasure } = build;

export class TreeDiscretiser extends Lowerer {
  override readonly shifter: TreeSteps;
  private readonly cells = new TreeCells(this);
  private readonly hanging = new HangingNodes(this);

  constructor(axes: Axis[], tree: Tree) {
    super(axes);
    this.shifter = new TreeSteps(tree);
  }

  anywhere(location: Location): Place {
    return placeOver(location, wholeBox(location, WALLED));
  }

  /** True at the points of a buffer that a boundary fixes. */
  isFixed(buffer: Buffer, place = this.anywhere(buffer.location)): Expr {
    return fixingConditions(buffer)
      .map(({ side }) => this.shifter.isAt(place, side))
      .reduce(build.or, FALSE);
  }

  override widthAt({ location }: Place, axis: number): Expr {
    return this.shifter.span(location, axis);
  }

  override cellStart(axis: number): Expr {
    const { shifter } = this;
    const half = mul(build.constant(0.5), shifter.table("span", CENTRES, axis));
    return this.coordinate(sub(shifter.table("position", CENTRES, axis), half), axis);
  }

  override withinCell(value: Expr, location: Location): Expr {
    const { shifter } = this;
    const blend = (axis: number, low: Expr, high: Expr): Expr =>
      add(mul(sub(ONE, cellPoint(axis)), low), mul(cellPoint(axis), high));
    if (location === CENTRES) return value;
    if (location === NODES) {
      const [a, b, c, d] = [0, 1, 2, 3].map((k) =>
        atNumber(value, NODES, shifter.table("corner", CENTRES, k)),
      );
      return blend(1, blend(0, a, b), blend(0, c, d));
    }
    const [low, high] = [-1, 1].map((half) =>
      shifter.step(this.anywhere(CENTRES), location >> 1, half, () => value),
    );
    return blend(location >> 1, low, high);
  }

  override settled(buffer: Buffer): Expr {
    return buffer.space?.continuous ? this.shifter.tree.filled(build.fieldOf(buffer)) : build.fieldOf(buffer);
  }

  protected override form(expr: Expr, place: Place): Expr {
    if (expr.op === "gather" && (place.points || (!place.inCell && !pointsOf(expr))))
      return this.gather(expr, place);
    if (expr.op === "quadrature") return this.cells.quadrature(expr, { ...place, equation: undefined });
    if (expr.op === "reduce" && !expr.points) return lowerReduction(this, expr, place.solving);
    if (place.points && (expr.op === "spacing" || expr.op === "depth" || expr.op === "side"))
      this.refuse(
        "on a quadtree, particles do not know their leaf",
        "bring it over with `gather(…, basis.nearest(particles))`",
      );
    return (!place.points && !place.inCell && this.onGrid(expr, place)) || super.form(expr, place);
  }

  /** Undefined for the operations that are lowered as in a box. */
  private onGrid(expr: Expr, place: Place): Expr | undefined {
    const { shifter, cells, hanging } = this;
    const { location } = place;
    const atHome = (form: Form): Expr =>
      shifter.average(place, nearest(homeOf(expr), location) & NODES, form);
    const across = (at: Place, axis: number): Expr[] =>
      [-1, 1].map((half) => beside(this, expr.args[0], at, axis, half, true));
    const fromCells = (value: Expr, home: Location, point: Point): Expr =>
      shifter.average(place, home && NODES, (at) => cells.valueAt(value, at.location, point, at));
    switch (expr.op) {
      case "field":
        return expr.buffer.points ? undefined : readField(this, expr.buffer, place);
      case "coordinate":
        return this.coordinate(shifter.table("position", location, expr.axis), expr.axis);
      case "cell":
        return build.call(
          "floor",
          div(shifter.table("position", location, expr.axis), shifter.table("size", location)),
        );
      case "identity":
        return expr.axis ? ZERO : shifter.table("own", location);
      case "depth":
        return shifter.table("depth", location);
      case "side":
        return shifter.isAt(place, expr.side);
      case "derivative":
        if (contentsOf(expr).isInCells) return fromCells(expr, location, [0.5, 0.5]);
        return atHome((home) =>
          hanging.derivative(expr.axis, home, (at) => {
            const [behind, ahead] =
              (at.location ^ (1 << expr.axis)) === NODES
                ? [-1, 1].map((half) =>
                    shifter.step(at, expr.axis, half, (end) => hanging.flux(expr.args[0], end)),
                  )
                : across(at, expr.axis);
            return div(sub(ahead, behind), this.widthAt(at, expr.axis));
          }),
        );
      case "midway":
        return atHome((at) =>
          shifter.between(at.location, expr.axis, ...(across(at, expr.axis) as [Expr, Expr])),
        );
      case "shift":
        if (Math.abs(expr.halfCells) !== 1 || expr.boolean)
          this.refuse(
            "on a quadtree, a `shift` moves a number by half a cell and no more",
            "`quadtree.across` steps a whole cell; of the schemes for advection, `fv.donor` and the limited ones need no box",
          );
        return atHome((at) => beside(this, expr.args[0], at, expr.axis, expr.halfCells, true));
      case "equation":
        return expr.buffer.points
          ? undefined
          : shifter.average(place, expr.buffer.location, (at) => this.equation(expr, at));
      case "diagonal":
        return atHome((at) =>
          diagonalOf(this.lower(expr.args[0], at), expr.buffers, shifter.table("own", at.location)),
        );
      case "scatter":
        return shifter.average(place, expr.location, (at) => this.scatter(expr, at));
      case "reduceLayers":
        return this.refuse("a quadtree has no layers", "reduce over a region, or `sample` along a line");
      case "element":
      case "withinCell":
      case "trace":
        return fromCells(expr, location, [0.5, 0.5]);
      case "atPoint":
        return fromCells(expr.args[0], expr.location, expr.point);
      case "assembled":
        return shifter.average(place, expr.space.kinds[0].location, (at) => cells.assembled(expr, at));
      case "overCell":
        return shifter.average(place, CENTRES, (at) =>
          cells.overCell(expr.args[0], expr.fold, { over: "cells", rule: expr.rule }, at),
        );
      default:
        return undefined;
    }
  }

  private refuse(title: string, hint: string): never {
    fail(title, this.site, hint);
  }

  /** Dividing last makes a round coordinate exact. */
  private coordinate(position: Expr, axis: number): Expr {
    const [min, max] = [gridMeasure("min", axis), gridMeasure("max", axis)];
    return add(min, div(mul(sub(max, min), position), finestCells(this.shifter.tree, axis)));
  }

  private equation(expr: ExprOf<"equation">, place: Place): Expr {
    const { buffer } = expr;
    const stored = storedBox(buffer, WALLED);
    const ranges = place.ranges.map(([low, high], axis): [number, number] =>
      onNodes(buffer.location, axis)
        ? [Math.max(low, stored[axis][0]), Math.min(high, stored[axis][1])]
        : [low, high],
    );
    if (ranges.some(([low, high]) => low > high)) return ZERO;
    const hangs = buffer.space?.continuous
      ? build.compare("eq", this.shifter.table("volume", NODES), ZERO)
      : FALSE;
    const residual = this.lower(expr.args[0], { ...place, ranges, equation: expr, linear: true });
    return select(build.or(this.isFixed(buffer, place), hangs), ZERO, residual);
  }

  private gather({ args: [value, number], location, level }: ExprOf<"gather">, place: Place): Expr {
    const there = this.lower(value, { ...this.anywhere(location), solving: place.solving });
    return node({ op: "atNode", location, level }, [there, this.lower(number, place)]);
  }

  /** It is read by number, so that the spare room repeats the first point here too. */
  private scatter({ points, location, greatest, args }: ExprOf<"scatter">, { solving }: Place): Expr {
    const terms = [...args, isAlive(points)].map((arg) =>
      this.lower(arg, { ...placeAmong(points), solving }),
    );
    const sums = node({ op: "scattered", points, location, greatest, offset: [0] }, terms);
    return atNumber(sums, location, this.shifter.table("own", location));
  }
}
