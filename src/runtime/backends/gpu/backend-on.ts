// The `gpu` back end on a device that is already open. It needs nothing from Node, so browsers can use it.
import type { Kernels, Plan } from "../../../contract/plan.js";
import { BackendError, type Backend } from "../backend.js";
import type { Gpu } from "./adapter/adapter.js";
import { RING_BYTES } from "./batch.js";
import { Failures } from "./failures.js";
import { fitOf, type Fit } from "./storage/fit.js";
import { WORD, type LayoutOptions } from "./storage/layout.js";
import { LoadedModel } from "./loaded-model.js";
import { measureGpu } from "./adapter/measure.js";
import { Pipelines } from "./pipelines.js";
import { probeDevice, type Abilities } from "./adapter/probe.js";
import { Resources, statusWords } from "./resources.js";
import { accumulatorWords } from "./storage/scatters.js";
import { blockLengthFor } from "./task.js";
import { traitsOf, type Traits } from "./adapter/traits.js";
import type { Tuning } from "./schedule/tuner.js";

export interface GpuBackend extends Backend {
  load(kernels: Kernels, cells: number[], coarser?: number[][]): Promise<LoadedModel>;
}

export type BackendOptions = Partial<LayoutOptions> & { tuning?: Tuning; traits?: Partial<Traits> };

/** Shaders count in i32, and some drivers count bytes so too. */
const MAX_HEAP_BYTES = 2 ** 31 - 256;

export function backendOn(gpu: Gpu, options: BackendOptions = {}): GpuBackend {
  const { device } = gpu;
  const { maxStorageBufferBindingSize, maxBufferSize, maxStorageBuffersPerShaderStage } = device.limits;
  const heapBytes = options.heapBytes ?? Math.min(maxStorageBufferBindingSize, maxBufferSize, MAX_HEAP_BYTES);
  const traits = { ...traitsOf(gpu), ...options.traits };
  const fit = (plan: Plan, cells: number[], coarser: number[][]): Fit =>
    fitOf(plan, cells, coarser, { ...options, heapBytes }, maxStorageBuffersPerShaderStage, gpu.name);
  let probed: Promise<Abilities> | undefined;
  let compiled: { kernels: Kernels; pipelines: Pipelines } | undefined;
  const failures = new Failures(device);

  async function load(kernels: Kernels, cells: number[], coarser: number[][] = []): Promise<LoadedModel> {
    const { plan } = kernels;
    const { layout, banks, refusal } = fit(plan, cells, coarser);
    if (refusal) throw refusal;
    const { wideForm, subgroups, problem } = usesWide(plan)
      ? await failures.after((probed ??= probeDevice(device)))
      : { wideForm: "fenced" as const, subgroups: false, problem: undefined };
    if (problem) {
      throw new BackendError(
        `${gpu.name} cannot do the wide arithmetic that this model needs: ${problem}`,
        "use `--backend native`, or another driver",
      );
    }
    // A quadtree loads the same kernels again whenever it outgrows its storage.
    if (compiled?.kernels !== kernels || compiled.pipelines.dialect.banks !== banks) {
      const { threads, table, chains } = traits;
      const dialect = { wideForm, subgroups, threads, table, banks, blockLength: blockLengthFor(plan) };
      compiled = { kernels, pipelines: new Pipelines(device, failures, kernels, dialect, chains) };
    }
    const { pipelines } = compiled;
    const model = failures.watch(() => {
      const resources = new Resources(device, failures, pipelines, plan);
      return new LoadedModel(resources, kernels, layout, traits, { ...options, heapBytes });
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
      const { layout, bytes } = fit(plan, cells, coarser);
      return bytes + WORD * (accumulatorWords(plan, layout, heapBytes) + statusWords(plan)) + RING_BYTES;
    },
    refusal: (plan, cells, coarser) => fit(plan, cells, coarser).refusal,
    measure: () => failures.after(measureGpu(device)),
    load,
    close: () => gpu.close(),
  };
}

const usesWide = ({ slots, kernels }: Plan): boolean =>
  slots > 0 || kernels.some(({ wide, scatters }) => wide || scatters?.length);
