// Where the points of a box lie, and what each stands for, in cells of the mean width.
import { add, constant, div, gridMeasure, mul, product, select, sub } from "../../ir/build.js";
import { ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { N, onNodes, type Box, type Location } from "../../ir/grid.js";
import { before } from "../../ir/kernel.js";
import { indexPlus, isInside, type Place } from "../place.js";
import type { Measures } from "../stencils.js";
import type { BoxNeighbours } from "./neighbours.js";

export class BoxMeasures implements Measures {
  constructor(private readonly neighbours: BoxNeighbours) {}

  coordinateAt(place: Place, axis: number): Expr {
    return this.neighbours.axes[axis].spacing.coordinateAt(place);
  }

  widthAt(place: Place, axis: number): Expr {
    return this.neighbours.widthAt(place, axis);
  }

  cellIndex(_place: Place, axis: number): Expr {
    const [index, cells] = [indexPlus(axis, 0), gridMeasure("cells", axis)];
    if (!this.neighbours.periodic[axis]) return index;
    return select(before(axis, 0), add(index, cells), select(before(axis, N), index, sub(index, cells)));
  }

  identity(place: Place, axis: number): Expr {
    return this.cellIndex(place, axis);
  }

  depthAt(): Expr {
    return ZERO;
  }

  own(value: Expr): Expr {
    return value;
  }

  counts({ ranges }: Place, swept: Box): Expr {
    return isInside(swept, ranges);
  }

  share(_location: Location): Expr {
    return ONE;
  }

  /** A node on a wall has half a cell. */
  weight(place: Place, axes: number[], density: Expr): Expr {
    const { location, ranges } = place;
    const along = (axis: number): Expr => {
      const { periodic, spacing } = this.neighbours.axes[axis];
      const isWhole =
        periodic || !onNodes(location, axis) ? TRUE : isInside(ranges, ranges.with(axis, [1, N - 1]));
      const width = spacing.isEven ? ONE : div(this.widthAt(place, axis), gridMeasure("width", axis));
      return mul(width, select(isWhole, ONE, constant(0.5)));
    };
    return product([...axes.map(along), density].filter((weight) => weight !== ONE));
  }

  hasWeight(): Expr {
    return TRUE;
  }

  unit(axes: number[]): Expr {
    return product(axes.map((axis) => gridMeasure("width", axis)));
  }

  mean(total: Expr, axes: number[]): Expr {
    return div(total, product(axes.map((axis) => gridMeasure("cells", axis))));
  }

  extent(_location: Location, box: Box): { box: Box } {
    return { box };
  }
}
