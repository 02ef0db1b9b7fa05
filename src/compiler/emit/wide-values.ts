// A kernel may hold two forms of an expression: one for wide values that are pairs of f32, and one for f64, whose range needs no care.
import { rewriter } from "../ir/build.js";
import { mapKernel, type Kernel } from "../ir/kernel.js";

export const forWideValues = (kernel: Kernel, kind: "pairs" | "f64"): Kernel =>
  mapKernel(
    kernel,
    rewriter((expr, again) =>
      expr.op === "ifPairs" ? again(expr.args[kind === "pairs" ? 0 : 1]) : undefined,
    ),
  );
