// The kernels in the language of every back end.
import type { CSource, Kernels } from "../../contract/plan.js";
import { inOwnGraph } from "../ir/expr.js";
import type { KernelSet } from "../ir/kernel.js";
import { periodicAxes } from "../ir/program.js";
import { isOnDevice } from "../ir/uses.js";
import { describeKernels } from "../kernels/describe.js";
import type { KernelProgram } from "../kernels/form.js";
import { splitKernels } from "../kernels/split/split-kernels.js";
import { printC } from "./c/index.js";
import { printJs } from "./js/index.js";
import { printWgsl } from "./wgsl/index.js";

/** Those that are `split` run on one rank's part of the grid. */
export const kernelSetOf = inOwnGraph(
  (
    program: KernelProgram,
    { split = false }: { split?: boolean } = {},
  ): KernelSet & Pick<KernelProgram, "body"> => {
    const whole = describeKernels(
      program.kernels,
      program.buffers,
      periodicAxes(program),
      program.variables.filter(isOnDevice).length,
    );
    return { ...(split ? splitKernels(whole, program) : whole), body: program.body };
  },
);

/** `c` may have been printed already. */
export function printKernels(program: KernelProgram, c?: CSource, set = kernelSetOf(program)): Kernels {
  return { plan: set.plan, c: c ?? printC(set), js: printJs(set), wgsl: printWgsl(set) };
}
