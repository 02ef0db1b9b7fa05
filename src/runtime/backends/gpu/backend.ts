// Opens the `gpu` back end under Node.
import { BackendError, NoHardware, type Backend } from "../backend.js";
import { backendOn } from "./backend-on.js";
import { openGpu, type GpuOptions } from "./device.js";
import { driverHint, showsGpu } from "./hardware.js";
import { tuningFor } from "./kept-shapes.js";

/** GEOC_GPU_SLABS=3 cuts even a small grid into three slabs, to check them against one. */
export async function openGpuBackend(options: GpuOptions): Promise<Backend> {
  const gpu = await openGpu(options).catch((error: Error) => {
    if (error instanceof BackendError) throw error;
    throw new BackendError(`the GPU did not open: ${error.message}`, DIAGNOSIS);
  });
  const slabs = Math.max(1, Math.floor(Number(process.env.GEOC_GPU_SLABS)) || 1);
  if (gpu) return backendOn(gpu, { slabs, tuning: tuningFor(gpu.name) });
  if (options.allowSoftware) {
    throw new BackendError(
      "found no WebGPU adapter",
      `install a driver for your GPU, or one in software: Debian's \`chromium\` or, without root, \`npm install @sparticuz/chromium\`; ${DIAGNOSIS}`,
    );
  }
  throw showsGpu()
    ? new BackendError(
        "this machine has a GPU, but WebGPU found no driver for it",
        `${driverHint()}; ${DIAGNOSIS}`,
      )
    : new NoHardware("found no hardware GPU", "`--backend gpu` accepts a slow software adapter");
}

const DIAGNOSIS = "GEOC_GPU_LOG=1 shows what the drivers say";
