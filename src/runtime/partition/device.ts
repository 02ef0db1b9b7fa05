// A model's grid and particles, shared out among ranks. To the host program it is one device. Its reads and writes
// reach this rank's part alone, and count from the rank's first point.
import { partsOf, type Device, type Fault } from "../backends/backend.js";
import { pairsOf, sumsOf } from "../backends/gpu/packing.js";
import { pointsIn, type Access, type Values } from "../support/arrays.js";
import type { SplitAccess } from "./access.js";
import { boxFrom, intersect, shapeOf, startOf, type Box } from "./boxes.js";
import { HaloScheduler } from "./halo-scheduler.js";
import { freshBytes, Packing, viewOf } from "./part-device.js";
import type { Order, Part } from "./part.js";
import type { Partition } from "./partition.js";
import { Faulted } from "./reductions.js";
import { largest, type Team } from "./team.js";

export class SplitDevice implements Device, SplitAccess {
  readonly split = this;
  readonly team: Team;
  readonly partition: Partition;
  private readonly scheduler: HaloScheduler;
  /** A launch cannot wait for a message, so all wait for `finish`. */
  private orders: Order[] = [];
  private launches = 0;

  constructor(private readonly part: Part) {
    [this.team, this.partition] = [part.team, part.partition];
    this.scheduler = new HaloScheduler(part);
  }

  get keepsPairs(): boolean {
    return this.part.device.keepsPairs;
  }

  ownOf(shape: number[], level = 0): Box {
    return intersect(this.part.windows[level].own, boxFrom(shape));
  }

  countOf(set: number): number {
    return this.part.counts[set];
  }

  launch(kernel: number, uniforms: number[], level = 0): void {
    this.orders.push({ kernel, uniforms: uniforms.slice(), level, number: this.launches++ });
  }

  /** Only the rank with the earliest fault returns, so that the run fails with one message. */
  async finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    const { orders, scheduler } = this;
    this.orders = [];
    try {
      await scheduler.carryOut(orders);
      return { slots: scheduler.reductions.slots, fault: undefined };
    } catch (error) {
      if (!(error instanceof Faulted)) throw error;
      if (error.isShared && !this.isEarliest(error.fault)) this.team.awaitFailure();
      return { slots: scheduler.reductions.slots, fault: error.fault };
    }
  }

  async house(set: number, migrate: boolean): Promise<void> {
    if (migrate) return this.scheduler.houseAll(set);
    this.scheduler.noteMove(set, this.launches);
    await this.scheduler.carryOut([]);
  }

  async reachNextNodes(buffer: number): Promise<void> {
    const { part } = this;
    const reach = part.plan.periodic.map(() => 1);
    if (!part.hasRoom(0, reach)) await part.grow(0, reach);
    await part.refresh(0, [[buffer, part.windows[0].across(reach.flatMap((points) => [0, points]))]]);
  }

  async read(buffer: number, shape: number[]): Promise<Values> {
    return this.isOnGrid(buffer)
      ? this.readBox(buffer, this.placed(shape))
      : this.part.device.read(buffer, shape);
  }

  async *stream(buffer: number, shape: number[], access: Access = {}): AsyncIterable<Values> {
    if (!this.isOnGrid(buffer)) return yield* this.part.device.stream(buffer, shape, access);
    const whole = this.placed(shape, access.level);
    for (const part of partsOf(shape)) {
      const start = startOf(whole);
      yield await this.readBox(
        buffer,
        boxFrom(part.shape, start.with(-1, start.at(-1)! + part.first)),
        access,
      );
    }
  }

  async readBox(buffer: number, box: Box, { level = 0, pairs = false }: Access = {}): Promise<Values> {
    const { bytes, pieces, values, inPairs } = this.roomFor(buffer, box, level);
    await this.part.device.pack(pieces, bytes);
    return inPairs && !pairs ? sumsOf(values) : values;
  }

  write(buffer: number, shape: number[], given: Values, access: Access = {}): void {
    const { part } = this;
    if (!this.isOnGrid(buffer)) return part.device.write(buffer, shape, given, access);
    const { level = 0, pairs = false } = access;
    const { bytes, pieces, values, inPairs } = this.roomFor(buffer, this.placed(shape, level), level);
    values.set(inPairs && !pairs ? pairsOf(given) : given);
    part.device.unpack(pieces, bytes);
    part.valid[level][buffer] = part.noDepth;
  }

  readSlots(): Promise<Values> {
    return this.part.device.readSlots();
  }

  writeSlots(values: Values): void {
    this.part.device.writeSlots(values);
    this.scheduler.reductions.isBehind = true;
  }

  resize(set: number, count: number): void {
    this.requireFinished();
    this.part.resize(set, count);
  }

  rearrange(set: number, kept: number, sources: Uint32Array): void {
    this.requireFinished();
    this.part.rearrange(set, kept, sources);
  }

  startTiming(): void {
    this.part.device.startTiming();
  }

  timings(): Promise<Float64Array | undefined> {
    return this.part.timings();
  }

  dispose(): void {
    this.part.device.dispose();
  }

  private isOnGrid(buffer: number): boolean {
    this.requireFinished();
    return this.part.plan.buffers[buffer].points === undefined;
  }

  private requireFinished(): void {
    if (this.orders.length) throw new Error("a rank's storage was used while launches were waiting");
  }

  private placed(shape: number[], level = 0): Box {
    return boxFrom(shape, startOf(this.part.windows[level].own));
  }

  private roomFor(
    buffer: number,
    box: Box,
    level: number,
  ): Pick<Packing, "pieces"> & { bytes: Uint8Array; values: Values; inPairs: boolean } {
    const { plan, windows } = this.part;
    const packing = new Packing(plan);
    packing.add(buffer, level, windows[level].local(box));
    const [bytes, { wide }] = [freshBytes(packing.bytes), plan.buffers[buffer]];
    const values = viewOf(bytes, 0, pointsIn(shapeOf(box)), wide, this.keepsPairs);
    return { bytes, pieces: packing.pieces, values, inPairs: wide && this.keepsPairs };
  }

  /** Faults rank as they do in one process: by launch, then by point from the last axis to the first. */
  private isEarliest(fault: Fault | undefined): boolean {
    const [x = 0, y = 0, z = 0] = fault?.point ?? [];
    let isLeading = fault !== undefined;
    for (const key of [fault?.launch ?? 0, z, y, x, fault?.output ?? 0, this.team.rank]) {
      const [least] = largest(this.team, isLeading ? -key : -Infinity);
      isLeading &&= least === -key;
    }
    return isLeading;
  }
}
