// The accumulators of scatters. All kernels share them, and leave them zero.
import type { Plan } from "../../../../contract/plan.js";
import { WORD, type Layout } from "./layout.js";
import { LIMBS } from "../task.js";

/** In one task that turns sums into floats. */
export const TARGETS_AT_ONCE = 16;

export function accumulatorWords({ kernels }: Plan, { plane }: Layout, bindingBytes: number): number {
  const atPlace = LIMBS * Math.max(0, ...kernels.map(({ scatters = [] }) => scatters.length));
  return Math.max(atPlace, Math.min(plane * atPlace, Math.floor(bindingBytes / WORD)));
}
