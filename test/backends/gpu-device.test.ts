import { expect, test, vi } from "vitest";
import { add } from "../../src/compiler/ir/build.js";
import type { KernelSet } from "../../src/compiler/ir/kernel.js";
import { BackendError } from "../../src/runtime/backends/backend.js";
import { backendOn } from "../../src/runtime/backends/gpu/backend-on.js";
import { openGpuBackend } from "../../src/runtime/backends/gpu/backend.js";
import { Failures } from "../../src/runtime/backends/gpu/failures.js";
import { requireGpu } from "../gpu-library/harness.js";
import { kernelsOf, useGpu } from "./gpu-support.js";
import { buffersOf, centres, diffusion, fold, load, setOf, store, uniform } from "./hand-kernels.js";

const { gpu, open } = useGpu();

function accumulation(): KernelSet {
  const [a] = buffersOf({ a: "f32" });
  const stores = [store(a, add(load(a, 0), uniform(0)), centres(1))];
  const folds = [fold(0, "sum", load(a, 0), centres(1))];
  return setOf([a], [false], [{ stores, uniformCount: 1 }, { folds }], 1);
}

test.each([
  [false, 101],
  [true, 1],
])(
  "launches share one pass, submission, read-back and bind group, and with chains (%s) a dispatch",
  async (chains, dispatches) => {
    const model = await open(accumulation(), [4], { traits: { chains } });
    const bindGroups = vi.spyOn(gpu().device, "createBindGroup");
    for (let launch = 0; launch < 100; launch++) model.launch(0, [launch]);
    model.launch(1, []);
    expect(model.counts.submissions).toBe(0);
    expect((await model.finish()).slots[0]).toBe(4 * 4950);
    expect(model.counts).toMatchObject({ dispatches, passes: 1, copies: 1, submissions: 1, readBacks: 1 });
    expect(bindGroups).toHaveBeenCalledOnce();
    bindGroups.mockRestore();
  },
);

test("a full ring submits by itself, and every launch keeps its own uniforms", async () => {
  const model = await open(accumulation(), [1], { traits: { chains: false } });
  const uniforms = [0];
  for (; uniforms[0] < 2500; uniforms[0]++) model.launch(0, uniforms);
  expect(model.counts).toMatchObject({ submissions: 2, readBacks: 0 });
  expect((await model.read(0, [1]))[0]).toBe((2499 * 2500) / 2);
});

test("overlapping calls to finish each see their own moment", async () => {
  const model = await open(accumulation(), [1]);
  const results = [1, 2, 3].map((amount) => {
    model.launch(0, [amount]);
    model.launch(1, []);
    return model.finish();
  });
  expect((await Promise.all(results)).map(({ slots }) => slots[0])).toEqual([1, 3, 6]);
});

test("halos are copied only for what has changed", async () => {
  const model = await open(diffusion([false]), [30], { slabs: 3 });
  for (let launch = 0; launch < 3; launch++) model.launch(0, [0.1]);
  expect(model.counts).toMatchObject({ dispatches: 9, copies: 8, submissions: 0 });
});

test("a model with no grid loads", async () => {
  const model = await open(setOf([], [], []), []);
  expect(await model.finish()).toEqual({ slots: new Float64Array(), fault: undefined });
});

test("an absurd grid is measured, and refused", async () => {
  const [set, cells] = [diffusion([false, false, false]), [1e6, 1e6, 1e6]];
  const backend = backendOn(gpu());
  expect(backend.bytesNeeded(set.plan, cells)).toBeGreaterThan(12e18);
  expect(backend.bytesNeeded(set.plan, [256, 256, 256]) / (12 * 256 ** 3)).toBeCloseTo(1.06, 1);
  await expect(open(set, cells)).rejects.toThrow(/too large/);
});

test("a failed probe stops only models that need wide arithmetic", async () => {
  const backend = backendOn(gpu());
  const [narrow, folding] = [kernelsOf(diffusion([false])), kernelsOf(accumulation())];
  const probes = vi.spyOn(gpu().device, "createComputePipeline").mockImplementation(() => {
    throw new Error("refused");
  });
  await expect(backend.load(folding, [4])).rejects.toThrow(/cannot do the wide arithmetic/);
  (await backend.load(narrow, [4])).dispose();
  probes.mockRestore();
});

test("a shader that does not compile is a BackendError", async () => {
  const kernels = kernelsOf(diffusion([false]));
  kernels.wgsl.routines[0].lines.push("not WGSL");
  const model = await backendOn(gpu()).load(kernels, [4]);
  model.launch(0, [1]);
  await expect(model.finish()).rejects.toThrow(BackendError);
  model.dispose();
});

test("a pipeline is compiled when it is first needed, and writes wait their turn behind it", async () => {
  const model = await open(accumulation(), [2], { traits: { chains: false } });
  expect(model.counts.pipelines).toBe(0);
  model.launch(0, [1]);
  model.launch(1, []);
  expect(model.counts.pipelines).toBe(2);
  model.setSlot(0, 7);
  expect((await model.finish()).slots[0]).toBe(7);
  expect([...(await model.read(0, [2]))]).toEqual([1, 1]);
});

test("a submission is bounded by its work, and so is a dispatch", async () => {
  const kernels = kernelsOf(accumulation());
  kernels.wgsl.routines[0].operations = 1e5;
  const model = await backendOn(gpu()).load(kernels, [1e6]);
  model.launch(0, [1]);
  expect(model.counts).toMatchObject({ dispatches: 8, submissions: 7 });
  expect(new Set(await model.read(0, [1e6]))).toEqual(new Set([1]));
  model.dispose();
});

test("an invalid command surfaces at the next wait", async () => {
  const failures = new Failures(gpu().device);
  failures.watch(() => gpu().device.createBuffer({ size: 4, usage: 0 }));
  await expect(failures.after(Promise.resolve())).rejects.toThrow(/the GPU refused a command/);
});

test("a lost device is a BackendError", async () => {
  const doomed = await requireGpu();
  const model = await backendOn(doomed).load(kernelsOf(accumulation()), [4]);
  doomed.device.destroy();
  model.launch(0, [1]);
  await expect(model.finish()).rejects.toThrow(BackendError);
  await expect(model.read(0, [4])).rejects.toThrow(/the GPU was lost/);
});

test("a software adapter says so, and is used only when allowed", async () => {
  const backend = await openGpuBackend({ allowSoftware: true });
  backend.close();
  expect(backend.description).toContain(gpu().name);
  expect(backend.description.includes("software")).toBe(gpu().software);
  const hardware = await openGpuBackend({ allowSoftware: false }).catch((error: BackendError) => error);
  if (hardware instanceof BackendError) return expect(hardware.hint).toContain("--backend");
  hardware.close();
  expect(hardware.description).not.toContain("software");
});
