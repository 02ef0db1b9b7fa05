// Times a device for `auto`, in a fraction of a second.
import type { Speeds } from "../../backend.js";
import { BufferUsage, MapMode } from "../flags.js";

const [THREADS, MOST_GROUPS, TURNS] = [128, 2 ** 15, 64];

const SHADER = /* wgsl */ `
@group(0) @binding(0) var<storage, read_write> values: array<vec4f>;

@compute @workgroup_size(${THREADS})
fn copy(@builtin(global_invocation_id) id: vec3u) {
  values[id.x] = values[id.x + ${THREADS * MOST_GROUPS}u];
}

@compute @workgroup_size(${THREADS})
fn calculate(@builtin(global_invocation_id) id: vec3u) {
  var value = values[id.x];
  for (var turn = 0; turn < ${TURNS}; turn++) { value = value * value.yzwx + 0.125; }
  values[id.x] = value;
}`;

/** Each kind of work is doubled until it takes this long. */
const ENOUGH_SECONDS = 0.02;

export async function measureGpu(device: GPUDevice): Promise<Partial<Speeds>> {
  const module = device.createShaderModule({ code: SHADER });
  const buffer = device.createBuffer({
    size: 32 * THREADS * MOST_GROUPS,
    usage: BufferUsage.STORAGE | BufferUsage.COPY_SRC,
  });
  const readable = device.createBuffer({ size: 4, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
  const timerOf = (entryPoint: string): ((dispatches: number, groups: number) => Promise<number>) => {
    const pipeline = device.createComputePipeline({ layout: "auto", compute: { module, entryPoint } });
    const entries = [{ binding: 0, resource: { buffer } }];
    const bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    return async (dispatches, groups) => {
      const start = performance.now();
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      for (let count = 0; count < dispatches; count++) {
        pass.setBindGroup(0, bindings);
        pass.dispatchWorkgroups(groups);
      }
      pass.end();
      encoder.copyBufferToBuffer(buffer, 0, readable, 0, 4);
      device.queue.submit([encoder.finish()]);
      await readable.mapAsync(MapMode.READ);
      readable.unmap();
      return (performance.now() - start) / 1000;
    };
  };
  /** For one unit of the work. The first try also compiles. */
  const secondsFor = async (time: (units: number) => Promise<number>): Promise<number> => {
    await time(1);
    for (let units = 1; ; units *= 2) {
      const seconds = await time(units);
      if (seconds > ENOUGH_SECONDS) return Math.min(seconds, await time(units)) / units;
    }
  };
  const inGroups = (time: ReturnType<typeof timerOf>): Promise<number> =>
    secondsFor((groups) => time(Math.ceil(groups / MOST_GROUPS), Math.min(groups, MOST_GROUPS)));
  try {
    const [copy, calculate] = ["copy", "calculate"].map(timerOf);
    return {
      launch: await secondsFor((dispatches) => copy(dispatches, 1)),
      wait: Math.min(await copy(1, 1), await copy(1, 1), await copy(1, 1)),
      bytes: (32 * THREADS) / (await inGroups(copy)),
      operations: (8 * TURNS * THREADS) / (await inGroups(calculate)),
    };
  } finally {
    buffer.destroy();
    readable.destroy();
  }
}
