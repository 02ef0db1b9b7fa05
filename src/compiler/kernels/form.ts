// Kernels: what the printers spell. The host's statements hold no sweep, and launch kernels instead.
import type { Span } from "../diagnostic.js";
import type { Location } from "../ir/grid.js";
import type { Kernel } from "../ir/kernel.js";
import type { Discretised, Failure, HostAction, StatementWith } from "../ir/program.js";

export type Statement = StatementWith<HostAction>;
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface PlannedKernel extends Kernel {
  /** How to name each store, then each fold, then each scatter, if it goes wrong. A fold has no name. */
  outputs: { site: Span; name?: string; location?: Location; failure?: Failure }[];
}

export interface KernelProgram extends Discretised<Statement> {
  form: "kernels";
  kernels: PlannedKernel[];
}
