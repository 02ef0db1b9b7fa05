// Finds the kernels that most runs never launch. A back end that is slow to compile may leave them until one does.
import type { Expr } from "../ir/graph.js";
import type { KernelProgram, Statement } from "./form.js";

/** Branches with one condition are one path, since a run that takes one takes all. */
export function markSeldomPaths({ body, settle, kernels }: KernelProgram): void {
  const conditions: Expr[] = [];
  const usual = new Set<number>();
  const pathOf = (condition: Expr): number =>
    conditions.includes(condition) ? conditions.indexOf(condition) : conditions.push(condition) - 1;
  const visit = (block: Statement[], path?: number): void => {
    for (const each of block) {
      if (each.kind === "launch") {
        if (path === undefined) usual.add(each.kernel);
        kernels[each.kernel].seldomPath = usual.has(each.kernel) ? undefined : path;
      }
      const own = each.kind === "if" && each.isSeldom ? pathOf(each.values[0]) : path;
      each.blocks.forEach((inner, at) => visit(inner, at ? path : own));
    }
  };
  visit([...body, ...settle]);
}
