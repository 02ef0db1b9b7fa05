// A kernel may read a point that is the same wherever it runs, as `sample(T, (1, 2))` does. No rank stores a ghost for that:
// a probe gives the point's number, its owner gives the value, and the kernel takes that as a uniform.
import type { Pins } from "../../../../contract/split-plan.js";
import type { Span } from "../../../diagnostic.js";
import { rewriter } from "../../../ir/build.js";
import { findAll, headOf, node } from "../../../ir/expr.js";
import type { Expr, ExprOf } from "../../../ir/graph.js";
import { expressionsOfKernel, mapKernel } from "../../../ir/kernel.js";
import type { PlannedKernel } from "../../form.js";
import type { Splitter } from "../splitter.js";
import { KernelWindow, plus } from "../window.js";

/** One value may lead to the next point, so there may be several rounds. */
export function pinSamples(
  kernel: PlannedKernel,
  splitter: Splitter,
  site: Span,
): { kernel: PlannedKernel; pins: Pins[] } {
  const pinned = findAll(expressionsOfKernel(kernel), "sample").filter(({ args }) => !args[0].varying);
  if (!pinned.length) return { kernel, pins: [] };
  const { uniformCount, outputs, stores, folds } = kernel;
  const index = splitter.kernels.length;
  const sets = pinned.map(({ args, offset }, at) => ({
    ...{ slot: splitter.probeSlot + at, site },
    value: plus(args[0], offset[0]),
  }));
  const probe = {
    name: `k${index}_probe`,
    wide: true,
    box: [],
    stores: [],
    folds: [],
    sets,
    swaps: [],
    uniformCount,
  };
  splitter.put(index, probe, new KernelWindow(uniformCount, splitter.periodic));

  // A pooled buffer serves any location in turn, and the output that reads it says which.
  const locationOf = (sample: ExprOf<"sample">): number => {
    const roots = [...stores.map(({ value }) => value), ...folds.map(({ term }) => term)];
    const reader = roots.findIndex((root) => findAll([root], "sample").includes(sample));
    return (sample.buffer.pooled ? outputs[reader]?.location : undefined) ?? sample.buffer.location;
  };
  const reads = pinned.map((sample) => ({
    buffer: sample.buffer.id,
    level: sample.level,
    location: locationOf(sample),
  }));
  const replace = rewriter((expr, again): Expr => {
    const at = pinned.indexOf(expr as ExprOf<"sample">);
    if (at >= 0) return node({ op: "uniform", index: uniformCount + at });
    return expr.varying ? node(headOf(expr), expr.args.map(again)) : expr;
  });
  const replaced = { ...mapKernel(kernel, replace), outputs, uniformCount: uniformCount + pinned.length };
  const later = pinSamples(replaced, splitter, site);
  return {
    kernel: later.kernel,
    pins: [{ probe: index, firstSlot: splitter.probeSlot, reads }, ...later.pins],
  };
}
