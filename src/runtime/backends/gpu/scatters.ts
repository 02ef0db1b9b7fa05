// The accumulators of scatters, and the pass that turns them into the targets' values.
import type { KernelPlan, Plan } from "../../../contract/plan.js";
import { limbsOf, SETTLE, TARGETS_AT_ONCE, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import { BackendError } from "../backend.js";
import type { Heaps } from "./heaps.js";
import { bytesOfHeaps, inMebibytes, WORD, type Layout } from "./layout.js";
import type { Resources } from "./resources.js";

/** All kernels share the accumulators, and leave them zero. */
export const accumulatorWords = ({ kernels }: Plan, { plane }: Layout): number =>
  plane * Math.max(0, ...kernels.map(({ scatters = [], wide }) => scatters.length * (1 + limbsOf(wide))));

export const particlesUseGrid = ({ kernels, buffers }: Plan): boolean =>
  kernels.some(
    ({ points, reads, scatters }) =>
      points !== undefined && (scatters?.length || reads.some((id) => buffers[id].points === undefined)),
  );

/** A particle may reach any point of the grid, so one binding must hold them all. */
export function checkGridFitsParticles(
  plan: Plan,
  layout: Layout,
  bindingBytes: number,
  adapter: string,
): void {
  const bytes = layout.slabCount > 1 ? bytesOfHeaps(layout) : accumulatorWords(plan, layout) * WORD;
  if (!particlesUseGrid(plan) || (layout.slabCount === 1 && bytes <= bindingBytes)) return;
  const cells = layout.cells.slice(0, plan.periodic.length).join(" × ");
  throw new BackendError(
    `a grid of ${cells} cells is too large for particles on ${adapter}: its ` +
      `${layout.slabCount > 1 ? "fields" : "sums over particles"} take ${inMebibytes(bytes)}, ` +
      `and must fit in one binding of ${inMebibytes(bindingBytes)}`,
    "use a coarser grid, or `--backend native`",
  );
}

export function finishScatters(
  { batch, device, pipelines }: Resources,
  heaps: Heaps,
  bindings: GPUBindGroup,
  { scatters = [], maxima = [], gate = -1, wide }: KernelPlan,
): void {
  const { plane } = heaps.layout;
  const groups = Math.min(
    Math.ceil(plane / WORKGROUP_THREADS),
    device.limits.maxComputeWorkgroupsPerDimension,
  );
  for (let first = 0; first < scatters.length; first += TARGETS_AT_ONCE) {
    const targets = scatters.slice(first, first + TARGETS_AT_ONCE);
    const block = batch.reserve(SETTLE.words);
    const words = batch.integers.subarray(block, block + SETTLE.words).fill(0);
    words[SETTLE.gate] = gate;
    words[SETTLE.plane] = plane;
    words[SETTLE.limbs] = limbsOf(wide);
    words[SETTLE.targets] = scatters.length;
    words[SETTLE.first] = first;
    for (const [index, buffer] of targets.entries()) {
      words[SETTLE.starts + index] = heaps.startOf(buffer);
      if (heaps.planesOf(buffer) === 2) words[SETTLE.wide] |= 1 << index;
      if (maxima.includes(buffer)) words[SETTLE.maxima] |= 1 << index;
    }
    batch.dispatch(pipelines.finishScatters!, bindings, block, [groups, targets.length]);
  }
}
