// Launches on their way to the device: remembers enough to explain a fault, and says when to wait for them.
import type { Device, Fault } from "../backends/backend.js";

export interface Launch {
  kernel: number;
  level: number;
  step: number;
  time: number;
}

/** Long enough to hide a read-back, short enough for a lively progress bar. */
const BATCH_MS = 100;
/** On a large grid, a batch may take longer for the sake of this much work, which `native` does in few passes over memory. */
const CHAINED = { work: 48, ms: 1000 };
/** An inner loop usually has a convergence check of its own, and must not be read back more often. */
const LEAST_INNER_BATCH = 4096;
const NUMBERS = 4;

export class LaunchQueue {
  readonly slots: Float64Array;
  /** The numbers of each `Launch` in turn. A solver makes millions, so they are not objects. */
  private pending = new Float64Array(1024 * NUMBERS);
  private count = 0;
  private finished = 0;
  /** Launches and turns of loops since the last wait. */
  private work = 0;
  private budget = 1;
  private lastWait: number;

  constructor(
    private readonly device: Device,
    slots: number,
  ) {
    this.slots = new Float64Array(slots);
    this.lastWait = this.now;
  }

  /** Ranks must wait at the same places, so they go by one clock. */
  private get now(): number {
    return this.device.split?.team.now ?? performance.now();
  }

  push(kernel: number, uniforms: number[], level: number, step: number, time: number): void {
    this.device.launch(kernel, uniforms, level);
    const at = NUMBERS * this.count++;
    if (at === this.pending.length) {
      const full = this.pending;
      (this.pending = new Float64Array(2 * at)).set(full);
    }
    const { pending } = this;
    pending[at] = kernel;
    pending[at + 1] = level;
    pending[at + 2] = step;
    pending[at + 3] = time;
    this.work++;
  }

  /** Called once in each turn of a loop. */
  isDue(inner: boolean): boolean {
    return ++this.work >= Math.max(this.budget, inner ? LEAST_INNER_BATCH : 0);
  }

  /** Costs nothing if nothing was launched since the last time. */
  async finish(): Promise<(Fault & Launch) | undefined> {
    const { count, finished } = this;
    const result = count || (this.work && this.device.split) ? await this.device.finish() : undefined;
    if (result) this.slots.set(result.slots.subarray(0, this.slots.length));
    this.count = 0;
    this.finished += count;

    const { now } = this;
    const rate = this.work / Math.max(now - this.lastWait, 1e-3);
    const usual = Math.min(rate * BATCH_MS, Math.max(4 * this.work, this.budget));
    if (this.work) this.budget = Math.max(1, usual, Math.min(rate * CHAINED.ms, 8 * this.work, CHAINED.work));
    [this.work, this.lastWait] = [0, now];
    if (!result?.fault) return undefined;
    const [kernel, level, step, time] = this.pending.subarray(NUMBERS * (result.fault.launch - finished));
    return { ...result.fault, kernel, level, step, time };
  }
}
