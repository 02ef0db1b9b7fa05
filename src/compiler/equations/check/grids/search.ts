// The limit on an axis along which points are searched for.
import type { Span } from "../../../diagnostic.js";
import { compare, constant } from "../../../ir/build.js";
import { FALSE } from "../../../ir/expr.js";
import type { Context } from "../state/context.js";
import { emitWhere } from "../statements/assertions.js";

export function ensureSearchable(context: Context, axis: number, span: Span): void {
  const { cells, spacing } = context.needGrid(span).axes[axis];
  const isTooLong = spacing.mostCells < Infinity ? compare("lt", constant(spacing.mostCells), cells) : FALSE;
  if (isTooLong === FALSE) return;
  const message = [
    `a stretched axis that is sampled, or has particles, can have at most ${spacing.mostCells} cells`,
  ];
  emitWhere(context, isTooLong, { kind: "fail", message, hint: ["use fewer cells"] }, span);
}
