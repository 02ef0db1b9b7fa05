// Prints kernels as WGSL, for the `gpu` back end.
import type { Kernels } from "../../../contract/plan.js";
import { inOwnGraph } from "../../ir/expr.js";
import type { KernelSet } from "../../ir/kernel.js";
import type { Statement } from "../../kernels/form.js";
import { describeControl } from "../host/control.js";
import { printRoutine } from "./routine.js";

/** `body` holds the statements that launch them. */
export const printWgsl = inOwnGraph(
  ({ plan, shared, body = [] }: KernelSet & { body?: Statement[] }): Kernels["wgsl"] => ({
    routines: shared.map((each) => printRoutine(each, plan.periodic)),
    control: describeControl(body),
  }),
);
