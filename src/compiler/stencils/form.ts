// Stencils: sweeps of reads at offsets, closed at the sides. Derivatives, averages and conditions are gone.
import type { Proc } from "../ir/procs.js";
import type { Discretised, StatementWith, StencilAction } from "../ir/program.js";

export type Statement = StatementWith<StencilAction>;
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface Stencils extends Discretised<Statement> {
  form: "stencils";
  procs: Proc<Statement>[];
}
