// Counts what each kernel does in a run: its launches, the bytes that it must move, and its time.
import {
  bytesPerValue,
  indexAt,
  pointsIn,
  type Access,
  type Device,
  type Fault,
  type KernelPlan,
  type Plan,
  type Values,
} from "./backend.js";

export interface KernelCost {
  launches: number;
  /** Each buffer counts once for being read, and once for being written. */
  bytes: number;
  /** Undefined where the device has no clock. */
  seconds: number | undefined;
}

/** Stands between a run and its device. */
export class Profiler implements Device {
  private readonly costs: Omit<KernelCost, "seconds">[];
  private readonly bytesPerPoint: number[];
  private readonly particles: number[] = [];

  /** `grids` holds the cells of each level. */
  constructor(
    private readonly device: Device,
    private readonly plan: Plan,
    private readonly grids: number[][],
  ) {
    this.costs = plan.kernels.map(() => ({ launches: 0, bytes: 0 }));
    this.bytesPerPoint = plan.kernels.map(({ reads, writes, points }) =>
      [...new Set(reads), ...writes]
        .map((buffer) => plan.buffers[buffer])
        .reduce((bytes, buffer) => bytes + (buffer.points === points ? bytesPerValue(buffer) : 0), 0),
    );
    device.startTiming();
  }

  async report(): Promise<KernelCost[]> {
    const seconds = await this.timings();
    return this.costs.map((cost, kernel) => ({ ...cost, seconds: seconds?.[kernel] }));
  }

  launch(kernel: number, uniforms: number[], level = 0): void {
    this.costs[kernel].launches++;
    this.costs[kernel].bytes += this.bytesPerPoint[kernel] * this.pointsOf(this.plan.kernels[kernel], level);
    this.device.launch(kernel, uniforms, level);
  }

  resize(set: number, count: number): void {
    this.particles[set] = count;
    this.device.resize(set, count);
  }

  rearrange(set: number, kept: number, sources: Uint32Array): void {
    this.particles[set] = kept + sources.length;
    this.device.rearrange(set, kept, sources);
  }

  finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    return this.device.finish();
  }

  read(buffer: number, shape: number[]): Promise<Values> {
    return this.device.read(buffer, shape);
  }

  get split(): Device["split"] {
    return this.device.split;
  }

  get keepsPairs(): boolean {
    return this.device.keepsPairs;
  }

  stream(buffer: number, shape: number[], access?: Access): AsyncIterable<Values> {
    return this.device.stream(buffer, shape, access);
  }

  write(buffer: number, shape: number[], values: Values, access?: Access): void {
    this.device.write(buffer, shape, values, access);
  }

  readSlots(): Promise<Values> {
    return this.device.readSlots();
  }

  writeSlots(values: Values): void {
    this.device.writeSlots(values);
  }

  startTiming(): void {}

  timings(): Promise<Float64Array | undefined> {
    return this.device.timings();
  }

  dispose(): void {
    this.device.dispose();
  }

  private pointsOf({ box, points }: KernelPlan, level: number): number {
    if (points !== undefined) return this.split?.countOf(points) ?? this.particles[points] ?? 0;
    const cells = this.grids[level];
    const share = this.split ? 1 / pointsIn(this.split.partition.cuts[level].map(({ blocks }) => blocks)) : 1;
    return box.reduce(
      (count, [first, last], axis) => count * (indexAt(last, cells[axis]) - indexAt(first, cells[axis]) + 1),
      share,
    );
  }
}
