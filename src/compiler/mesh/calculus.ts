// `grad`, `div` and `curl` from scale factors. Each `div` is minus the adjoint of its `grad`, in the inner product of
// the cells' volumes, and the trace of a vector's `grad` is its `div`. Where the factors are 1, plain derivatives remain.
import { add, derivative, div, mul, neg, sub, sum } from "../ir/build.js";
import { ONE, ZERO } from "../ir/expr.js";
import type { Expr } from "../ir/graph.js";
import { axesOf } from "../ir/grid.js";
import { contentsOf, contentsOfAll } from "../ir/nodal.js";
import type { Geometry } from "./geometry.js";
import { metric, midway, sizeFactor, spreading } from "./metric.js";

/** The value where its derivative along an axis lives. One in cells is known everywhere. */
const between = (value: Expr, axis: number): Expr =>
  contentsOf(value).isInCells ? value : midway(value, axis);

export class Calculus {
  /** Tensors also have rows for the directions in which nothing varies. */
  readonly size: number;
  private readonly axes: number[];

  constructor(private readonly geometry: Geometry) {
    this.size = geometry.scales.length;
    this.axes = axesOf(geometry.arcs.length);
  }

  slope(value: Expr, axis: number): Expr {
    return mul(metric(div(ONE, this.geometry.scales[axis])), derivative(value, axis));
  }

  gradient(vector: Expr[], row: number, column: number): Expr {
    if (row !== column) {
      if (Math.max(row, column) >= vector.length) return ZERO;
      const turning = mul(metric(spreading(this.geometry, column, row)), between(vector[column], row));
      return sub(this.slope(vector[row], column), turning);
    }
    // A value in cells has its exact derivative, which needs no balance of fluxes.
    if (contentsOfAll(vector).isInCells) {
      const turning = (along: number): Expr =>
        along === row
          ? this.slope(vector[row], row)
          : mul(metric(spreading(this.geometry, row, along)), vector[along]);
      return sum(this.axes.map(turning));
    }
    const widening = (axis: number, along: number): Expr => this.spread(vector[along], axis, along);
    const gained = this.axes.filter((along) => along !== row).map((along) => widening(row, along));
    if (row >= vector.length) return this.perVolume(sum(gained));
    const lost = this.others(row).map((axis) => widening(axis, row));
    return this.perVolume(add(sub(this.outflow(vector[row], row), sum(lost)), sum(gained)));
  }

  divergence(vector: Expr[]): Expr {
    return this.perVolume(sum(vector.map((part, axis) => this.outflow(part, axis))));
  }

  force(tensor: (row: number, column: number) => Expr, row: number): Expr {
    const normal = (): Expr => this.slope(tensor(row, row), row);
    const shear = (axis: number): Expr =>
      add(this.outflow(tensor(row, axis), axis), this.spread(tensor(axis, row), row, axis));
    // With no volume to share, the terms keep the order of the axes.
    if (sizeFactor(this.geometry) === ONE)
      return sum(this.axes.map((axis) => (axis === row ? normal() : shear(axis))));
    const hoops = this.others(row).map((axis) =>
      mul(
        metric(spreading(this.geometry, axis, row)),
        between(sub(tensor(row, row), tensor(axis, axis)), row),
      ),
    );
    const shears = this.axes.filter((axis) => axis !== row).map(shear);
    return sum([normal(), ...hoops, this.perVolume(sum(shears))]);
  }

  /** The part of the curl that turns axis i towards axis j. */
  circulation(vector: Expr[], i: number, j: number): Expr {
    const { scales } = this.geometry;
    const change = (axis: number, along: number): Expr =>
      derivative(mul(metric(scales[axis]), vector[axis]), along);
    return mul(metric(div(ONE, mul(scales[i], scales[j]))), sub(change(j, i), change(i, j)));
  }

  /** In 2D, the curl of a vector that points along the third direction. */
  swirl(value: Expr): Expr[] {
    const { scales } = this.geometry;
    const flux = mul(metric(scales[2] ?? ONE), value);
    const across = (axis: number, along: number): Expr =>
      mul(metric(div(ONE, sizeFactor(this.geometry, axis))), derivative(flux, along));
    return [across(0, 1), neg(across(1, 0))];
  }

  private others(axis: number): number[] {
    return axesOf(this.size).filter((other) => other !== axis);
  }

  private outflow(value: Expr, axis: number): Expr {
    return derivative(mul(metric(sizeFactor(this.geometry, axis)), value), axis);
  }

  private spread(value: Expr, axis: number, along: number): Expr {
    const factor = mul(sizeFactor(this.geometry), spreading(this.geometry, axis, along));
    return between(mul(metric(factor), value), along);
  }

  private perVolume(value: Expr): Expr {
    return mul(metric(div(ONE, sizeFactor(this.geometry))), value);
  }
}
