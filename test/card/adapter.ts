// These tests run on the machine's card, or else on a current lavapipe. SwiftShader would take hours over a card's shaders.
import { showsGpu } from "../../src/runtime/backends/gpu/adapter/hardware.js";
import { installed } from "../machines/conda.js";

export function setup(): void {
  if (process.env.GEOC_GPU_DRIVER || process.platform !== "linux" || showsGpu()) return;
  process.env.GEOC_GPU_DRIVER = "lavapipe";
  process.env.CONDA_PREFIX = installed("deno", "mesa-lavapipe", "libvulkan-loader");
}
