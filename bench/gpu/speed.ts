// A model on `gpu` against hand-written WGSL, and against a plain copy, on the same adapter.
import type { Gpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import { copy, type Shader, type Tuning } from "../baselines/shaders.js";
import { checkAgreement, speedRow, type Case, type Row } from "../measure.js";
import { watchCalls } from "./calls.js";
import { runShader } from "./hand-written.js";
import { nameOf, runnerOf, withAdapter, type Runner } from "./setting.js";

interface Twins {
  model: string;
  shader(n: number): Shader;
  /** The cells along a side, and the steps, which must be even. */
  hardware: [n: number, steps: number];
  software: [n: number, steps: number];
  /** The most bytes that a step may move, as a share of the baseline's. */
  traffic?: number;
}

/** Long enough for geoc to tune its workgroups, as it does in any long run. */
const WARM_UP_MS = 15_000;
/** Two arrays of 128 MiB, which is more than a card's caches hold. */
const COPIED_VECTORS = 2 ** 23;

async function bestOf(
  gpu: Gpu,
  shader: Shader,
  steps: number,
): Promise<{ tuning: Tuning; seconds: number; check: number }> {
  const trials = [];
  for (const tuning of shader.tunings)
    trials.push({ tuning, ...(await runShader(gpu, shader, tuning, steps)) });
  return trials.reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

async function race(
  gpu: Gpu,
  run: Runner,
  shader: Shader,
  n: number,
  steps: number,
  rounds: number,
): Promise<[ours: number, theirs: number]> {
  await run({ n, steps: 1e9 }, async (model) => {
    for (const start = performance.now(); performance.now() - start < WARM_UP_MS;) await model.step(steps);
  });
  const best = await bestOf(gpu, shader, steps);
  checkAgreement(
    await run({ n, steps }, (model) => model.run().then(() => model.reports.check)),
    best.check,
    "f32",
  );
  let [ours, theirs] = [Infinity, Infinity];
  for (let round = 0; round < rounds; round++) {
    theirs = Math.min(theirs, (await runShader(gpu, shader, best.tuning, steps)).seconds);
    const { seconds } = await run({ n, steps: 1e9 }, async (model) => {
      await model.step(4);
      return watchCalls(() => model.step(steps));
    });
    ours = Math.min(ours, seconds);
  }
  return [ours, theirs];
}

/** T_eff counts only the bytes that no scheme with one step to a pass can avoid (Räss et al., 2022). */
async function throughput(gpu: Gpu, bytesPerSecond: number): Promise<Row> {
  const steps = gpu.software ? 4 : 200;
  const copied = (32 * COPIED_VECTORS * steps) / (await bestOf(gpu, copy(COPIED_VECTORS), steps)).seconds;
  const [geoc, baseline] = [bytesPerSecond, copied].map((rate) => `${(rate / 1e9).toFixed(1)} GB/s`);
  return {
    measure: "T_eff, against a copy",
    geoc,
    baseline,
    ratio: bytesPerSecond / copied,
    target: "",
    met: true,
  };
}

/** As a card is given the work. */
async function bytesMoved({ model, shader, software: [n] }: Twins, most: number): Promise<Row> {
  const { count, words } = shader(n);
  const run = await runnerOf(model);
  const steps = 4;
  const bytes = await run(
    { n, steps: 1e9 },
    async (loaded) => {
      const totalOf = async (key: "bytes" | "launches"): Promise<number> =>
        (await loaded.costs())!.reduce((sum, cost) => sum + cost[key], 0);
      await loaded.step(2);
      const [bytes, launches] = [await totalOf("bytes"), await totalOf("launches")];
      const { dispatches } = await watchCalls(() => loaded.step(steps));
      // A dispatch that serves two launches reads and writes each array once.
      return (
        ((await totalOf("bytes")) - bytes) *
        Math.min(1, dispatches.length / ((await totalOf("launches")) - launches))
      );
    },
    true,
  );
  const [ours, theirs] = [bytes / count / steps, 4 * words!.moved];
  const [measure, ratio] = ["bytes moved for a cell and step", ours / theirs];
  return {
    measure,
    geoc: ours.toFixed(1),
    baseline: `${theirs}`,
    ratio,
    target: `≤ ${most}×`,
    met: ratio <= most,
  };
}

export const againstWgsl =
  (twins: Twins): Case =>
  async (rounds): Promise<Row[]> => {
    const rows = await withAdapter(false, async (gpu) => {
      const [n, steps] = gpu.software ? twins.software : twins.hardware;
      const shader = twins.shader(n);
      const [ours, theirs] = await race(gpu, await runnerOf(twins.model), shader, n, steps, rounds);
      const updates = shader.count * steps;
      return [
        {
          ...speedRow(updates, shader.unit, ours, theirs, 1),
          measure: `speed at n = ${n} on ${nameOf(gpu)}`,
        },
        ...(shader.words ? [await throughput(gpu, (4 * shader.words.least * updates) / ours)] : []),
      ];
    });
    const { traffic } = twins;
    return traffic ? [...rows, await withAdapter(true, () => bytesMoved(twins, traffic))] : rows;
  };
