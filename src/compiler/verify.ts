// Checks the compiler's own work. The tests give this to `compile` as `inspect`, so it runs after every pass.
import type { FormAfter, PassName } from "./compile.js";
import { verifyEquations } from "./equations/verify.js";
import { verifyProgram, type Complaints } from "./ir/verify.js";
import { verifyKernels } from "./kernels/verify.js";
import { renderLabels } from "./render-diagnostic.js";
import { verifySchedule } from "./schedule/verify.js";
import { verifyStencils } from "./stencils/verify.js";

export function verify(program: FormAfter<PassName>, pass: PassName, removed: string[]): void {
  for (const [{ site }, what] of complaintsAbout(program, removed))
    throw new Error(`after the pass \`${pass}\`: ${what}\n${renderLabels([{ span: site }])}`);
}

function* complaintsAbout(program: FormAfter<PassName>, removed: string[]): Complaints {
  yield* verifyProgram(program, removed);
  if (program.form === "equations") yield* verifyEquations(program);
  if (program.form === "stencils" || program.form === "schedule") yield* verifyStencils(program);
  if (program.form === "schedule") yield* verifySchedule(program);
  if (program.form === "kernels") yield* verifyKernels(program);
}
