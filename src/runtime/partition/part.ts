// One rank's storage: a back end's device over the rank's windows, and how deep each buffer's halo is up to date.
import type { Kernels, Plan } from "../../contract/plan.js";
import type { Depth } from "../../contract/split-plan.js";
import { isOnLevel, type Backend, type Fault } from "../backends/backend.js";
import type { Values } from "../support/arrays.js";
import { bothWays, covers, deeper, type Box } from "./boxes.js";
import { Exchange, type Cargo } from "./exchange.js";
import { freshBytes, Packing, type PartDevice } from "./part-device.js";
import type { Partition } from "./partition.js";
import { inTurn, meet, type Team } from "./team.js";
import { firstRoom, Window } from "./window.js";

/** A launch as the host program made it. `number` counts over the life of the run. */
export interface Order {
  kernel: number;
  uniforms: number[];
  level: number;
  number: number;
}

/** Growing copies every field, so it leaves room to spare. */
const GROWTH = 1.5;

export const firstWindows = (partition: Partition, rank: number, plan: Plan): Window[] =>
  partition.cuts.map(
    (_, level) => new Window(partition, rank, level, firstRoom(partition, level, plan), plan.split!.edge),
  );

export class Part {
  readonly plan: Plan;
  /** The particles of each set. */
  readonly counts: number[];
  /** By level, then by buffer. It is the same on every rank. */
  readonly valid: Depth[][];
  readonly noDepth: Depth;
  device!: PartDevice;
  exchange!: Exchange;
  windows: Window[];
  /** By level, then by kernel. */
  private measures: number[][][] = [];
  /** The order behind each launch on the device since the last `finish`, and the launches before those. */
  private orders: Order[] = [];
  private finished = 0;
  private fault: Fault | undefined;
  private earlierSeconds: Float64Array | undefined;

  static async load(team: Team, partition: Partition, backend: Backend, kernels: Kernels): Promise<Part> {
    const part = new Part(team, partition, backend, kernels);
    // Only built C is shared through the cache. Meeting first lets every rank see the memory that was free at the start.
    if (backend.name === "native") await inTurn(team, () => part.open());
    else {
      meet(team);
      await part.open();
    }
    return part;
  }

  private constructor(
    readonly team: Team,
    readonly partition: Partition,
    private readonly backend: Backend,
    private readonly kernels: Kernels,
  ) {
    const plan = (this.plan = kernels.plan);
    this.windows = firstWindows(partition, team.rank, plan);
    this.counts = Array(plan.pointSets ?? 0).fill(0);
    this.noDepth = bothWays(plan.periodic.map(() => 0));
    this.valid = this.windows.map(() => plan.buffers.map(() => this.noDepth));
  }

  /** `box` is for a kernel over the grid. A probe stands in for the order's own `kernel`. */
  launch(order: Order, box: Box = [], kernel = order.kernel): void {
    const { level } = order;
    const { windows } = this;
    const measures = (this.measures[level][kernel] ??= this.plan.split!.kernels[kernel].measures.map(
      (measure) => windows[level + measure.level].measure(measure),
    ));
    const uniforms = order.uniforms.concat(measures);
    for (let axis = 0; axis < box.length; axis++) {
      const origin = windows[level].stored[axis][0];
      uniforms.push(box[axis][0] - origin, box[axis][1] - origin);
    }
    this.device.launch(kernel, uniforms, level);
    this.orders.push(order);
  }

  /** A fault is given in the terms of the host program and the whole grid. */
  async finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    const { slots, fault } = await this.device.finish();
    if (fault && !this.fault) {
      const { number, level, kernel } = this.orders[fault.launch - this.finished];
      const isOnGrid = this.plan.kernels[kernel].points === undefined;
      this.fault = {
        ...fault,
        launch: number,
        point: isOnGrid ? this.windows[level].global(fault.point) : fault.point,
      };
    }
    this.finished += this.orders.length;
    this.orders = [];
    return { slots, fault: this.fault };
  }

  /** Starts on those that are stale. True if there are any, and `exchange.end` must follow. */
  async beginRefresh(level: number, needed: Iterable<Cargo>): Promise<boolean> {
    const valid = this.valid[level];
    const stale = [...needed].filter(([buffer, depth]) => !covers(valid[buffer], depth));
    if (!stale.length) return false;
    // A halo is a box, so its corners must be renewed with each of its sides.
    const cargo = stale.map(([buffer, depth]): Cargo => [
      buffer,
      (valid[buffer] = deeper(valid[buffer], depth)),
    ]);
    await this.exchange.begin(level, cargo);
    return true;
  }

  async refresh(level: number, needed: Iterable<Cargo>): Promise<void> {
    if (await this.beginRefresh(level, needed)) this.exchange.end();
  }

  resize(set: number, count: number): void {
    if (count !== this.counts[set]) this.device.resize(set, (this.counts[set] = count));
  }

  rearrange(set: number, kept: number, sources: Uint32Array): void {
    this.device.rearrange(set, kept, sources);
    this.counts[set] = kept + sources.length;
  }

  /** Exactly as the device holds them. */
  async readParticles(buffer: number): Promise<Values> {
    const { wide, points } = this.plan.buffers[buffer];
    const [count, pairs] = [this.counts[points!], wide && this.device.keepsPairs];
    const values = new (wide && !pairs ? Float64Array : Float32Array)(pairs ? 2 * count : count);
    let at = 0;
    if (count)
      for await (const part of this.device.stream(buffer, [count], { pairs })) {
        values.set(part, at);
        at += part.length;
      }
    return values;
  }

  writeParticles(buffer: number, values: Values, first = 0): void {
    const pairs = this.plan.buffers[buffer].wide && this.device.keepsPairs;
    if (values.length) this.device.write(buffer, [values.length / (pairs ? 2 : 1)], values, { pairs, first });
  }

  hasRoom(level: number, reach: number[]): boolean {
    const { cuts, room } = this.windows[level];
    return reach.every((points, axis) => points <= room[axis] || !cuts[axis].isCut);
  }

  /** Moves everything to a device whose window on a level is larger. The old one must have finished, with no fault. */
  async grow(level: number, reach: number[]): Promise<void> {
    const { device: old, windows: before, plan } = this;
    const room = before[level].room.map((points, axis) =>
      reach[axis] > points ? Math.max(reach[axis], Math.ceil(GROWTH * points)) : points,
    );
    const particles = new Map<number, Values>();
    for (const [buffer, { points }] of plan.buffers.entries())
      if (points !== undefined) particles.set(buffer, await this.readParticles(buffer));
    const seconds = await this.timings();

    this.windows = before.with(
      level,
      new Window(this.partition, this.team.rank, level, room, plan.split!.edge),
    );
    await this.open();
    for (const [at, window] of before.entries())
      for (const [buffer, described] of plan.buffers.entries()) {
        if (!isOnLevel(described, at)) continue;
        const [from, to] = [window, this.windows[at]].map((each) => {
          const packing = new Packing(plan);
          packing.add(buffer, at, each.local(window.stored));
          return packing;
        });
        const bytes = freshBytes(from.bytes);
        await old.pack(from.pieces, bytes);
        this.device.unpack(to.pieces, bytes);
      }
    this.counts.forEach((count, set) => this.device.resize(set, count));
    for (const [buffer, values] of particles) this.writeParticles(buffer, values);
    this.device.writeSlots(await old.readSlots());
    if ((this.earlierSeconds = seconds)) this.device.startTiming();
    old.dispose();
  }

  async timings(): Promise<Float64Array | undefined> {
    return (await this.device.timings())?.map(
      (seconds, kernel) => seconds + (this.earlierSeconds?.[kernel] ?? 0),
    );
  }

  private async open(): Promise<void> {
    const [cells, ...coarser] = this.windows.map((window) => window.cells);
    this.device = (await this.backend.load(this.kernels, cells, coarser)) as PartDevice;
    this.exchange = new Exchange(this.team, this.partition, this.plan, this.device, this.windows);
    [this.measures, this.orders, this.finished] = [this.windows.map(() => []), [], 0];
  }
}
