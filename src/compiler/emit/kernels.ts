// The kernels in the language of every back end.
import type { Kernels } from "../../contract/plan.js";
import type { KernelSet } from "../ir/kernel.js";
import { periodicAxes, type Program } from "../ir/program.js";
import { describeKernels } from "../kernels/describe.js";
import { splitKernels } from "../kernels/split/split-kernels.js";
import { isOnDevice } from "../schedule/passes/place-variables.js";
import { printC } from "./c/index.js";
import { printJs } from "./js/index.js";
import { printWgsl } from "./wgsl/index.js";

/** Those that are `split` run on one rank's part of the grid. */
export function kernelSetOf(program: Program, { split = false } = {}): KernelSet {
  const whole = describeKernels(
    program.kernels,
    program.buffers,
    periodicAxes(program),
    program.variables.filter(isOnDevice).length,
  );
  return split ? splitKernels(whole, program.pointSets) : whole;
}

/** `c` may have been printed already. */
export function printKernels(program: Program, c?: string, set = kernelSetOf(program)): Kernels {
  return { plan: set.plan, c: c ?? printC(set), js: printJs(set), wgsl: printWgsl(set) };
}
