// Equations: scalar expressions with derivatives, under control flow. Names, units and tensors are gone.
import type { Expr } from "../ir/graph.js";
import type { Proc } from "../ir/procs.js";
import type { EquationAction, Model, StatementWith } from "../ir/program.js";

export type Statement = StatementWith<EquationAction>;
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface Equations extends Model {
  form: "equations";
  body: Statement[];
  procs: Proc<Statement>[];
  /** Each field or variable that `old` names, with its copy from the start of the step. */
  snapshots: Map<Expr, Expr>;
}
