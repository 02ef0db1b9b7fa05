// The adapter that the GPU cases run on, and models on it.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { prepareModel } from "../../src/cli/runnable.js";
import { openGpu, type Gpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import { definitionOf } from "../../src/runtime/run/host-text.js";
import { LoadedModel } from "../../src/runtime/run/model.js";
import { newFolder } from "../processes.js";

export type Params = Record<string, number | string | boolean>;
export type Model = LoadedModel<Params>;

/** The machine's own card, or else lavapipe, which is installed at first. With `asCard`, geoc schedules its work as for a card. */
export async function withAdapter<Result>(
  asCard: boolean,
  use: (gpu: Gpu) => Promise<Result>,
): Promise<Result> {
  const before = { ...process.env };
  process.env.GEOC_CACHE = newFolder();
  let gpu = process.env.GEOC_GPU_DRIVER ? undefined : await openGpu({ allowSoftware: false });
  if (!gpu && !process.env.GEOC_GPU_DRIVER) {
    const folder = execFileSync("bench/tools/setup-drivers", { encoding: "utf8" }).trim();
    Object.assign(process.env, { GEOC_GPU_DRIVER: "lavapipe", CONDA_PREFIX: join(folder, "conda") });
  }
  gpu ??= await openGpu({ allowSoftware: true });
  if (!gpu) throw new Error("found no WebGPU adapter; see `geoc doctor`");
  if (asCard) process.env.GEOC_GPU_TRAITS = "card";
  try {
    return await use(gpu);
  } finally {
    gpu.close();
    for (const name of Object.keys(process.env)) if (!(name in before)) delete process.env[name];
  }
}

export const nameOf = ({ name, software }: Gpu): string =>
  software ? `${process.env.GEOC_GPU_DRIVER ?? name} (software)` : name;

export type Runner = <Result>(
  params: Params,
  use: (model: Model) => Promise<Result>,
  profile?: boolean,
) => Promise<Result>;

/** `fixed` holds the params that shape the model's kernels. */
export async function runnerOf(path: string, fixed: Params = {}): Promise<Runner> {
  const set = new Map(Object.entries(fixed).map(([name, value]) => [name, String(value)]));
  const definition = definitionOf(await prepareModel(path, { precision: "f32", set }, "gpu"));
  return async (params, use, profile) => {
    const model = await LoadedModel.load(definition, { backend: "gpu", params, profile });
    return use(model).finally(() => model.dispose());
  };
}
