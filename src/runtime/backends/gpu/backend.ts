// Opens the `gpu` back end under Node.
import { BackendError, NoHardware, type Backend } from "../backend.js";
import { backendOn } from "./backend-on.js";
import { openGpu, type Gpu, type GpuOptions } from "./adapter/device.js";
import { driverHint, showsGpu } from "./adapter/hardware.js";
import { tuningFor } from "./schedule/kept-shapes.js";
import { traitsOfCard, type Traits } from "./adapter/traits.js";

/**
 * GEOC_GPU_SLABS=3 cuts even a small grid into three slabs, and GEOC_GPU_BINDING=4096 allows a binding only so many bytes, to check them
 * against one. GEOC_GPU_TRAITS=card treats a software adapter as a card, and JSON there replaces some of a card's traits.
 */
export async function openGpuBackend(options: GpuOptions): Promise<Backend> {
  const allowSoftware = options.allowSoftware || Boolean(process.env.GEOC_GPU_TRAITS);
  const gpu = await openGpu({ ...options, allowSoftware }).catch((error: Error) => {
    if (error instanceof BackendError) throw error;
    throw new BackendError(`the GPU did not open: ${error.message}`, DIAGNOSIS);
  });
  const slabs = Math.max(1, Math.floor(Number(process.env.GEOC_GPU_SLABS)) || 1);
  const heapBytes = Math.floor(Number(process.env.GEOC_GPU_BINDING)) || undefined;
  if (gpu) return backendOn(gpu, { slabs, heapBytes, traits: traitsFor(gpu), tuning: tuningFor(gpu.name) });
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

function traitsFor(gpu: Gpu): Traits | undefined {
  const text = process.env.GEOC_GPU_TRAITS;
  try {
    return text ? { ...traitsOfCard(gpu), ...(text === "card" ? {} : JSON.parse(text)) } : undefined;
  } catch {
    gpu.close();
    throw new BackendError(
      `GEOC_GPU_TRAITS is ${JSON.stringify(text)}`,
      "it must be `card`, or an object in JSON",
    );
  }
}

const DIAGNOSIS = "GEOC_GPU_LOG=1 shows what the drivers say";
