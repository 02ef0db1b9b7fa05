// `grad`, `div` and `curl` from scale factors. Each `div` is minus the adjoint of its `grad`, in the inner product of
// the cells' volumes, and the trace of a vector's `grad` is its `div`.
import { add, derivative, div, mul, neg, sub, sum } from "../../../ir/build.js";
import { ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf } from "../../../ir/grid.js";
import { metric, midway, sizeFactor, spreading, type Curvature } from "../../../mesh/curved/curved.js";

export class CurvedCalculus {
  /** Tensors also have rows for the directions in which nothing varies. */
  readonly size: number;
  private readonly axes: number[];

  constructor(private readonly curved: Curvature) {
    this.size = curved.scales.length;
    this.axes = axesOf(curved.names.length);
  }

  slope(value: Expr, axis: number): Expr {
    return mul(metric(div(ONE, this.curved.scales[axis])), derivative(value, axis));
  }

  gradient(vector: Expr[], row: number, column: number): Expr {
    if (row !== column) {
      if (Math.max(row, column) >= vector.length) return ZERO;
      const turning = mul(metric(spreading(this.curved, column, row)), midway(vector[column], row));
      return sub(this.slope(vector[row], column), turning);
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
    const hoops = this.others(row).map((axis) =>
      mul(metric(spreading(this.curved, axis, row)), midway(sub(tensor(row, row), tensor(axis, axis)), row)),
    );
    const shears = this.axes
      .filter((axis) => axis !== row)
      .map((axis) => add(this.outflow(tensor(row, axis), axis), this.spread(tensor(axis, row), row, axis)));
    return sum([this.slope(tensor(row, row), row), ...hoops, this.perVolume(sum(shears))]);
  }

  /** The part of the curl that turns axis i towards axis j. */
  circulation(vector: Expr[], i: number, j: number): Expr {
    const { scales } = this.curved;
    const change = (axis: number, along: number): Expr =>
      derivative(mul(metric(scales[axis]), vector[axis]), along);
    return mul(metric(div(ONE, mul(scales[i], scales[j]))), sub(change(j, i), change(i, j)));
  }

  /** In 2D, the curl of a vector that points along the third direction. */
  swirl(value: Expr): Expr[] {
    const { scales } = this.curved;
    const flux = mul(metric(scales[2] ?? ONE), value);
    const across = (axis: number, along: number): Expr =>
      mul(metric(div(ONE, sizeFactor(this.curved, axis))), derivative(flux, along));
    return [across(0, 1), neg(across(1, 0))];
  }

  private others(axis: number): number[] {
    return axesOf(this.size).filter((other) => other !== axis);
  }

  private outflow(value: Expr, axis: number): Expr {
    return derivative(mul(metric(sizeFactor(this.curved, axis)), value), axis);
  }

  private spread(value: Expr, axis: number, along: number): Expr {
    const factor = mul(sizeFactor(this.curved), spreading(this.curved, axis, along));
    return midway(mul(metric(factor), value), along);
  }

  private perVolume(value: Expr): Expr {
    return mul(metric(div(ONE, sizeFactor(this.curved))), value);
  }
}
