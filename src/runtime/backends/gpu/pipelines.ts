// Compiles a model's shaders. They share two layouts of bindings, so a slab or chunk needs just one bind group.
import { firstUses, type Kernels } from "../../../contract/plan.js";
import { BINDING, PARTICLE_BINDING, SUPPORT, TILE_CONSTANTS } from "../../../contract/shader-interface.js";
import { asBackendError } from "./failures.js";
import { ShaderStage } from "./flags.js";
import type { Schedule } from "./schedule.js";

export interface Pipelines {
  bindings: GPUBindGroupLayout;
  particleBindings: GPUBindGroupLayout;
  /** One for each shared kernel. */
  kernels: GPUComputePipeline[];
  /** Compiles a kernel over the grid again, for another shape of workgroup. */
  reshape(label: string, code: string, tile: number[]): Promise<GPUComputePipeline>;
  upload: GPUComputePipeline;
  /** Only for a model that folds. */
  finishFolds: GPUComputePipeline | undefined;
  /** Only for a model that scatters. */
  finishScatters: GPUComputePipeline | undefined;
  /** Only for a model with particles. */
  pick: GPUComputePipeline | undefined;
  /** Only under MPI. */
  piece: GPUComputePipeline | undefined;
}

/** Makes all its calls to the device before it first waits. */
export async function createPipelines(
  device: GPUDevice,
  { plan, wgsl }: Kernels,
  schedules: Schedule[],
): Promise<Pipelines> {
  const bindings = bindingLayout(device, Object.values(BINDING));
  const particleBindings = bindingLayout(device, Object.values({ ...BINDING, ...PARTICLE_BINDING }));

  const compile = (
    label: string,
    code: string,
    group: GPUBindGroupLayout,
    tile: number[] = [],
  ): Promise<GPUComputePipeline> => {
    const layout = device.createPipelineLayout({ bindGroupLayouts: [group] });
    const module = device.createShaderModule({ label, code });
    const constants = Object.fromEntries(tile.map((threads, axis) => [TILE_CONSTANTS[axis], threads]));
    return device
      .createComputePipelineAsync({ label, layout, compute: { module, constants } })
      .catch((error) => {
        throw asBackendError(error, `the GPU could not compile \`${label}\``);
      });
  };
  const support = (name: string, group = bindings): Promise<GPUComputePipeline> =>
    compile(name, wgsl.support[name], group);

  const [upload, finishFolds, finishScatters, pick, piece, ...kernels] = await Promise.all([
    support(SUPPORT.upload),
    plan.kernels.some((kernel) => kernel.folds.length) ? support(SUPPORT.finishFolds) : undefined,
    plan.kernels.some((kernel) => kernel.scatters?.length)
      ? support(SUPPORT.finishScatters, particleBindings)
      : undefined,
    plan.pointSets ? support(SUPPORT.pick, particleBindings) : undefined,
    plan.split && support(SUPPORT.piece),
    ...firstUses(plan).map((use, index) => {
      const { name, box, points } = plan.kernels[use];
      return points === undefined
        ? compile(name, wgsl.kernels[index], bindings, box.length ? schedules[use].tile : [])
        : compile(name, wgsl.kernels[index], particleBindings);
    }),
  ]);
  const reshape: Pipelines["reshape"] = (label, code, tile) => compile(label, code, bindings, tile);
  return { bindings, particleBindings, kernels, reshape, upload, finishFolds, finishScatters, pick, piece };
}

function bindingLayout(device: GPUDevice, bindings: number[]): GPUBindGroupLayout {
  return device.createBindGroupLayout({
    entries: bindings.map((binding) => ({
      binding,
      visibility: ShaderStage.COMPUTE,
      buffer: binding === BINDING.launch ? { type: "uniform", hasDynamicOffset: true } : { type: "storage" },
    })),
  });
}
