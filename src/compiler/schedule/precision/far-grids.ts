// On a grid that lies far from the origin, a coordinate has no digits to spare. Where its offset could not be cancelled,
// as in `norm(position) - radius`, the sweep is computed wide.
import { FAR, farnessOf } from "../../analysis/farness.js";
import * as build from "../../ir/build.js";
import { evaluate } from "../../ir/evaluate.js";
import { FALSE, findAll, nodesOf, TRUE } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { expressionsOf, mapStatements, statement, type Axis } from "../../ir/program.js";
import type { Schedule } from "../form.js";

export function widenFarSweeps(program: Schedule): Schedule {
  const farness = farnessOf(program);
  // Every stencil of a curved grid reads the radius, for scale factors that need no more digits.
  if (!program.grid?.geometry.isCartesian || farness.every((isFar) => isFar === FALSE)) return program;
  return mapStatements(program, (each) => {
    if (each.kind !== "sweep" || each.wide || each.points) return [each];
    const offsets = nodesOf(expressionsOf(each), (part) => part.varying).flatMap((part) =>
      part.varying && (part.op === "add" || part.op === "sub") ? part.args.filter((arg) => !arg.varying) : [],
    );
    const conditions = offsets.flatMap((offset) =>
      // What a function has taken, such as the remainder of a period, is no longer an offset.
      nodesOf([offset], ({ op }) => op !== "call")
        .filter(isOrigin)
        .map(({ axis }) => build.and(farness[axis], isUncancelled(offset, axis, program.grid!.axes))),
    );
    const isFar = build.combine([...new Set(conditions)], build.or, FALSE);
    if (isFar.op === "truth") return [{ ...each, wide: isFar.value }];
    const wide = { ...each, wide: true, occasion: "if the grid lies far from the origin" };
    return [statement({ kind: "if", isSeldom: true }, each.site, [isFar], [[wide], [each]])];
  });
}

export const isOrigin = (expr: Expr): expr is ExprOf<"grid"> => expr.op === "grid" && expr.measure === "min";

/** Whether an offset dwarfs what the length of the axis adds to it. Unless params have a say, that is settled now. */
function isUncancelled(offset: Expr, axis: number, axes: Axis[]): Expr {
  if (findAll([offset], "var").some(({ variable }) => variable.slot !== undefined)) return TRUE;
  const atOtherEnd = build.rewriter((part) =>
    isOrigin(part) && part.axis === axis ? build.gridMeasure("max", axis) : undefined,
  );
  const span = build.call("abs", build.sub(atOtherEnd(offset), offset));
  const condition = build.compare("lt", build.mul(build.constant(FAR), span), build.call("abs", offset));
  const known = evaluate(condition, (leaf) =>
    leaf.op === "grid" && (leaf.measure === "min" || leaf.measure === "max")
      ? evaluate(axes[leaf.axis][leaf.measure], () => undefined)
      : undefined,
  );
  return known === undefined ? condition : build.truth(Boolean(known));
}
