// A model on `gpu` against hand-written WGSL, on the same adapter. Both run in this process, which counts their dispatches.
import { readFileSync } from "node:fs";
import { globals } from "webgpu";
import { prepareModel } from "../src/cli/runnable.js";
import { openGpu, type Gpu } from "../src/runtime/backends/gpu/device.js";
import { BufferUsage, MapMode } from "../src/runtime/backends/gpu/flags.js";
import { definitionOf } from "../src/runtime/run/host-text.js";
import { LoadedModel } from "../src/runtime/run/model.js";
import type { Shader } from "./baselines/shaders.js";
import { checkAgreement, speedRow, type Case, type Row } from "./measure.js";
import { newFolder } from "./processes.js";

interface Twins {
  model: string;
  shader(n: number): Shader;
  /** The cells along a side and the steps, which must be even. */
  hardware: [n: number, steps: number];
  software: [n: number, steps: number];
  speed: number;
}

interface Run {
  seconds: number;
  dispatches: number;
  check: number;
}

/** The hand-written side takes the best of these. */
const TILES = [
  [32, 4],
  [64, 2],
  [128, 1],
  [16, 8],
  [32, 1],
];
/** Long enough for geoc to tune its workgroups, as it does in any long run. */
const WARM_UP_MS = 15_000;

async function timed(work: () => Promise<unknown>): Promise<Omit<Run, "check">> {
  const { prototype } = (globals as { GPUComputePassEncoder: { prototype: GPUComputePassEncoder } })
    .GPUComputePassEncoder;
  const { dispatchWorkgroups } = prototype;
  let dispatches = 0;
  prototype.dispatchWorkgroups = function (...groups): undefined {
    dispatches++;
    dispatchWorkgroups.apply(this, groups);
  };
  const start = performance.now();
  await work().finally(() => (prototype.dispatchWorkgroups = dispatchWorkgroups));
  return { seconds: (performance.now() - start) / 1000, dispatches };
}

async function runShader({ device }: Gpu, shader: Shader, [x, y]: number[], steps: number): Promise<Run> {
  const module = device.createShaderModule({ code: readFileSync(shader.path, "utf8") });
  const buffers = shader.arrays.map((values) => {
    const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
    return device.createBuffer({ size: values.byteLength, usage });
  });
  const constants = { ...shader.constants, tile_x: x, tile_y: y };
  const turns = shader.dispatches.map((turn) =>
    turn.map(([entryPoint, arrays]) => {
      const pipeline = device.createComputePipeline({
        layout: "auto",
        compute: { module, entryPoint, constants },
      });
      const entries = arrays.map((array, binding) => ({ binding, resource: { buffer: buffers[array] } }));
      return {
        pipeline,
        bindings: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
      };
    }),
  );
  const [nx, ny, nz = 1] = shader.cells;
  const advance = async (count: number): Promise<void> => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    for (let step = 0; step < count; step++)
      for (const { pipeline, bindings } of turns[step % 2]) {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bindings);
        pass.dispatchWorkgroups(Math.ceil(nx / x), Math.ceil(ny / y), nz);
      }
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
  };
  // A driver may put off compiling until the first dispatch.
  await advance(2);
  shader.arrays.forEach((values, array) => device.queue.writeBuffer(buffers[array], 0, values.buffer));
  await advance(0);
  const cost = await timed(() => advance(steps));

  const { size } = buffers[shader.checked];
  const readable = device.createBuffer({ size, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffers[shader.checked], 0, readable, 0, size);
  device.queue.submit([encoder.finish()]);
  await readable.mapAsync(MapMode.READ);
  const check = shader.check(new Float32Array(readable.getMappedRange()));
  for (const buffer of [...buffers, readable]) buffer.destroy();
  return { ...cost, check };
}

export const againstWgsl =
  ({ model: path, speed, ...twins }: Twins): Case =>
  async (rounds): Promise<Row[]> => {
    process.env.GEOC_CACHE = newFolder();
    const gpu = await openGpu({ allowSoftware: true });
    if (!gpu) throw new Error("found no WebGPU adapter; see `geoc doctor`");
    const [n, steps] = gpu.software ? twins.software : twins.hardware;
    const shader = twins.shader(n);
    const definition = definitionOf(await prepareModel(path, { precision: "f32", set: new Map() }, "gpu"));
    type Model = LoadedModel<Record<string, number | string | boolean>>;
    /** Its first steps are taken one by one, so that the tuned shapes are compiled and have run. */
    const withModel = async <Result>(
      total: number,
      profile: boolean,
      use: (model: Model) => Promise<Result>,
    ): Promise<Result> => {
      const model = await LoadedModel.load(definition, {
        backend: "gpu",
        params: { n, steps: total },
        profile,
      });
      return model
        .step(1)
        .then(() => model.step(1))
        .then(() => use(model))
        .finally(() => model.dispose());
    };
    const runModel = (): Promise<Omit<Run, "check">> =>
      withModel(steps + 4, false, (model) => timed(() => model.step(steps)));
    try {
      await withModel(1e9, false, async (model) => {
        for (const start = performance.now(); performance.now() - start < WARM_UP_MS;)
          await model.step(steps);
      });
      const trials: Run[] = [];
      for (const tile of TILES) trials.push(await runShader(gpu, shader, tile, steps));
      const best = trials.reduce((a, b) => (b.seconds < a.seconds ? b : a));
      const reported = await withModel(steps, false, (model) => model.run().then(() => model.reports.check));
      checkAgreement(reported, best.check, "f32");

      let [ours, theirs] = [{ seconds: Infinity, dispatches: 0 }, Infinity];
      for (let round = 0; round < rounds; round++) {
        theirs = Math.min(theirs, (await runShader(gpu, shader, TILES[trials.indexOf(best)], steps)).seconds);
        const run = await runModel();
        if (run.seconds < ours.seconds) ours = run;
      }
      const cells = shader.cells.reduce((a, b) => a * b);
      const bytes = await withModel(4, true, async (model) => {
        const moved = async (): Promise<number> =>
          (await model.costs())!.reduce((sum, cost) => sum + cost.bytes, 0);
        const before = await moved();
        await model.step(1);
        return Math.round(((await moved()) - before) / cells);
      });
      const adapter = gpu.software ? `${gpu.name} (software)` : gpu.name;
      return [
        {
          ...speedRow(cells * steps, "cell", ours.seconds, theirs, speed),
          measure: `speed at ${shader.cells.join(" × ")} on ${adapter}`,
        },
        noMore("dispatches in a step", ours.dispatches / steps, best.dispatches / steps),
        noMore("bytes moved for a cell", bytes, 4 * shader.wordsPerCell),
      ];
    } finally {
      gpu.close();
    }
  };

function noMore(measure: string, ours: number, theirs: number): Row {
  return {
    measure,
    geoc: `${ours}`,
    baseline: `${theirs}`,
    ratio: ours / theirs,
    target: "≤ 1×",
    met: ours <= theirs,
  };
}
