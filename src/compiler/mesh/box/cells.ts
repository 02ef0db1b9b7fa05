// The cells of a box. A sum over one stays a node, so that the nodes around it can share its work.
import { add, mul, select, sub, sum } from "../../ir/build.js";
import { ONE, ZERO } from "../../ir/expr.js";
import type { Expr, Shape, Space } from "../../ir/graph.js";
import { allNodes, axesOf, CENTRES, N, onNodes, wholeBox, type Location } from "../../ir/grid.js";
import { cellPoint } from "../../ir/spaces.js";
import { cellSum } from "../cell-sum.js";
import { everywhere, isInside, type Place } from "../place.js";
import type { Cells, Lowering, Measures, WeightedTerm } from "../stencils.js";

export class BoxCells implements Cells {
  constructor(
    private readonly lowering: Lowering,
    private readonly measures: Measures,
    private readonly periodic: boolean[],
  ) {}

  start(axis: number): Expr {
    const { periodic } = this;
    return this.measures.coordinateAt(
      { ...everywhere(CENTRES, periodic), location: allNodes(periodic.length) },
      axis,
    );
  }

  within(value: Expr, location: Location): Expr {
    return axesOf(this.periodic.length)
      .filter((axis) => onNodes(location, axis))
      .reduce((here, axis) => {
        const ahead = this.lowering.shifter.shift(here, axis, 1);
        return add(mul(sub(ONE, cellPoint(axis)), here), mul(cellPoint(axis), ahead));
      }, value);
  }

  sum(terms: WeightedTerm[], fold: "sum" | "max"): Expr {
    const here = this.periodic.map(() => 0);
    return cellSum(terms, here, fold);
  }

  meeting(location: Location): Location {
    return location;
  }

  behind(value: Expr, location: Location, offset: number[]): { value: Expr; exists: Expr } {
    const { periodic } = this;
    const ranges = wholeBox(location, periodic);
    const back = offset.map((cells) => 0 - cells);
    return {
      value: this.lowering.shifter.shiftBy(value, back),
      exists: isInside(
        ranges,
        ranges.map((range, axis) => (periodic[axis] ? range : [offset[axis], N - 1 + offset[axis]])),
      ),
    };
  }

  atNode(
    nodal: Expr,
    { kinds }: Space,
    { kind, offset }: Shape,
    _location: Location,
    { solving }: Place,
  ): Expr {
    const { lowering } = this;
    const value = lowering.lower(nodal, { ...everywhere(kinds[kind].location, this.periodic), solving });
    return lowering.shifter.shiftBy(value, offset);
  }

  assemble({ kinds, shapes }: Space, kind: number, shareOf: (shape: Shape) => Expr): Expr {
    const parts = shapes
      .filter((shape) => shape.kind === kind)
      .map((shape) => {
        const { value, exists } = this.behind(shareOf(shape), kinds[kind].location, shape.offset);
        return select(exists, value, ZERO);
      });
    return sum(parts);
  }

  filled(nodal: Expr): Expr {
    return nodal;
  }
}
