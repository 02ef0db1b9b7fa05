// Gathers dispatches and copies into few submissions. Their uniforms wait in a ring, and go up in one write.
import { roundUp } from "../../../contract/math.js";
import type { Failures } from "./failures.js";
import { BufferUsage, MapMode } from "./flags.js";
import { WORD } from "./layout.js";
import type { PassTimer } from "./timer.js";

/** What has been asked of the GPU. */
export interface Counts {
  dispatches: number;
  passes: number;
  copies: number;
  submissions: number;
  readBacks: number;
}

/** A place in a buffer, in words. */
export type Address = [buffer: GPUBuffer, word: number];

export const RING_BYTES = 256 * 1024;

export class Batch {
  readonly counts: Counts = { dispatches: 0, passes: 0, copies: 0, submissions: 0, readBacks: 0 };
  /** Two views of the ring, for filling in a block. */
  readonly integers: Int32Array<ArrayBuffer>;
  readonly floats: Float32Array<ArrayBuffer>;
  readonly ring: GPUBufferBinding;

  /** Set in a run that is profiled, and while a kernel is tuned. */
  timer: PassTimer | undefined;

  private readonly alignment: number;
  private used = 0;
  private encoder: GPUCommandEncoder | undefined;
  private pass: GPUComputePassEncoder | undefined;
  private pipeline: GPUComputePipeline | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly failures: Failures,
    largestBlock: number,
  ) {
    // Every block is bound at the size of the largest, so the last needs that much room after it.
    const size = roundUp(largestBlock * WORD, 16);
    const usage = BufferUsage.UNIFORM | BufferUsage.COPY_DST;
    this.ring = { buffer: device.createBuffer({ label: "uniforms", size: RING_BYTES + size, usage }), size };
    this.integers = new Int32Array((RING_BYTES + size) / WORD);
    this.floats = new Float32Array(this.integers.buffer);
    this.alignment = device.limits.minUniformBufferOffsetAlignment / WORD;
  }

  /** Where the uniform block of the next dispatch starts. It holds stale words. */
  reserve(words: number): number {
    if (this.used * WORD >= RING_BYTES) this.submit();
    const block = this.used;
    this.used = Math.min(roundUp(block + words, this.alignment), this.integers.length);
    return block;
  }

  dispatch(pipeline: GPUComputePipeline, bindings: GPUBindGroup, block: number, groups: number[]): void {
    if (!this.pass) {
      this.pass = (this.encoder ??= this.device.createCommandEncoder()).beginComputePass(
        this.timer?.describePass(),
      );
      this.counts.passes++;
    }
    if (pipeline !== this.pipeline) this.pass.setPipeline((this.pipeline = pipeline));
    this.pass.setBindGroup(0, bindings, [block * WORD]);
    this.pass.dispatchWorkgroups(groups[0], groups[1] ?? 1, groups[2] ?? 1);
    this.counts.dispatches++;
  }

  /** Gives what follows a pass of its own, if that is timed. */
  timeAs(kernel: number | undefined): void {
    if (!this.timer || kernel === this.timer.kernel) return;
    this.endPass();
    if (this.timer.isFull) this.submit();
    this.timer.kernel = kernel;
  }

  copy([source, from]: Address, [target, to]: Address, words: number): void {
    this.endPass();
    this.encoder ??= this.device.createCommandEncoder();
    this.encoder.copyBufferToBuffer(source, from * WORD, target, to * WORD, words * WORD);
    this.counts.copies++;
  }

  submit(): void {
    const { encoder, used } = this;
    if (!encoder) return;
    this.endPass();
    this.encoder = undefined;
    this.used = 0;
    this.counts.submissions++;
    this.failures.watch(() => {
      // The queue orders this write after earlier submissions, so the ring is free at once.
      if (used) this.device.queue.writeBuffer(this.ring.buffer, 0, this.integers.buffer, 0, used * WORD);
      this.timer?.resolve(encoder);
      this.device.queue.submit([encoder.finish()]);
    });
  }

  createReadable(words: number): GPUBuffer {
    const usage = BufferUsage.MAP_READ | BufferUsage.COPY_DST;
    return this.failures.watch(() =>
      this.device.createBuffer({ label: "read-back", size: words * WORD, usage }),
    );
  }

  /** Submits what is queued, and maps the buffers when it is done. */
  async readBack(buffers: GPUBuffer[]): Promise<ArrayBuffer[]> {
    this.submit();
    this.counts.readBacks += buffers.length;
    const mapping = this.failures.watch(() => buffers.map((buffer) => buffer.mapAsync(MapMode.READ)));
    await this.failures.after(Promise.all(mapping));
    return this.failures.watch(() => buffers.map((buffer) => buffer.getMappedRange()));
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = this.pipeline = undefined;
  }
}
