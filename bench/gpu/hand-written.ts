// Runs the hand-written WGSL.
import { readFileSync } from "node:fs";
import type { Gpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import { BufferUsage, MapMode } from "../../src/runtime/backends/gpu/flags.js";
import type { Shader, Tuning } from "../baselines/shaders.js";
import { watchCalls, type Calls } from "./calls.js";

/** The shader's text, with its constants written in. */
export const textOf = ({ path, constants }: Shader, tuning: Tuning): string =>
  readFileSync(path, "utf8").replace(
    /^override (\w+): (\w+);/gm,
    (_, name, type) => `const ${name}: ${type} = ${{ ...constants, ...tuning }[name as keyof Tuning]};`,
  );

/** `steps` must be even. */
export async function runShader(
  { device }: Gpu,
  shader: Shader,
  tuning: Tuning,
  steps: number,
): Promise<Calls & { check: number }> {
  const module = device.createShaderModule({ code: textOf(shader, tuning) });
  const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
  const buffers = shader.arrays.map(({ byteLength: size }) => device.createBuffer({ size, usage }));
  const [a, b] = shader.swapped ?? [0, 0];
  const turns = [buffers, buffers.with(a, buffers[b]).with(b, buffers[a])].map((bound) =>
    shader.dispatches.map(({ entry, arrays, workgroups }) => {
      const pipeline = device.createComputePipeline({
        layout: "auto",
        compute: { module, entryPoint: entry },
      });
      const entries = arrays.map((array) => ({ binding: array, resource: { buffer: bound[array] } }));
      const bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
      return { pipeline, bindings, groups: workgroups(tuning) };
    }),
  );
  const advance = async (count: number): Promise<void> => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    for (let step = 0; step < count; step++)
      for (const { pipeline, bindings, groups } of turns[step % 2]) {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bindings);
        pass.dispatchWorkgroups(groups[0], groups[1] ?? 1, groups[2] ?? 1);
      }
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
  };
  // A driver may put off compiling until the first dispatch.
  await advance(2);
  shader.arrays.forEach((values, array) => device.queue.writeBuffer(buffers[array], 0, values.buffer));
  await advance(0);
  const calls = await watchCalls(() => advance(steps));

  const { size } = buffers[shader.checked];
  const readable = device.createBuffer({ size, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffers[shader.checked], 0, readable, 0, size);
  device.queue.submit([encoder.finish()]);
  await readable.mapAsync(MapMode.READ);
  const check = shader.check(new Float32Array(readable.getMappedRange()));
  for (const buffer of [...buffers, readable]) buffer.destroy();
  return { ...calls, check };
}
