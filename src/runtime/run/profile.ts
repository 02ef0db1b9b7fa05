// Counts what each kernel does in a run: its launches, the bytes that it must move, and its time.
import { bytesPerValue, type KernelPlan, type Plan } from "../../contract/plan.js";
import { type Device } from "../backends/backend.js";
import { indexAt } from "../../contract/position.js";
import { ForwardingDevice } from "../backends/forwarding-device.js";

export interface KernelCost {
  launches: number;
  /** Each buffer counts once for being read, and once for being written. */
  bytes: number;
  /** Undefined where the device has no clock. */
  seconds: number | undefined;
}

/** Stands between a run and its device. */
export class Profiler extends ForwardingDevice {
  private readonly costs: Omit<KernelCost, "seconds">[];
  private readonly bytesPerPoint: number[];

  /** `grids` holds the cells of each level. */
  constructor(
    device: Device,
    private readonly plan: Plan,
    private readonly grids: number[][],
  ) {
    super(device);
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

  override launch(kernel: number, uniforms: number[], level = 0): void {
    this.costs[kernel].launches++;
    this.costs[kernel].bytes += this.bytesPerPoint[kernel] * this.pointsOf(this.plan.kernels[kernel], level);
    super.launch(kernel, uniforms, level);
  }

  private pointsOf({ box, points }: KernelPlan, level: number): number {
    if (points !== undefined) return this.split?.countOf(points) ?? this.particles[points] ?? 0;
    const cells = this.grids[level];
    const share = this.split?.grid.shareOf(level) ?? 1;
    return box.reduce(
      (count, [first, last], axis) => count * (indexAt(last, cells[axis]) - indexAt(first, cells[axis]) + 1),
      share,
    );
  }
}
