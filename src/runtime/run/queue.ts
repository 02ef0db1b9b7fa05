// Launches on their way to the device: remembers enough to explain a fault, and says when to wait for them.
import type { Device } from "../backends/backend.js";
import type { Fault } from "../backends/fault.js";
import type { Trail } from "./ahead/scout.js";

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
  /** A read-back that nobody has waited for yet, with the pending launches that it covers. */
  private underWay: { count: number; isSound: Promise<boolean> } | undefined;
  /** What a scout has already had the device do, and how much of that the program has come past. */
  private ahead: { trail: Trail; passed: number } | undefined;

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

  /** The device has run launches that the program has yet to make. */
  get isBehind(): boolean {
    return this.ahead !== undefined && this.ahead.passed < this.ahead.trail.kernels.length;
  }

  get needsReadBack(): boolean {
    return this.count > 0 && !this.ahead;
  }

  follow(trail: Trail): void {
    this.ahead = { trail, passed: 0 };
  }

  push(kernel: number, uniforms: number[], level: number, step: number, time: number): void {
    if (!this.isBehind) {
      this.ahead = undefined;
      this.device.launch(kernel, uniforms, level);
    } else if (kernel !== this.ahead!.trail.kernels[this.ahead!.passed++]) {
      throw new Error("the host program has left the trail of its scout");
    }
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

  /** Starts a read-back, and waits only for the one before, so that the device stays busy. False if `finish` must follow. */
  async overlap(): Promise<boolean> {
    if (!this.device.overlaps || !this.needsReadBack) return false;
    const earlier = this.underWay;
    const isSound = this.device.finish().then(
      ({ fault }) => !fault,
      () => false,
    );
    const latest = (this.underWay = { count: this.count, isSound });
    if (earlier && !(await earlier.isSound)) return false;
    // The last launch stays, as a sign that the slots are not up to date.
    const done = Math.min(earlier?.count ?? 0, this.count - 1);
    this.pending.copyWithin(0, NUMBERS * done, NUMBERS * this.count);
    [this.count, latest.count, this.finished] = [
      this.count - done,
      latest.count - done,
      this.finished + done,
    ];
    this.adjustBudget();
    return true;
  }

  /** Costs nothing if nothing was launched since the last time. */
  async finish(): Promise<(Fault & Launch) | undefined> {
    const { count, finished, ahead, underWay } = this;
    if (ahead && this.isBehind) {
      const { readings, fault } = ahead.trail;
      for (const [slot, value] of readings.get(ahead.passed) ?? []) this.slots[slot] = value;
      return fault && fault.launch < finished + count ? this.explain(fault, finished) : undefined;
    }
    const result =
      ahead?.trail ?? (count || (this.work && this.device.split) ? await this.device.finish() : undefined);
    if (underWay) await underWay.isSound;
    if (result) this.slots.set(result.slots.subarray(0, this.slots.length));
    this.ahead = this.underWay = undefined;
    this.count = 0;
    this.finished += count;
    this.adjustBudget();
    return result?.fault && this.explain(result.fault, finished);
  }

  private adjustBudget(): void {
    const { now } = this;
    const rate = this.work / Math.max(now - this.lastWait, 1e-3);
    const usual = Math.min(rate * BATCH_MS, Math.max(4 * this.work, this.budget));
    if (this.work) this.budget = Math.max(1, usual, Math.min(rate * CHAINED.ms, 8 * this.work, CHAINED.work));
    [this.work, this.lastWait] = [0, now];
  }

  private explain(fault: Fault, firstPending: number): Fault & Launch {
    const [kernel, level, step, time] = this.pending.subarray(NUMBERS * (fault.launch - firstPending));
    return { ...fault, kernel, level, step, time };
  }
}
