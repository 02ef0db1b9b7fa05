// `resize`: moves the walls of the grid's box as the run goes on.
import { fail, type Span } from "../../../diagnostic.js";
import { ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf } from "../../../ir/grid.js";
import { requireUnit } from "../expressions/arithmetic.js";
import type { Context } from "../state/context.js";
import { mismatch, type Operand } from "../state/values.js";

export function resizeGrid(context: Context, corners: Operand[], span: Span): void {
  context.require("resize", span);
  const dimension = context.dimension(span);
  const coordinatesOf = (corner: Operand): Expr[] => {
    const { rank, size, items, bare } = requireUnit(corner, context.lengthUnit, "a corner of the box");
    if (bare) return axesOf(dimension).map(() => ZERO);
    if (rank === 2 || size !== dimension)
      mismatch(corner, `a vector of ${dimension}`, "give it one coordinate for each axis");
    if (items.some((item) => item.varying))
      fail(
        "this corner differs from point to point",
        corner.span,
        "build it from `grid.min`, `grid.max`, variables and reductions, such as `mean(V.x, right)`",
      );
    return items;
  };
  context.emit({ kind: "resize" }, span, corners.flatMap(coordinatesOf));
}
