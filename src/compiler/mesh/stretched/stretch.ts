// An axis whose nodes a function lays out. The widths of its cells are stored, along that axis alone.
import {
  add,
  call,
  compare,
  constant,
  div,
  gridMeasure,
  mul,
  rewriter,
  select,
  sub,
  sum,
} from "../../ir/build.js";
import { ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { N, onNodes } from "../../ir/grid.js";
import { lengthOf } from "../even/even.js";
import type { Spacing } from "../geometry.js";
import { indexPlus, type Place } from "../place.js";

export const fractionAt = (fraction: Expr, even: Expr): Expr =>
  rewriter((expr) => (expr.op === "evenFraction" ? even : undefined))(fraction);

export class StretchedSpacing implements Spacing {
  readonly isEven = false;
  private readonly axis: number;

  constructor(
    readonly fraction: Expr,
    private readonly widths: Buffer,
    private readonly periodic: boolean,
  ) {
    this.axis = widths.along!;
  }

  get leastWidth(): Expr {
    return gridMeasure("leastWidth", this.axis);
  }

  get stored(): Spacing["stored"] {
    const length = lengthOf(this.axis);
    const [high, low] = [1, 0].map((along) => fractionAt(this.fraction, this.evenAt(along)));
    return [{ buffer: this.widths, value: mul(length, sub(high, low)) }];
  }

  nodeAt(index: Expr): Expr {
    return this.coordinate(this.fractionAnywhere(div(index, gridMeasure("cells", this.axis))));
  }

  coordinateAt({ location, ranges }: Place): Expr {
    const [isNode, [low, high]] = [onNodes(location, this.axis), ranges[this.axis]];
    const isWithin = low >= 0 && high <= (isNode ? N : N - 1);
    const nodes = (isNode ? [0] : [0, 1]).map((along) =>
      isWithin ? fractionAt(this.fraction, this.evenAt(along)) : this.fractionAnywhere(this.evenAt(along)),
    );
    return this.coordinate(div(sum(nodes), constant(nodes.length)));
  }

  widthAt(place: Place, read: (buffer: Buffer, place: Place) => Expr): Expr {
    return read(this.widths, place);
  }

  private coordinate(fraction: Expr): Expr {
    return add(gridMeasure("min", this.axis), mul(lengthOf(this.axis), fraction));
  }

  private evenAt(cellsAlong: number): Expr {
    return div(indexPlus(this.axis, cellsAlong), gridMeasure("cells", this.axis));
  }

  /** Past a side the nodes are a mirror image of those within, or on a periodic axis a copy. */
  private fractionAnywhere(even: Expr): Expr {
    if (this.periodic) {
      const turns = call("floor", even);
      return add(turns, fractionAt(this.fraction, sub(even, turns)));
    }
    const wall = call("min", call("max", even, ZERO), ONE);
    const mirrored = fractionAt(this.fraction, sub(mul(constant(2), wall), even));
    return select(compare("eq", wall, even), mirrored, sub(mul(constant(2), wall), mirrored));
  }
}
