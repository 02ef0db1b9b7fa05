// One real device for a test file, held to WebGPU's default limits, and plain arrays to check it against.
import { afterAll, afterEach, beforeAll, expect, vi } from "vitest";
import { printWgsl } from "../../src/compiler/emit/wgsl/index.js";
import type { KernelSet } from "../../src/compiler/ir/kernel.js";
import { NO_C, type Kernels } from "../../src/contract/plan.js";
import { backendOn, type BackendOptions } from "../../src/runtime/backends/gpu/backend-on.js";
import type { Gpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import type { LoadedModel } from "../../src/runtime/backends/gpu/loaded-model.js";
import { requireGpu } from "../gpu-library/harness.js";

export const kernelsOf = (set: KernelSet): Kernels => ({
  plan: set.plan,
  c: NO_C,
  js: "",
  wgsl: printWgsl(set),
});

/** Each takes launches through other shaders. */
export const FORMS = {
  "in chains": { chains: true, table: 1024, threads: 128 },
  alone: { chains: false, table: 0 },
  "with shaders of their own": {
    leastLarge: 1,
    interiors: true,
    row: { threads: 32, alignment: 8 },
    pairs: false,
    table: 1024,
  },
};

export function useGpu() {
  let gpu: Gpu;
  const loaded: LoadedModel[] = [];
  beforeAll(async () => {
    vi.stubEnv("GEOC_GPU_LIMITS", "default");
    gpu = await requireGpu();
  });
  afterEach(() => loaded.splice(0).forEach((model) => model.dispose()));
  afterAll(() => gpu.close());
  return {
    gpu: (): Gpu => gpu,
    async open(set: KernelSet, cells: number[], options?: BackendOptions): Promise<LoadedModel> {
      const model = await backendOn(gpu, options).load(kernelsOf(set), cells);
      loaded.push(model);
      return model;
    },
  };
}

export function tabulate(shape: number[], valueAt: (point: number[], index: number) => number): Float64Array {
  const [nx, ny = 1, nz = 1] = shape;
  return Float64Array.from({ length: nx * ny * nz }, (_, index) => {
    const point = [index % nx, Math.floor(index / nx) % ny, Math.floor(index / (nx * ny))];
    return valueAt(point.slice(0, shape.length), index);
  });
}

/** Between 1 and 2, with no pattern that a wrong index would preserve. */
export const noise = (shape: number[], seed = 0): Float64Array =>
  tabulate(shape, (_, index) => 1.5 + 0.5 * Math.sin(seed + index * (index % 1013) + index));

export function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number): void {
  expect(actual.length).toBe(expected.length);
  for (let at = 0; at < expected.length; at++) {
    if (actual[at] === expected[at]) continue;
    if (Math.abs(actual[at] - expected[at]) <= tolerance * Math.max(1, Math.abs(expected[at]))) continue;
    expect.fail(`entry ${at} is ${actual[at]}, not ${expected[at]}`);
  }
}
