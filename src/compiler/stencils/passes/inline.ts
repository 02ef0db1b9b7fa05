// Ends procs and solves. The passes that follow trace values through the whole run, and fuse sweeps across calls.
import { inlineCalls } from "../../ir/inline.js";
import { mapStatements } from "../../ir/program.js";
import type { Stencils } from "../form.js";

export const inline = (program: Stencils): Stencils =>
  mapStatements(inlineCalls(program), (each) => (each.kind === "solve" ? each.blocks[0] : [each]));
