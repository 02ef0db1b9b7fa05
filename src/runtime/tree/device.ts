// A device whose rows of storage can be made longer or shorter, as a tree grows and shrinks. The kernels stay the same.
import type { Access, Backend, Device, Fault, Kernels, Values } from "../backend.js";

export class RowDevice implements Device {
  private launches = 0;
  /** What earlier devices did. */
  private earlier: { launches: number; seconds?: Float64Array } = { launches: 0 };
  private readonly particles: number[] = [];

  /** `rooms` holds the length of the row on each level. */
  private constructor(
    private readonly backend: Backend,
    private readonly kernels: Kernels,
    private device: Device,
    readonly rooms: number[][],
  ) {}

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

  get keepsPairs(): boolean {
    return this.device.keepsPairs;
  }

  launch(kernel: number, uniforms: number[], level?: number): void {
    this.launches++;
    this.device.launch(kernel, uniforms, level);
  }

  async finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    const { slots, fault } = await this.device.finish();
    return { slots, fault: fault && { ...fault, launch: fault.launch + this.earlier.launches } };
  }

  read(buffer: number, shape: number[]): Promise<Values> {
    return this.device.read(buffer, shape);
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

  resize(set: number, count: number): void {
    this.particles[set] = count;
    this.device.resize(set, count);
  }

  rearrange(set: number, kept: number, sources: Uint32Array): void {
    this.particles[set] = kept + sources.length;
    this.device.rearrange(set, kept, sources);
  }

  startTiming(): void {
    this.earlier.seconds = new Float64Array(this.kernels.plan.kernels.length);
    this.device.startTiming();
  }

  async timings(): Promise<Float64Array | undefined> {
    return (await this.device.timings())?.map(
      (seconds, kernel) => seconds + (this.earlier.seconds?.[kernel] ?? 0),
    );
  }

  dispose(): void {
    this.device.dispose();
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
