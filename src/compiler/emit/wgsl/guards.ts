// Threads visit only the kernel's box, so a guard need not test its bounds again.
import { and } from "../../ir/build.js";
import { TRUE } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { isFromEnd, type Box } from "../../ir/grid.js";
import type { Kernel } from "../../ir/kernel.js";

export function withShortGuards(kernel: Kernel): Kernel {
  const shorten = (guard: Expr): Expr => {
    if (guard.op === "and") return and(shorten(guard.args[0]), shorten(guard.args[1]));
    return holdsThroughout(guard, kernel.box) ? TRUE : guard;
  };
  return {
    ...kernel,
    stores: kernel.stores.map((store) => ({ ...store, guard: shorten(store.guard) })),
    folds: kernel.folds.map((fold) => ({ ...fold, guard: shorten(fold.guard) })),
  };
}

/** Positions counted from opposite ends may come in either order on a tiny grid. */
function holdsThroughout(guard: Expr, box: Box): boolean {
  const test = guard.op === "not" ? guard.args[0] : guard;
  if (test.op !== "before") return false;
  const [low, high] = box[test.axis];
  const [bound, holds] = guard === test ? [high, high < test.position] : [low, low >= test.position];
  return holds && isFromEnd(bound) === isFromEnd(test.position);
}
