// Evaluates a WGSL expression of `a` and `b` on a real adapter.
import { wgslLibrary } from "../../src/runtime/backends/gpu/wgsl/library/index.js";
import { openGpu, type Gpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import { BufferUsage, MapMode } from "../../src/runtime/backends/gpu/flags.js";

export type Precision = "real" | "wide";

export async function requireGpu(): Promise<Gpu> {
  const gpu = await openGpu({ allowSoftware: true });
  if (gpu === undefined) throw new Error("no WebGPU adapter: run `npm ci`, or see GEOC_GPU_LOG=1");
  return gpu;
}

export function split(value: number): [hi: number, lo: number] {
  const hi = Math.fround(value);
  return [hi, Number.isFinite(hi) ? Math.fround(value - hi) : 0];
}

/** The nearest value that the precision can hold, on a driver that flushes subnormals. */
export function representable(precision: Precision, value: number): number {
  const [hi, lo] = split(value).map((part) => (Math.abs(part) < 2 ** -126 ? 0 : part));
  return precision === "real" || lo === 0 ? hi : hi + lo;
}

/** `a`, `b` and the expression are f32 or vec2f, by precision. Each result is [hi, lo]. */
export async function evaluate(
  device: GPUDevice,
  precision: Precision,
  expression: string,
  operands: number[][],
): Promise<[hi: number, lo: number][]> {
  // As in real kernels, wide_zero is set only for wide arithmetic.
  const body =
    precision === "wide"
      ? `wide_zero = zero; let a = row.xy; let b = row.zw; let result = ${expression};`
      : `_ = zero; let a = row.x; let b = row.z; let result = vec2f(${expression}, 0.0);`;
  const kernel = `
    @group(0) @binding(0) var<uniform> zero: u32;
    @group(0) @binding(1) var<storage, read_write> rows: array<vec4f>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if (id.x >= arrayLength(&rows)) { return; }
      let row = rows[id.x];
      ${body}
      rows[id.x] = vec4f(result, 0.0, 0.0);
    }`;
  const data = new Float32Array(operands.flatMap(([a, b = 0]) => [...split(a), ...split(b)]));
  const size = data.byteLength;
  const zero = device.createBuffer({ size: 16, usage: BufferUsage.UNIFORM });
  const rows = device.createBuffer({
    size,
    usage: BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST,
  });
  const readable = device.createBuffer({ size, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  device.queue.writeBuffer(rows, 0, data);

  device.pushErrorScope("validation");
  const module = device.createShaderModule({ code: wgslLibrary(kernel) + kernel });
  const pipeline = device.createComputePipeline({ layout: "auto", compute: { module } });
  const entries = [zero, rows].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(Math.ceil(operands.length / 64));
  pass.end();
  encoder.copyBufferToBuffer(rows, 0, readable, 0, size);
  device.queue.submit([encoder.finish()]);
  const error = await device.popErrorScope();
  if (error) throw new Error(error.message);

  await readable.mapAsync(MapMode.READ);
  const results = new Float32Array(readable.getMappedRange().slice(0));
  for (const buffer of [zero, rows, readable]) buffer.destroy();
  return operands.map((_, index) => [results[4 * index], results[4 * index + 1]]);
}
