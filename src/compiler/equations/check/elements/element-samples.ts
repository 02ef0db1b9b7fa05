// `sample` of an element field, by the field's own shapes.
import * as build from "../../../ir/build.js";
import { differentiator } from "../../../ir/differentiate.js";
import { isPointwise, node, ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { contentsOf } from "../../../ir/nodal.js";
import { cellPoint } from "../../../ir/spaces.js";

export interface Spot {
  position: Expr[];
  cell: Expr[];
  fraction: Expr[];
  /** Of that cell. */
  widths: Expr[];
}

/** `linearly` samples whatever holds no element field. */
export function sampleInCell(value: Expr, spot: Spot, linearly: (value: Expr) => Expr): Expr {
  // Until the last step the place in the cell stays a `cellPoint`, so that derivatives can be taken by it.
  const offsetAlong = (axis: number): Expr =>
    build.mul(spot.widths[axis], build.sub(cellPoint(axis), spot.fraction[axis]));
  const coordinate = (axis: number): Expr => build.add(spot.position[axis], offsetAlong(axis));
  const derivative = (of: Expr, axis: number): Expr => {
    const slope = differentiator((leaf, change) =>
      leaf.op === "substitute"
        ? build.rebuild(leaf, leaf.args.with(0, change(leaf.args[0])))
        : leaf === cellPoint(axis)
          ? ONE
          : ZERO,
    );
    return build.div(slope(of), spot.widths[axis]);
  };
  const metric = build.rewriter((each, again) => {
    if (each.op === "coordinate") return coordinate(each.axis);
    if (each.op === "derivative") return derivative(again(each.args[0]), each.axis);
    return each.op === "metric" || each.op === "midway" ? again(each.args[0]) : undefined;
  });
  const open = build.rewriter((each, again) => {
    if (!each.varying) return each;
    if (each.op === "coordinate" || each.op === "metric") return metric(each);
    if (isPointwise(each)) return undefined;
    if (!contentsOf(each).isInCells) return linearly(each);
    switch (each.op) {
      case "withinCell":
        return cellPoint(each.axis);
      case "element":
        return build.sum(
          each.space.shapes.map(({ kind, offset, value: shape }) => {
            const { location } = each.space.kinds[kind];
            const index = spot.cell.map((cell, axis) => build.add(cell, build.constant(offset[axis])));
            return build.mul(shape, node({ op: "gather", location, level: 0 }, [each.args[kind], ...index]));
          }),
        );
      case "derivative":
        return derivative(again(each.args[0]), each.axis);
      case "term":
      case "mirrored":
        return again(each.args[0]);
      case "substitute":
      case "jacobian":
        return build.rebuild(each, each.args.with(0, again(each.args[0])));
      default:
        return linearly(each);
    }
  });
  return build.rewriter((each) => (each.op === "cellPoint" ? spot.fraction[each.axis] : undefined))(
    open(value),
  );
}
