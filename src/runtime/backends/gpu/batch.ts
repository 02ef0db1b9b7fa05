// Gathers dispatches and copies into few submissions. Their uniforms wait in a ring, and go up in one write. A submission is encoded
// once its pipelines have compiled, and whatever else goes to the queue waits its turn behind it.
import { roundUp } from "../../../contract/math.js";
import type { Failures } from "./failures.js";
import { BufferUsage, MapMode } from "./flags.js";
import { WORD } from "./storage/layout.js";
import type { Pipeline } from "./pipelines.js";
import { BLOCK } from "./task.js";
import { MOST_PASSES, type PassTimer } from "./timer.js";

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

export interface Dispatch {
  pipeline: Pipeline;
  bindings: GPUBindGroup;
  /** The word at which its uniforms begin. */
  block: number;
  groups: number[];
}

type Command = (Dispatch & { owner: number | undefined }) | { from: Address; to: Address; words: number };

/** Hears of each submission: `open` ahead of its first block, and `close` with the words that its blocks take. */
export interface Companion {
  open(): void;
  close(used: number): void;
}

export const RING_BYTES = 256 * 1024;

/** In operations. That takes the slowest of graphics chips half a second, and Windows resets one after two. */
export const LONGEST_SUBMISSION = 2e10;

export class Batch {
  readonly counts: Counts = { dispatches: 0, passes: 0, copies: 0, submissions: 0, readBacks: 0 };
  /** Two views of the ring, for filling in a block. */
  readonly integers: Int32Array<ArrayBuffer>;
  readonly floats: Float32Array<ArrayBuffer>;
  readonly ring: GPUBufferBinding;
  /** Of blocks, in words. */
  readonly alignment: number;

  /** Set in a run that is profiled, and while a kernel is tuned. */
  timer: PassTimer | undefined;
  companion: Companion | undefined;

  /** The operations of all dispatches so far. */
  allWork = 0;

  private commands: Command[] = [];
  /** Past the last word in use. */
  private end = 0;
  private work = 0;
  private passes = 0;
  private owner: number | undefined;
  private backlog: Promise<void> | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly failures: Failures,
    private readonly blockWords: number,
  ) {
    // Every block is bound at the size of the largest, so the last needs that much room after it.
    const size = blockWords * WORD;
    const usage = BufferUsage.UNIFORM | BufferUsage.STORAGE | BufferUsage.COPY_DST;
    this.ring = { buffer: device.createBuffer({ label: "uniforms", size: RING_BYTES + size, usage }), size };
    this.integers = new Int32Array((RING_BYTES + size) / WORD);
    this.floats = new Float32Array(this.integers.buffer);
    this.alignment = device.limits.minUniformBufferOffsetAlignment / WORD;
  }

  /** Where the next block will start. */
  get next(): number {
    return roundUp(this.end, this.alignment);
  }

  get last(): Command | undefined {
    return this.commands.at(-1);
  }

  /** Where the uniform block of the next dispatch starts. It is cleared. `work` counts the dispatch's operations. */
  reserve(words: number, work = 0): number {
    const isFull = this.next * WORD >= RING_BYTES || this.passes >= MOST_PASSES - 2;
    if (isFull || this.work + work > LONGEST_SUBMISSION) this.submit();
    this.companion?.open();
    const block = this.next;
    this.integers.fill(0, block, (this.end = block + words));
    this.work += work;
    this.allWork += work;
    return block;
  }

  /** Adds a task to the block of the last dispatch, if that has room. */
  extend({ block }: Dispatch, words: number, work: number): number | undefined {
    const task = this.end;
    if (task + words > block + this.blockWords) return undefined;
    this.integers.fill(0, task, (this.end += words));
    this.integers[block + BLOCK.tasks]++;
    this.work += work;
    this.allWork += work;
    return task;
  }

  dispatch(pipeline: Pipeline, bindings: GPUBindGroup, block: number, groups: number[]): Dispatch {
    const { last, owner } = this;
    if (!last || !("owner" in last) || last.owner !== owner) {
      this.counts.passes++;
      this.passes++;
    }
    const dispatch = { pipeline, bindings, block, groups, owner };
    this.commands.push(dispatch);
    this.counts.dispatches++;
    return dispatch;
  }

  /** Gives what follows a pass of its own, if that is timed. */
  timeAs(kernel: number | undefined): void {
    this.owner = this.timer && kernel;
  }

  copy(from: Address, to: Address, words: number): void {
    this.commands.push({ from, to, words });
    this.counts.copies++;
  }

  /** It takes effect after all that has been submitted. The values may be changed at once. */
  write([buffer, word]: Address, values: ArrayBufferView): void {
    const bytes = new Uint8Array(values.buffer as ArrayBuffer, values.byteOffset, values.byteLength);
    const kept = this.backlog ? bytes.slice() : bytes;
    this.inTurn(() =>
      this.device.queue.writeBuffer(buffer, word * WORD, kept.buffer, kept.byteOffset, kept.length),
    );
  }

  submit(): void {
    const { commands, timer, end } = this;
    if (!commands.length) return;
    this.companion?.close(end);
    this.commands = [];
    this.end = this.work = this.passes = 0;
    this.counts.submissions++;
    // The queue orders this write after earlier submissions, so the ring is free at once.
    if (end) this.write([this.ring.buffer, 0], this.integers.subarray(0, end));
    const unready = commands.flatMap((each) =>
      "pipeline" in each && !each.pipeline.ready ? [each.pipeline.compiled] : [],
    );
    this.inTurn(() => this.device.queue.submit([this.encode(commands, timer)]), unready);
  }

  /** Does something with the device once all that has been submitted is in its queue. */
  inTurn(action: () => void, first: Promise<unknown>[] = []): void {
    if (!this.backlog && !first.length) return this.failures.watch(action);
    const backlog = (this.backlog = Promise.all([this.backlog, ...first])
      .then(() => this.failures.watch(action))
      .catch((error) => this.failures.note(error))
      .finally(() => this.backlog === backlog && (this.backlog = undefined)));
  }

  /** Submits what is gathered, and waits until the queue has it. */
  async flush(): Promise<void> {
    this.submit();
    await this.backlog;
  }

  createReadable(words: number): GPUBuffer {
    const usage = BufferUsage.MAP_READ | BufferUsage.COPY_DST;
    return this.failures.watch(() =>
      this.device.createBuffer({ label: "read-back", size: words * WORD, usage }),
    );
  }

  /** Submits what is gathered, and maps the buffers when it is done. */
  async readBack(buffers: GPUBuffer[]): Promise<ArrayBuffer[]> {
    this.counts.readBacks += buffers.length;
    await this.flush();
    const mapping = this.failures.watch(() => buffers.map((buffer) => buffer.mapAsync(MapMode.READ)));
    await this.failures.after(Promise.all(mapping));
    return this.failures.watch(() => buffers.map((buffer) => buffer.getMappedRange()));
  }

  private encode(commands: Command[], timer: PassTimer | undefined): GPUCommandBuffer {
    const encoder = this.device.createCommandEncoder();
    let open: { pass: GPUComputePassEncoder; owner: number | undefined; pipeline?: Pipeline } | undefined;
    for (const command of commands) {
      if (open && !("owner" in command && command.owner === open.owner)) open = void open.pass.end();
      if ("words" in command) {
        const { from, to, words } = command;
        encoder.copyBufferToBuffer(from[0], from[1] * WORD, to[0], to[1] * WORD, words * WORD);
        continue;
      }
      const { pipeline, bindings, block, groups, owner } = command;
      open ??= { pass: encoder.beginComputePass(timer?.describePass(owner)), owner };
      if (pipeline !== open.pipeline) open.pass.setPipeline((open.pipeline = pipeline).ready!);
      open.pass.setBindGroup(0, bindings, [block * WORD]);
      open.pass.dispatchWorkgroups(groups[0], groups[1] ?? 1, groups[2] ?? 1);
    }
    open?.pass.end();
    timer?.resolve(encoder);
    return encoder.finish();
  }
}
