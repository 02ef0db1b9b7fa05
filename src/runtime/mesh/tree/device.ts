// A device whose rows of storage can be made longer or shorter, as a tree grows and shrinks. The kernels stay the same.
import type { Kernels } from "../../../contract/plan.js";
import type { Backend, Device } from "../../backends/backend.js";
import type { Fault } from "../../backends/fault.js";
import { ForwardingDevice } from "../../backends/forwarding-device.js";
import type { Access, Values } from "../../support/arrays.js";

export class RowDevice extends ForwardingDevice {
  /** Hears of each use of the storage, just before it. */
  watcher?: { launch(kernel: number, level: number): void; read(buffer: number, level: number): void };
  private launches = 0;
  /** What earlier devices did. */
  private earlier: { launches: number; seconds?: Float64Array } = { launches: 0 };

  /** `rooms` holds the length of the row on each level. */
  private constructor(
    private readonly backend: Backend,
    private readonly kernels: Kernels,
    device: Device,
    readonly rooms: number[][],
  ) {
    super(device);
  }

  static async load(backend: Backend, kernels: Kernels, rooms: number[]): Promise<RowDevice> {
    const rows = rooms.map((room) => [room]);
    return new RowDevice(backend, kernels, await backend.load(kernels, rows[0], rows.slice(1)), rows);
  }

  /** Keeps the scalars, the particles, and the first `count` values of some buffers on the finest level. All else becomes zero. */
  async reload(rooms: number[], buffers: number[], count: number): Promise<void> {
    const { device: old, kernels, particles, earlier } = this;
    const rows = rooms.map((room) => [room]);
    const device = await this.backend.load(kernels, rows[0], rows.slice(1));
    device.writeSlots(await old.readSlots());
    particles.forEach((length, set) => device.resize(set, length));
    for (const [buffer, { points, wide }] of kernels.plan.buffers.entries()) {
      const length = points !== undefined ? particles[points] : buffers.includes(buffer) ? count : 0;
      if (!length) continue;
      const access = { pairs: wide && old.keepsPairs };
      device.write(buffer, [length], await whole(old.stream(buffer, [length], access)), access);
    }
    if (earlier.seconds) device.startTiming();
    this.earlier = { launches: this.launches, seconds: earlier.seconds && (await this.timings()) };
    old.dispose();
    this.device = device;
    this.rooms.splice(0, rows.length, ...rows);
  }

  /** The length of all the storage on a level. */
  lengthOn(level: number): number {
    return this.rooms[level][0] + 1;
  }

  override launch(kernel: number, uniforms: number[], level = 0): void {
    this.watcher?.launch(kernel, level);
    this.launches++;
    super.launch(kernel, uniforms, level);
  }

  override async finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    const { slots, fault } = await super.finish();
    return { slots, fault: fault && { ...fault, launch: fault.launch + this.earlier.launches } };
  }

  override read(buffer: number, shape: number[]): Promise<Values> {
    this.watcher?.read(buffer, 0);
    return super.read(buffer, shape);
  }

  override stream(buffer: number, shape: number[], access?: Access): AsyncIterable<Values> {
    this.watcher?.read(buffer, access?.level ?? 0);
    return super.stream(buffer, shape, access);
  }

  override startTiming(): void {
    this.earlier.seconds = new Float64Array(this.kernels.plan.kernels.length);
    super.startTiming();
  }

  override async timings(): Promise<Float64Array | undefined> {
    return (await super.timings())?.map((seconds, kernel) => seconds + (this.earlier.seconds?.[kernel] ?? 0));
  }
}

async function whole(parts: AsyncIterable<Values>): Promise<Values> {
  const copies: Values[] = [];
  for await (const part of parts) copies.push(part.slice());
  const length = copies.reduce((total, part) => total + part.length, 0);
  const values = copies[0] instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
  copies.reduce((at, part) => (values.set(part, at), at + part.length), 0);
  return values;
}
