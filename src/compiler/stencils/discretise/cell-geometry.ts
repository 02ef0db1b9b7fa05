// The shape of a cell, as stencils in the point within it: position, slopes, volume and normals.
import * as build from "../../ir/build.js";
import { chainRule } from "../../ir/differentiate.js";
import { headOf, isPointwise, node, ONE, ZERO } from "../../ir/expr.js";
import type { Expr, Space } from "../../ir/graph.js";
import { axesOf, CENTRES, onNodes, type Location } from "../../ir/grid.js";
import { broken, cellPoint } from "../../ir/spaces.js";
import type { Geometry } from "../../mesh/geometry.js";
import { boxCoordinate, dotOf, factorsOf, sizeFactor } from "../../mesh/metric.js";
import { everywhere } from "../../mesh/place.js";
import type { MeshStencils } from "../../mesh/stencils.js";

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
  /** The coordinates that a `derivative` goes by: those of the box, unless its lines are skewed. */
  readonly positions: Expr[];
  /** `inverse[k][axis]` is the derivative of the point's place along k, by the position along an axis. */
  readonly inverse: Expr[][];
  /** A function of the scale factors, at the point. */
  readonly metric: build.Rewriter;
  private readonly boxVolume: Expr;
  /** The volume as `positions` measure it. */
  private readonly jacobian: Expr;
  private readonly slopes: build.Rewriter[];
  private readonly inBox: build.Rewriter;
  private readonly space: Space | undefined;

  /**
   * The geometry is interpolated in `space`, which makes the cells isoparametric. A rigid rotation then has no strain,
   * and a uniform pressure no force. With no space it is taken as it is.
   */
  constructor(
    { measures, cells }: MeshStencils,
    private readonly geometry: Geometry,
    space: Space | undefined,
  ) {
    this.space = space && broken(space);
    const axes = axesOf(geometry.arcs.length);
    const cell = everywhere(
      CENTRES,
      axes.map(() => false),
    );
    const widths = axes.map((axis) => measures.widthAt(cell, axis));
    this.coordinates = axes.map((axis) =>
      build.add(cells.start(axis), build.mul(widths[axis], cellPoint(axis))),
    );
    this.inBox = build.rewriter((each) =>
      each.op === "coordinate" ? this.coordinates[each.axis] : undefined,
    );
    this.slopes = axes.map(slopeInCell);
    const curved = geometry.scales.flatMap(factorsOf).filter((factor) => !isLinear(factor, axes));
    this.metric = build.rewriter((each, again) => {
      if (curved.includes(each)) return this.interpolated(each);
      if (each.op === "derivative") return this.derivative(again(each.args[0]), each.axis);
      if (each.op === "metric" || each.op === "midway") return again(each.args[0]);
      return each.op === "coordinate" ? this.coordinates[each.axis] : undefined;
    });
    this.boxVolume = build.product(widths);
    if (geometry.isOrthogonal) {
      this.positions = this.coordinates;
      this.jacobian = this.boxVolume;
      this.inverse = axes.map((k) => axes.map((axis) => (k === axis ? build.div(ONE, widths[k]) : ZERO)));
      return;
    }
    this.positions = geometry.embedding.map((part) => this.interpolated(part));
    const slopes = this.positions.map((part) => this.slopes.map((slope) => slope(part)));
    const signed = build.determinant(slopes);
    const reciprocal = build.div(ONE, signed);
    this.jacobian = build.call("abs", signed);
    this.inverse = axes.map((k) =>
      axes.map((axis) => build.mul(build.cofactor(slopes, axis, k), reciprocal)),
    );
  }

  get volume(): Expr {
    return build.mul(this.jacobian, this.stretching());
  }

  /** What the rows of a form are divided by, at a node of this location that has a whole cell to itself. */
  volumeAtNodes(location: Location): Expr {
    const atLocation = build.rewriter((each) =>
      each.op === "cellPoint" && !onNodes(location, each.axis) ? build.constant(0.5) : undefined,
    );
    const factor = build.mul(this.geometry.thickness, sizeFactor(this.geometry));
    return build.mul(this.boxVolume, atLocation(this.inBox(factor)));
  }

  derivative(value: Expr, axis: number): Expr {
    return build.sum(this.slopes.map((slope, k) => build.mul(this.inverse[k][axis], slope(value))));
  }

  /** Of the faces across an axis, pointing up that axis. */
  normal(across: number): Expr[] {
    return this.inverse[across].map((part) =>
      part === ZERO ? ZERO : this.geometry.isOrthogonal ? ONE : build.div(part, this.thinness(across)),
    );
  }

  area(across: number): Expr {
    return build.mul(build.mul(this.jacobian, this.thinness(across)), this.stretching(across));
  }

  /** What the scale factors make of a volume, or of an area across an axis. */
  private stretching(across?: number): Expr {
    return build.mul(this.geometry.thickness, this.metric(sizeFactor(this.geometry, across)));
  }

  private thinness(across: number): Expr {
    const parts = this.inverse[across];
    return this.geometry.isOrthogonal ? parts[across] : build.call("sqrt", dotOf(parts, parts));
  }

  private interpolated(formula: Expr): Expr {
    const [exact, { space }] = [this.inBox(formula), this];
    if (!space) return exact;
    const values = space.kinds.map(({ point }) =>
      build.rewriter((each) => (each.op === "cellPoint" ? build.constant(point[each.axis]) : undefined))(
        exact,
      ),
    );
    const none = this.coordinates.map(() => 0);
    return node(
      { op: "interpolated", space, orders: none, cell: none, absolute: false, own: undefined },
      values,
    );
  }
}

const slopeInCell = (axis: number): build.Rewriter =>
  slopeThroughMarks((leaf) => {
    if (leaf.op === "cellPoint") return leaf.axis === axis ? ONE : ZERO;
    if (leaf.op !== "interpolated" && leaf.op !== "testValue") return ZERO;
    const orders = leaf.orders.with(axis, leaf.orders[axis] + 1);
    return orders[axis] > leaf.space.degree
      ? ZERO
      : node({ ...headOf(leaf), orders } as typeof leaf, leaf.args);
  });

/** Every continuous element holds such a function as it is. */
const isLinear = (formula: Expr, axes: number[]): boolean =>
  axes.every(
    (axis) => !slopeThroughMarks((leaf) => (leaf === boxCoordinate(axis) ? ONE : ZERO))(formula).varying,
  );
