// The `gpu` back end on a device that is already open. It needs nothing from Node, so browsers can use it.
import type { Kernels, Plan } from "../../../contract/plan.js";
import { SUPPORT, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import { BackendError, type Backend } from "../backend.js";
import type { Gpu } from "./adapter.js";
import { RING_BYTES } from "./batch.js";
import { Failures, SMALLER_GRID_HINT } from "./failures.js";
import { bytesOfHeaps, chooseLayout, inMebibytes, withLevels, WORD } from "./layout.js";
import type { Layout, LayoutOptions } from "./layout.js";
import { LoadedModel } from "./loaded-model.js";
import { createPipelines, type Pipelines } from "./pipelines.js";
import { Resources, statusWords } from "./resources.js";
import { accumulatorWords, checkGridFitsParticles, particlesUseGrid } from "./scatters.js";
import { foldRunFor, scheduleKernel, scheduleParticles, type FoldRun } from "./schedule.js";
import { Tuner, type Tuning } from "./tuner.js";
import { probeWide } from "./wide-probe.js";

export interface GpuBackend extends Backend {
  load(kernels: Kernels, cells: number[], coarser?: number[][]): Promise<LoadedModel>;
}

/** Shaders count in i32, and some drivers count bytes so too. */
const MAX_HEAP_BYTES = 2 ** 31 - 256;
const MAX_CELLS_PER_AXIS = 2 ** 30;
/** Half a terabyte at the default limits. */
const MAX_SLABS = 4096;

export function backendOn(gpu: Gpu, options: Partial<LayoutOptions> & { tuning?: Tuning } = {}): GpuBackend {
  const { device } = gpu;
  const { maxStorageBufferBindingSize, maxBufferSize } = device.limits;
  const heapBytes = options.heapBytes ?? Math.min(maxStorageBufferBindingSize, maxBufferSize, MAX_HEAP_BYTES);
  const layoutFor = (plan: Plan, cells: number[], coarser: number[][]): Layout => {
    const whole = { heapBytes: Infinity };
    if (plan.split || reachesAnywhere(plan))
      return withLevels(plan, chooseLayout(plan, cells, whole), coarser);
    return chooseLayout(plan, cells, { heapBytes, slabs: particlesUseGrid(plan) ? 1 : options.slabs });
  };
  const foldRun = foldRunFor(gpu.software);
  let wideProblem: Promise<string | undefined> | undefined;
  let compiled: { kernels: Kernels; tiles: string; pipelines: Pipelines } | undefined;

  async function load(kernels: Kernels, cells: number[], coarser: number[][] = []): Promise<LoadedModel> {
    const { plan, wgsl } = kernels;
    const layout = layoutFor(plan, cells, coarser);
    if (plan.split && layout.heapWords * WORD > heapBytes) {
      throw new BackendError(
        `a rank's part of ${cells.join(" × ")} cells is too large for ${gpu.name}: its fields take ` +
          `${inMebibytes(layout.heapWords * WORD)}, and must fit in one binding of ${inMebibytes(heapBytes)}`,
        "use more ranks; several can share one GPU",
      );
    }
    if (reachesAnywhere(plan) && layout.heapWords * WORD > heapBytes) {
      throw new BackendError(
        `a grid of ${cells.join(" × ")} cells is too large for multigrid or sampling on ${gpu.name}: its fields take ` +
          `${inMebibytes(layout.heapWords * WORD)}, and must fit in one binding of ${inMebibytes(heapBytes)}`,
        SMALLER_GRID_HINT,
      );
    }
    if (
      layout.heapWords * WORD > heapBytes ||
      layout.slabCount > MAX_SLABS ||
      Math.max(...cells) > MAX_CELLS_PER_AXIS
    ) {
      throw new BackendError(
        `a grid of ${cells.join(" × ")} cells is too large for ${gpu.name}`,
        SMALLER_GRID_HINT,
      );
    }
    checkGridFitsParticles(plan, layout, heapBytes, gpu.name);
    const failures = new Failures(device);
    if (usesWide(plan)) {
      const problem = await failures.after(
        (wideProblem ??= probeWide(device, wgsl.support[SUPPORT.wideProbe])),
      );
      if (problem) {
        throw new BackendError(
          `${gpu.name} cannot do the wide arithmetic that this model needs: ${problem}`,
          "use `--backend native`, or another driver",
        );
      }
    }
    const schedules = plan.kernels.map((kernel) =>
      kernel.points === undefined
        ? scheduleKernel(kernel, layout, foldRun)
        : scheduleParticles(kernel, layout, [], foldRun),
    );
    // A quadtree loads the same kernels again whenever it outgrows its storage.
    const tiles = JSON.stringify(schedules.map(({ tile }) => tile));
    const pipelines =
      compiled?.kernels === kernels && compiled.tiles === tiles
        ? compiled.pipelines
        : await failures.after(failures.watch(() => createPipelines(device, kernels, schedules)));
    compiled = { kernels, tiles, pipelines };
    const model = failures.watch(() => {
      const resources = new Resources(device, failures, pipelines, plan);
      const tuner = options.tuning && new Tuner(resources, kernels, layout, foldRun, options.tuning);
      return new LoadedModel(resources, plan, layout, schedules, { ...options, heapBytes, foldRun }, tuner);
    });
    return failures.after(Promise.resolve(model)).catch((error) => {
      model.dispose();
      throw error;
    });
  }

  return {
    name: "gpu",
    description: gpu.software ? `${gpu.name}, a software adapter` : gpu.name,
    bytesNeeded: (plan, cells, coarser = []) => {
      const layout = layoutFor(plan, cells, coarser);
      return (
        bytesOfHeaps(layout) + accumulatorWords(plan, layout) * WORD + bytesBesideHeaps(plan, cells, foldRun)
      );
    },
    load,
    close: () => gpu.close(),
  };
}

const reachesAnywhere = ({ kernels, buffers }: Plan): boolean =>
  kernels.some(({ samples }) => samples) || buffers.some(({ levelled }) => levelled);

const usesWide = ({ slots, kernels }: Plan): boolean => slots > 0 || kernels.some((kernel) => kernel.wide);

/** The partial results are estimated, since counting them takes a step for each slab. */
function bytesBesideHeaps(plan: Plan, cells: number[], run: FoldRun): number {
  const points = cells.reduce((count, along) => count * (along + 1), 1);
  const workgroups = run.workgroupsLeft + Math.ceil(points / (WORKGROUP_THREADS * run.longest));
  const folds = Math.max(0, ...plan.kernels.map((kernel) => kernel.folds.length));
  return RING_BYTES + WORD * (statusWords(plan) + (folds && 2 * folds * workgroups));
}
