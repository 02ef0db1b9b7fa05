// What the host would pass to a kernel if every param had its default. Settings play no part, so they need no new code.
import { Scales } from "../../../contract/scales.js";
import { constant, rebuild, truth } from "../../ir/build.js";
import { evaluate } from "../../ir/evaluate.js";
import { remembered } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Discretised } from "../../ir/program.js";

/** In the kernels' units. Undefined for a value that only a run can tell. */
export type Defaults = (uniform: Expr) => number | undefined;

export function defaultsOf(program: Discretised): Defaults {
  const inSI = (leaf: Expr): number | boolean | undefined => {
    if (leaf.op === "param") return leaf.param.initial && valueOf(leaf.param.initial);
    if (leaf.op === "dataSize") return leaf.data.request.values[leaf.column].unit.factor;
    if (leaf.op !== "grid") return undefined;
    const axis = program.grid!.axes[leaf.axis];
    const [min, max, cells] = [axis.min, axis.max, axis.cells].map((each) => Number(valueOf(each)));
    return { min, max, cells, width: (max - min) / cells, leastWidth: (max - min) / cells }[leaf.measure];
  };
  const valueOf = remembered((expr) => evaluate(expr, inSI));
  const scales = new Scales(
    program.magnitudes.map((each) => ({ ...each, value: Number(valueOf(each.value)) })),
  );

  const factorOf = (leaf: Expr): number => {
    if (leaf.op === "quantity") return scales.factor(leaf.dimensions);
    if (leaf.op === "param") return scales.factor(leaf.param.measure.dimensions);
    return leaf.op === "grid" && leaf.measure !== "cells"
      ? scales.factor(program.grid!.measure.dimensions)
      : 1;
  };
  const inKernel: (expr: Expr) => number | undefined = remembered((expr) => {
    if (expr.op === "lookup" || expr.op === "dataSize") return undefined;
    if (!expr.args.length) return numberOf(valueOf(expr), expr.boolean ? 1 : factorOf(expr));
    const operands = new Map(expr.args.map((arg) => [arg, inKernel(arg)]));
    if ([...operands.values()].includes(undefined)) return undefined;
    return numberOf(
      evaluate(rebuildFrom(expr, operands), () => undefined),
      1,
    );
  });
  return inKernel;
}

const rebuildFrom = (expr: Expr, values: Map<Expr, number | undefined>): Expr =>
  rebuild(
    expr,
    expr.args.map((arg) => (arg.boolean ? truth(values.get(arg) === 1) : constant(values.get(arg)!))),
  );

function numberOf(value: number | boolean | undefined, factor: number): number | undefined {
  const scaled = Number(value) * factor;
  return Number.isNaN(scaled) ? undefined : scaled;
}
