// On overlapping patches, a sweep may change only the halos, or all but the halos. A vector in which it changes nothing is
// passed over.
import { FALSE, nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import type { Kernel } from "../../ir/kernel.js";

export interface Idling {
  /** Each store is busy where its condition has this outcome. */
  tests: { condition: Expr; outcome: boolean }[];
  /** What an idle vector must still copy, for a buffer that trades places with a spare. */
  copies: { from: Buffer; to: Buffer }[];
}

const isPositional = (condition: Expr): boolean =>
  nodesOf([condition]).every(({ op }) => op !== "load" && op !== "sample");

/** Undefined unless every store chooses, by its place alone, between a new value and the one that is there. */
export function idlingOf({ stores, folds, swaps, isOnPatches }: Kernel): Idling | undefined {
  if (!isOnPatches || folds.length) return undefined;
  const idling: Idling = { tests: [], copies: [] };
  for (const { buffer, value } of stores.filter(({ guard }) => guard !== FALSE)) {
    const from = swaps.find(([, spare]) => spare === buffer)?.[0] ?? buffer;
    const [condition, ...branches] = value.args;
    const kept = branches.findIndex(
      (each) => each.op === "load" && each.buffer === from && !each.offset.some(Boolean),
    );
    if (value.op !== "select" || kept < 0 || !isPositional(condition)) return undefined;
    idling.tests.push({ condition, outcome: kept === 1 });
    if (from !== buffer) idling.copies.push({ from, to: buffer });
  }
  return idling.tests.length ? idling : undefined;
}
