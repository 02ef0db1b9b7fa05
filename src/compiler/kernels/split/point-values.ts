// The value at one point, as in `sample(T, (1, 2))`, is a fold over the grid's first cell. The rank that holds that cell would
// have to fetch everything up to the point, so the fold moves to the point's own cell.
import { and } from "../../ir/build.js";
import { findAll, node, nodesOf, TRUE } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { CENTRES, hull, wholeBox, type Box } from "../../ir/grid.js";
import { insideBox, type Kernel, type KernelFold } from "../../ir/kernel.js";
import { within } from "./probes.js";
import { exact, floorOf, plus, type KernelWindow } from "./window.js";

/** Undefined for any other fold. */
export function pointOf({ term, guard }: KernelFold, dimension: number): Expr[] | undefined {
  const firstCell: Box = Array(dimension).fill([0, 0]);
  const isPlaced = ({ op }: Expr): boolean => op === "load" || op === "index" || op === "before";
  if (guard !== insideBox(firstCell) || nodesOf([term]).some(isPlaced)) return undefined;
  return findAll([term], "sample").find(({ level, args }) => !level && !args.some((arg) => arg.varying))
    ?.args;
}

export function foldAtPoints(kernel: Kernel, window: KernelWindow): Kernel {
  const { periodic } = window;
  const points = kernel.folds.map((fold) => (kernel.box.length ? pointOf(fold, periodic.length) : undefined));
  if (!points.some(Boolean)) return kernel;
  const isAt = (index: Expr, axis: number): Expr => {
    const last = plus(window.measure("cells", axis), -1);
    const cell = floorOf(within(periodic[axis] ? window.wrapped(index, axis, 0) : index, last));
    return exact("eq", node({ op: "index", axis, offset: 0 }), cell);
  };
  return {
    ...kernel,
    box: hull([kernel.box, wholeBox(CENTRES, periodic)]),
    folds: kernel.folds.map((fold, at) => ({
      ...fold,
      guard: points[at]?.map(isAt).reduce(and, TRUE) ?? fold.guard,
    })),
  };
}
