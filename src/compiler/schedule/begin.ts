// Stencils become a schedule as they stand: each sweep runs by itself, and the host holds every variable.
import { translate } from "../ir/program.js";
import type { Statement as Stencil, Stencils } from "../stencils/form.js";
import type { Schedule, Statement } from "./form.js";

export function beginSchedule(program: Stencils): Schedule {
  const [body, settle] = [program.body, program.settle].map((block) =>
    translate<Stencil, Statement>(block, (each, blocks) => {
      if (each.kind === "ensure" || each.kind === "hold" || each.kind === "invoke" || each.kind === "solve")
        throw new Error(`a schedule cannot hold \`${each.kind}\``);
      return [{ ...each, blocks }];
    }),
  );
  return { ...program, form: "schedule", body, settle };
}
