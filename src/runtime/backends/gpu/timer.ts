// Times kernels by the GPU's own timestamps, at the start and end of each compute pass.
import { BufferUsage, MapMode } from "./flags.js";

/** WebGPU allows 4096 queries in a set, and a pass takes two. */
export const MOST_PASSES = 2048;
const STAMP_BYTES = 8;

export class PassTimer {
  private readonly seconds: Float64Array;
  private readonly queries: GPUQuerySet;
  private readonly resolved: GPUBuffer;
  /** The kernel of each pass since the last submission. */
  private owners: number[] = [];
  private readonly unread: { readable: GPUBuffer; owners: number[] }[] = [];

  constructor(
    private readonly device: GPUDevice,
    kernels: number,
  ) {
    this.seconds = new Float64Array(kernels);
    this.queries = device.createQuerySet({ type: "timestamp", count: 2 * MOST_PASSES });
    const usage = BufferUsage.QUERY_RESOLVE | BufferUsage.COPY_SRC;
    this.resolved = device.createBuffer({ label: "timestamps", size: 2 * MOST_PASSES * STAMP_BYTES, usage });
  }

  describePass(kernel: number | undefined): GPUComputePassDescriptor {
    if (kernel === undefined || this.owners.length === MOST_PASSES) return {};
    const first = 2 * (this.owners.push(kernel) - 1);
    return {
      timestampWrites: {
        querySet: this.queries,
        beginningOfPassWriteIndex: first,
        endOfPassWriteIndex: first + 1,
      },
    };
  }

  /** Ends a submission. */
  resolve(encoder: GPUCommandEncoder): void {
    const { owners } = this;
    if (!owners.length) return;
    const [size, usage] = [2 * owners.length * STAMP_BYTES, BufferUsage.MAP_READ | BufferUsage.COPY_DST];
    const readable = this.device.createBuffer({ label: "timestamps", size, usage });
    encoder.resolveQuerySet(this.queries, 0, 2 * owners.length, this.resolved, 0);
    encoder.copyBufferToBuffer(this.resolved, 0, readable, 0, size);
    this.unread.push({ readable, owners });
    this.owners = [];
  }

  /** The seconds of each kernel, in all that has been submitted. */
  async total(): Promise<Float64Array> {
    for (const { readable, owners } of this.unread.splice(0)) {
      await readable.mapAsync(MapMode.READ);
      const stamps = new BigInt64Array(readable.getMappedRange());
      // A GPU may reset its clock, and a pass then seems to end before it began.
      for (const [pass, kernel] of owners.entries())
        this.seconds[kernel] += Math.max(0, Number(stamps[2 * pass + 1] - stamps[2 * pass])) / 1e9;
      readable.destroy();
    }
    return this.seconds;
  }

  dispose(): void {
    this.queries.destroy();
    this.resolved.destroy();
  }
}
