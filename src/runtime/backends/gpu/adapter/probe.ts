// WGSL allows optimisations and rounding modes that break wide arithmetic, and leaves subgroups open, so each device is tried first.
import { BufferUsage, MapMode } from "../flags.js";
import { WIDE_FORMS, type WideForm } from "../wgsl/library/index.js";
import { shortened } from "../wgsl/link.js";
import { SUBGROUP_PROBE, wideProbe } from "../wgsl/probe.js";

export interface Abilities {
  /** The cheapest that is sound. */
  wideForm: WideForm;
  subgroups: boolean;
  /** Set if none is. */
  problem?: string;
}

export async function probeDevice(device: GPUDevice): Promise<Abilities> {
  const subgroups = device.features.has("subgroups") && (await hasOrderlySubgroups(device));
  let problem: string | undefined;
  for (const wideForm of WIDE_FORMS) {
    problem = await probeWide(device, wideProbe(wideForm));
    if (!problem) return { wideForm, subgroups };
  }
  return { wideForm: "fenced", subgroups, problem };
}

/** WGSL does not say which threads form a subgroup. */
async function hasOrderlySubgroups(device: GPUDevice): Promise<boolean> {
  const results = await runProbe(device, SUBGROUP_PROBE, new Float32Array(4)).catch(() => undefined);
  return Array.from({ length: SAMPLES }).every(
    (_, at) => results?.[2 * at] === 0 && results[2 * at + 1] === (at ^ 1),
  );
}

/** Runs a `wideProbe`. Says what is wrong, or returns undefined when wide arithmetic is sound. */
export async function probeWide(device: GPUDevice, shader: string): Promise<string | undefined> {
  const pairs = Array.from({ length: SAMPLES }, (_, index) => samplePair(index));
  let results: Float32Array;
  try {
    results = await runProbe(device, shader, new Float32Array(pairs.flat().flatMap(split)));
  } catch (error) {
    return `the probe of wide arithmetic did not run: ${(error as Error).message}`;
  }
  for (const [sample, [a, b]] of pairs.entries()) {
    for (const [slot, [formula, evaluate]] of CHECKS.entries()) {
      const at = 2 * (sample * CHECKS.length + slot);
      const [actual, expected] = [results[at] + results[at + 1], evaluate(a, b)];
      if (Math.abs(actual - expected) <= TOLERANCE * Math.abs(expected)) continue;
      return `wide ${formula} gave ${actual} instead of ${expected}, for a = ${a} and b = ${b}`;
    }
  }
  return undefined;
}

/** One workgroup of the shader. */
const SAMPLES = 64;

/** Leaves room for a division that is 2.5 ulp off. A lost error term is near 1e-8. */
const TOLERANCE = 1e-12;

/** In the order in which the shader stores them. */
const CHECKS: [formula: string, evaluate: (a: number, b: number) => number][] = [
  ["a + b", (a, b) => a + b],
  ["a * b", (a, b) => a * b],
  ["a / b", (a, b) => a / b],
  ["3 (a + b) - (a + b)", (a, b) => 2 * (a + b)],
  ["a + b, three times over", (a, b) => 3 * (a + b)],
];

function samplePair(index: number): number[] {
  const [a, b] = [Math.sin(index + 1), Math.tan(index + 1)];
  const similar = [a, b];
  const unequal = [a * 1e-3, b * 1e5];
  const cancelling = [a, -a * (1 + b * 1e-8)];
  const nearOverflow = [a * 1e37, 1 + b * b * 1e-4];
  const pair = [similar, unequal, cancelling, nearOverflow][index % 4];
  return pair.map(split).map(([hi, lo]) => hi + lo);
}

function split(value: number): [hi: number, lo: number] {
  const hi = Math.fround(value);
  return [hi, Math.fround(value - hi)];
}

async function runProbe(
  device: GPUDevice,
  code: string,
  operands: Float32Array<ArrayBuffer>,
): Promise<Float32Array> {
  const size = SAMPLES * CHECKS.length * 2 * Float32Array.BYTES_PER_ELEMENT;
  const zero = device.createBuffer({ size: 16, usage: BufferUsage.UNIFORM });
  const input = device.createBuffer({
    size: operands.byteLength,
    usage: BufferUsage.STORAGE | BufferUsage.COPY_DST,
  });
  const output = device.createBuffer({ size, usage: BufferUsage.STORAGE | BufferUsage.COPY_SRC });
  const readable = device.createBuffer({ size, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  try {
    device.pushErrorScope("validation");
    device.queue.writeBuffer(input, 0, operands);
    const module = device.createShaderModule({ code: shortened(code) });
    const pipeline = device.createComputePipeline({ layout: "auto", compute: { module } });
    const entries = [zero, input, output].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(1);
    pass.end();
    encoder.copyBufferToBuffer(output, 0, readable, 0, size);
    device.queue.submit([encoder.finish()]);
    const error = await device.popErrorScope();
    if (error) throw new Error(error.message);
    await readable.mapAsync(MapMode.READ);
    return new Float32Array(readable.getMappedRange().slice(0));
  } finally {
    for (const buffer of [zero, input, output, readable]) buffer.destroy();
  }
}
