// The shape of a cell, as stencils in the point within it: position, slopes, volume and normals.
import * as build from "../../ir/build.js";
import { chainRule } from "../../ir/differentiate.js";
import { headOf, isPointwise, node, ONE, ZERO } from "../../ir/expr.js";
import type { Expr, Space } from "../../ir/graph.js";
import { axesOf, CENTRES, wholeBox } from "../../ir/grid.js";
import type { Axis } from "../../ir/program.js";
import { broken, cellPoint } from "../../ir/spaces.js";
import { placeOver } from "../../mesh/place.js";
import type { Reader } from "./read-field.js";

/** Unlike a Jacobian, it sees through `frozen`. */
export function slopeThroughMarks(changeOfLeaf: (leaf: Expr) => Expr): build.Rewriter {
  return build.rewriter((expr, change) => {
    if (expr.boolean || !expr.varying) return ZERO;
    if (expr.op === "frozen" || expr.op === "wide") return build.mark(expr.op, change(expr.args[0]));
    return isPointwise(expr) ? chainRule(expr, change) : changeOfLeaf(expr);
  });
}

export class CellGeometry {
  readonly coordinates: Expr[];
  readonly positions: Expr[];
  /** `inverse[k][axis]` is the derivative of the point's place along k, by the position along an axis. */
  readonly inverse: Expr[][];
  readonly volume: Expr;
  /** That of the cell before it is mapped. */
  readonly plainVolume: Expr;
  private readonly slopes: build.Rewriter[];

  /** A map is interpolated in `space`, which makes the cells isoparametric. With no space it is taken as it is. */
  constructor(reader: Reader, gridAxes: Axis[], map: Expr[] | undefined, space: Space | undefined) {
    const axes = axesOf(gridAxes.length);
    const cell = placeOver(CENTRES, wholeBox(CENTRES, reader.periodic));
    const widths = axes.map((axis) => reader.widthAt(cell, axis));
    this.coordinates = axes.map((axis) =>
      build.add(reader.cellStart(axis), build.mul(widths[axis], cellPoint(axis))),
    );
    this.slopes = axes.map((axis) =>
      slopeThroughMarks((leaf) => {
        if (leaf.op === "cellPoint") return leaf.axis === axis ? ONE : ZERO;
        if (leaf.op !== "interpolated" && leaf.op !== "testValue") return ZERO;
        const orders = leaf.orders.with(axis, leaf.orders[axis] + 1);
        return orders[axis] > leaf.space.degree
          ? ZERO
          : node({ ...headOf(leaf), orders } as typeof leaf, leaf.args);
      }),
    );
    this.plainVolume = build.product(widths);
    this.positions = map ? this.mapped(map, space && broken(space)) : this.coordinates;
    const jacobian = this.positions.map((part) => this.slopes.map((slope) => slope(part)));
    const signed = build.determinant(jacobian);
    const reciprocal = build.div(ONE, signed);
    this.volume = map ? build.call("abs", signed) : this.plainVolume;
    this.inverse = axes.map((k) =>
      axes.map((axis) =>
        map
          ? build.mul(build.cofactor(jacobian, axis, k), reciprocal)
          : k === axis
            ? build.div(ONE, widths[k])
            : ZERO,
      ),
    );
  }

  derivative(value: Expr, axis: number): Expr {
    return build.sum(this.slopes.map((slope, k) => build.mul(this.inverse[k][axis], slope(value))));
  }

  /** Of the faces across an axis, pointing up that axis. */
  normal(across: number): Expr[] {
    return this.inverse[across].map((part) =>
      part === ZERO ? ZERO : this.isStraight ? ONE : build.div(part, this.thinness(across)),
    );
  }

  area(across: number): Expr {
    return build.mul(this.volume, this.isStraight ? this.inverse[across][across] : this.thinness(across));
  }

  private get isStraight(): boolean {
    return this.positions === this.coordinates;
  }

  private thinness(across: number): Expr {
    return build.call("sqrt", build.sum(this.inverse[across].map((part) => build.mul(part, part))));
  }

  private mapped(map: Expr[], space: Space | undefined): Expr[] {
    const exact = map.map(
      build.rewriter((each) => (each.op === "coordinate" ? this.coordinates[each.axis] : undefined)),
    );
    if (!space) return exact;
    const atNodes = space.kinds.map(({ point }) =>
      build.rewriter((each) => (each.op === "cellPoint" ? build.constant(point[each.axis]) : undefined)),
    );
    const none = map.map(() => 0);
    return exact.map((part) =>
      node(
        { op: "interpolated", space, orders: none, cell: none, absolute: false, own: undefined },
        atNodes.map((at) => at(part)),
      ),
    );
  }
}
