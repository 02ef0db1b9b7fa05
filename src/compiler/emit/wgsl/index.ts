// Prints kernels as WGSL, for the `gpu` back end.
import type { Kernels } from "../../../contract/plan.js";
import { SUPPORT } from "../../../contract/shader-interface.js";
import { inOwnGraph } from "../../ir/expr.js";
import type { KernelSet } from "../../ir/kernel.js";
import { forWideValues } from "../../schedule/passes/keep-in-range.js";
import { FINISH_FOLDS } from "./folds.js";
import { printKernel } from "./kernel.js";
import { WIDE_PROBE } from "./library/index.js";
import { PICK_SHADER } from "./pick.js";
import { PIECE_SHADER } from "./pieces.js";
import { FINISH_SCATTERS } from "./scatters.js";
import { stagedTile, stagesOf } from "./stages.js";
import { UPLOAD_SHADER } from "./upload.js";

export const printWgsl = inOwnGraph((general: KernelSet): Kernels["wgsl"] => {
  const set = forWideValues(general, "pairs");
  const staged = set.kernels.flatMap((kernel, index) => {
    const stages = stagesOf(kernel, set.plan.periodic);
    if (!stages.size) return [];
    const code = printKernel(kernel, set.plan.kernels[index], set, stages);
    return [[index, { code, tile: stagedTile(kernel.box.length) }]];
  });
  return {
    kernels: set.kernels.map((kernel, index) => printKernel(kernel, set.plan.kernels[index], set)),
    staged: Object.fromEntries(staged),
    support: {
      [SUPPORT.finishFolds]: FINISH_FOLDS,
      [SUPPORT.finishScatters]: FINISH_SCATTERS,
      [SUPPORT.pick]: PICK_SHADER,
      ...(set.plan.split && { [SUPPORT.piece]: PIECE_SHADER }),
      [SUPPORT.upload]: UPLOAD_SHADER,
      [SUPPORT.wideProbe]: WIDE_PROBE,
    },
  };
});
