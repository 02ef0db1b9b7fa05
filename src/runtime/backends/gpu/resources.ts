// What the parts of a loaded model share: the device, its queue of work, and the buffers that every shader binds.
import type { Plan } from "../../../contract/plan.js";
import {
  BINDING,
  FINISH,
  launchWords,
  PARTICLE_BINDING,
  SETTLE,
  STATUS,
} from "../../../contract/shader-interface.js";
import type { Values } from "../../support/arrays.js";
import { Batch } from "./batch.js";
import type { Failures } from "./failures.js";
import { BufferUsage } from "./flags.js";
import { WORD } from "./layout.js";
import type { Pipelines } from "./pipelines.js";

/** A binding may not be shorter than one element of its array. */
export const statusWords = (plan: Plan): number => STATUS.slots + 2 * Math.max(2, plan.slots);
const SHORTEST_BINDING = 2;

export class Resources {
  readonly batch: Batch;
  readonly status: GPUBuffer;
  private readonly owned = new Set<GPUBuffer>();

  constructor(
    readonly device: GPUDevice,
    readonly failures: Failures,
    readonly pipelines: Pipelines,
    plan: Plan,
  ) {
    const largestBlock = Math.max(FINISH.words, SETTLE.words, ...plan.kernels.map(launchWords));
    this.batch = new Batch(device, failures, largestBlock);
    this.owned.add(this.batch.ring.buffer);
    this.status = this.createStorage("status", statusWords(plan));
  }

  createStorage(label: string, words: number): GPUBuffer {
    const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
    const buffer = this.device.createBuffer({ label, size: Math.max(SHORTEST_BINDING, words) * WORD, usage });
    this.owned.add(buffer);
    return buffer;
  }

  async readSlots(plan: Plan): Promise<Values> {
    const readable = this.batch.createReadable(statusWords(plan));
    try {
      this.batch.copy([this.status, 0], [readable, 0], statusWords(plan));
      const [status] = await this.batch.readBack([readable]);
      return new Float32Array(status, STATUS.slots * WORD, 2 * plan.slots).slice();
    } finally {
      readable.destroy();
    }
  }

  writeSlots(pairs: Values, first = 0): void {
    // A write goes straight to the queue, where it would overtake the launches that still wait.
    this.batch.submit();
    const { buffer } = new Float32Array(pairs);
    if (pairs.length)
      this.failures.watch(() =>
        this.device.queue.writeBuffer(this.status, (STATUS.slots + 2 * first) * WORD, buffer),
      );
  }

  /** Frees buffers once the work that is queued has used them. */
  release(buffers: GPUBuffer[]): void {
    this.batch.submit();
    for (const buffer of buffers) {
      buffer.destroy();
      this.owned.delete(buffer);
    }
  }

  bind(heap: GPUBuffer, scratch: GPUBuffer, chunk?: { particles: GPUBuffer; sums: GPUBuffer }): GPUBindGroup {
    const entry = (binding: number, buffer: GPUBuffer): GPUBindGroupEntry => ({
      binding,
      resource: { buffer },
    });
    return this.device.createBindGroup({
      layout: chunk ? this.pipelines.particleBindings : this.pipelines.bindings,
      entries: [
        { binding: BINDING.launch, resource: this.batch.ring },
        entry(BINDING.heap, heap),
        entry(BINDING.status, this.status),
        entry(BINDING.scratch, scratch),
        ...(chunk
          ? [entry(PARTICLE_BINDING.particles, chunk.particles), entry(PARTICLE_BINDING.sums, chunk.sums)]
          : []),
      ],
    });
  }

  dispose(): void {
    for (const buffer of this.owned) buffer.destroy();
  }
}
