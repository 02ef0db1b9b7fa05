// The box as it is. Every scale factor is 1, and so vanishes from the formulas that take one.
import { constant } from "../../ir/build.js";
import { ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { axesOf, type Side } from "../../ir/grid.js";
import type { Entries } from "../definition.js";
import type { Geometry, Step } from "../geometry.js";
import { boxCoordinate } from "../metric.js";
import type { Refusals } from "../refusals.js";

export const outwardAlong = ({ axis, high }: Side, dimension: number): Expr[] =>
  axesOf(dimension).map((each) => (each === axis ? constant(high ? 1 : -1) : ZERO));

export class CartesianGeometry implements Geometry {
  readonly names = [];
  readonly isCartesian = true;
  readonly isOrthogonal: boolean = true;
  readonly refusals: Refusals = {};
  readonly arcs: Expr[];
  readonly scales: Expr[];
  readonly leastScales: Expr[];
  readonly directions: Expr[][];
  readonly thickness = ONE;
  readonly toBox: Geometry["toBox"] = (position) => position;

  constructor(private readonly dimension: number) {
    const axes = axesOf(dimension);
    this.arcs = this.scales = this.leastScales = axes.map(() => ONE);
    this.directions = axes.map((axis) => axes.map((part) => (part === axis ? ONE : ZERO)));
  }

  get entries(): Entries {
    return {};
  }

  get coordinates(): Expr[] {
    return this.position;
  }

  get position(): Expr[] {
    return this.embedding;
  }

  get embedding(): Expr[] {
    return axesOf(this.dimension).map(boxCoordinate);
  }

  normal(side: Side): Expr[] {
    return outwardAlong(side, this.dimension);
  }

  get tangents(): Expr[][] {
    return this.directions;
  }

  get gradients(): Expr[][] {
    return this.directions;
  }

  stepFor(_point: Expr[], displacement: Expr[], _periodic: boolean[]): Step {
    return { step: displacement, isFound: TRUE };
  }

  displacementFor(_point: Expr[], step: Expr[], _periodic: boolean[]): Expr[] {
    return step;
  }
}
