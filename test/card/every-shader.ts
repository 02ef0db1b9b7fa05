// The shaders that a card would be given for a model, in all their forms, without running it.
import type { Kernels } from "../../src/contract/plan.js";
import { memberOf, packBundles } from "../../src/runtime/backends/gpu/schedule/bundles.js";
import { chooseLayout } from "../../src/runtime/backends/gpu/storage/layout.js";
import { blockLengthFor } from "../../src/runtime/backends/gpu/task.js";
import { boxOf, coverOf, shapesFor } from "../../src/runtime/backends/gpu/schedule/tiles.js";
import { bundleShader } from "../../src/runtime/backends/gpu/wgsl/bundle.js";
import { interiorOf, largeShader } from "../../src/runtime/backends/gpu/wgsl/large.js";
import { shortened } from "../../src/runtime/backends/gpu/wgsl/link.js";
import { pairedShader, steppedBuffer } from "../../src/runtime/backends/gpu/wgsl/paired.js";
import { tapeShader } from "../../src/runtime/backends/gpu/wgsl/tape.js";

/** Every kernel is in a bundle. Its own shader differs only in the frame, so a few of those stand for all. */
const MOST_OWN_SHADERS = 12;

export function shadersOf(kernels: Kernels, choices: object): string[] {
  const { plan } = kernels;
  const dialect = { threads: 256, table: 1024, blockLength: blockLengthFor(plan), ...choices };
  const layout = chooseLayout(
    plan,
    plan.periodic.map(() => 64),
    { heapBytes: Infinity },
  );
  const every = Math.ceil(plan.kernels.length / MOST_OWN_SHADERS);
  const own = plan.kernels.flatMap((kernel, use) => {
    if (use % every || (!kernel.box.length && kernel.points === undefined)) return [];
    const [member, box] = [memberOf(kernels, use), boxOf(kernel, layout)];
    const cover = coverOf(member, layout, box, { row: { threads: 32, alignment: 8 } });
    const shape = kernel.points === undefined && use % 2 ? shapesFor(member, layout, cover, 256).at(-1) : {};
    return [
      largeShader(member, layout, interiorOf(member, layout, box), { ...cover, ...shape }, dialect),
      ...(steppedBuffer(member) === undefined ? [] : [pairedShader(member, layout, dialect)]),
    ];
  });
  const bundles = [...new Set(packBundles(kernels))].map((bundle) => bundleShader(bundle, dialect));
  return [...bundles, ...own, tapeShader(64)].map(shortened);
}
