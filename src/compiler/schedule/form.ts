// Schedule: the sweeps as they will run, and each variable on the host or the device. Reductions and scatters have sweeps of their own.
import type { Discretised, ScheduleAction, StatementWith } from "../ir/program.js";

export type Statement = StatementWith<ScheduleAction>;
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface Schedule extends Discretised<Statement> {
  form: "schedule";
}
