// Prints kernels as WGSL, for the `gpu` back end.
import type { Kernels } from "../../../contract/plan.js";
import { SUPPORT } from "../../../contract/shader-interface.js";
import { inOwnGraph } from "../../ir/expr.js";
import type { KernelSet, SharedKernel } from "../../ir/kernel.js";
import { FINISH_FOLDS } from "./folds.js";
import { printKernel } from "./kernel.js";
import { WIDE_PROBE } from "./library/index.js";
import { PICK_SHADER } from "./pick.js";
import { PIECE_SHADER } from "./pieces.js";
import { FINISH_SCATTERS } from "./scatters.js";
import { stagedTile, stagesOf } from "./stages.js";
import { forWideValues } from "../wide-values.js";
import { UPLOAD_SHADER } from "./upload.js";

export function printWgsl({ plan, shared }: KernelSet): Kernels["wgsl"] {
  const shaders = shared.map((each) => printShaders(each, plan.periodic));
  return {
    kernels: shaders.map(({ plain }) => plain),
    staged: Object.fromEntries(shaders.flatMap(({ staged }, index) => (staged ? [[index, staged]] : []))),
    support: {
      [SUPPORT.finishFolds]: FINISH_FOLDS,
      [SUPPORT.finishScatters]: FINISH_SCATTERS,
      [SUPPORT.pick]: PICK_SHADER,
      ...(plan.split && { [SUPPORT.piece]: PIECE_SHADER }),
      [SUPPORT.upload]: UPLOAD_SHADER,
      [SUPPORT.wideProbe]: WIDE_PROBE,
    },
  };
}

const printShaders = inOwnGraph((shared: SharedKernel, periodic: boolean[]) => {
  const kernel = forWideValues(shared.kernel, "pairs");
  const stages = stagesOf(kernel, periodic);
  const staged = stages.size
    ? { code: printKernel(kernel, shared, periodic, stages), tile: stagedTile(kernel.box.length) }
    : undefined;
  return { plain: printKernel(kernel, shared, periodic), staged };
});
