// Run as a child process by device.test.ts, which watches its output and its exit.
import { openGpu } from "../../src/runtime/backends/gpu/adapter/device.js";
import { BufferUsage, MapMode } from "../../src/runtime/backends/gpu/flags.js";

for (let round = 0; round < 8; round++) {
  const gpu = await openGpu({ allowSoftware: true });
  if (gpu === undefined) throw new Error("no WebGPU adapter");
  const buffer = gpu.device.createBuffer({ size: 4, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  gpu.device.queue.writeBuffer(buffer, 0, new Uint32Array([round]));
  await buffer.mapAsync(MapMode.READ);
  process.stdout.write(String(new Uint32Array(buffer.getMappedRange())[0]));
  gpu.close();
  globalThis.gc?.();
}
