// A model's buffers and kernels on a GPU.
import type { KernelPlan, Plan } from "../../../contract/plan.js";
import { FINISH, LAUNCH, launchWords, sampledLevels, STATUS } from "../../../contract/shader-interface.js";
import type { PartDevice, Piece } from "../../partition/part-device.js";
import type { Access, Values } from "../../support/arrays.js";
import { BackendError, type Fault } from "../backend.js";
import type { Batch, Counts } from "./batch.js";
import { readGrid, streamGrid, writeGrid } from "./grid-transfer.js";
import { Heaps } from "./heaps.js";
import { WORD, type Layout, type LayoutOptions } from "./layout.js";
import { lowPart, pairsOf, sumsOf } from "./packing.js";
import { ParticleStore } from "./particle-store.js";
import { PieceCopier } from "./pieces.js";
import { statusWords, type Resources } from "./resources.js";
import { accumulatorWords, finishScatters } from "./scatters.js";
import { NO_RUN, pointsOf, scheduleKernel, scheduleParticles } from "./schedule.js";
import type { Dispatch, FoldRun, Schedule } from "./schedule.js";
import { PassTimer } from "./timer.js";
import type { Tuner } from "./tuner.js";

/** For the kernels over the grid, or over one set of particles. */
interface Bindings {
  /** By slab or chunk. */
  parts: GPUBindGroup[];
  partials: GPUBuffer;
  finishFolds: GPUBindGroup;
}

export class LoadedModel implements PartDevice {
  readonly keepsPairs = true;
  readonly counts: Counts;

  private readonly batch: Batch;
  private readonly heaps: Heaps;
  private readonly stores: ParticleStore[];
  private readonly sums: GPUBuffer;
  private readonly sumBindings: GPUBindGroup;
  /** By set of particles, and the grid's under `undefined`. */
  private readonly bindings = new Map<number | undefined, Bindings>();
  /** By kernel. */
  private readonly blocks: { words: number; levels: number[] }[];
  private readonly coarseSchedules: Schedule[][];
  /** By kernel, level, shape of workgroup and clip. */
  private readonly clippedSchedules = new Map<string, Schedule>();
  private readonly pieces: PieceCopier;
  private readonly idleReadables: GPUBuffer[] = [];
  private launches = 0;
  private disposed = false;
  private isProfiled = false;

  constructor(
    private readonly resources: Resources,
    private readonly plan: Plan,
    readonly layout: Layout,
    private readonly schedules: Schedule[],
    private readonly options: LayoutOptions & { foldRun: FoldRun },
    private readonly tuner: Tuner | undefined,
  ) {
    this.blocks = plan.kernels.map((kernel) => ({
      words: launchWords(kernel),
      levels: sampledLevels(kernel.samples),
    }));
    this.coarseSchedules = layout.coarser.map(() => []);
    this.batch = resources.batch;
    this.counts = this.batch.counts;
    this.heaps = new Heaps(resources.device, plan, layout);
    this.pieces = new PieceCopier(resources, this.heaps);
    this.stores = Array.from(
      { length: plan.pointSets ?? 0 },
      (_, set) => new ParticleStore(resources, plan, set, options),
    );
    this.sums = resources.createStorage("sums", accumulatorWords(plan, layout));
    for (const set of [undefined, ...this.stores.keys()]) this.bind(set);
    this.sumBindings = resources.bind(this.heaps.buffers[0], this.bindings.get(undefined)!.partials, {
      particles: resources.createStorage("no particles", 0),
      sums: this.sums,
    });
  }

  launch(index: number, uniforms: number[], level = 0): void {
    this.checkUsable();
    const kernel = this.plan.kernels[index];
    const { parts } = this.bindings.get(kernel.points)!;
    const passes = kernel.scatters?.length ? 2 : 1;
    this.heaps.refreshHalos(kernel.reads, this.batch);
    if (this.isProfiled) this.batch.timeAs(index);
    const clip = kernel.clip === undefined ? undefined : uniforms.slice(kernel.clip);
    const tuned = level || (clip && this.isRim(kernel, clip)) ? undefined : this.tuner?.next(index);
    const pipeline = tuned?.pipeline ?? this.resources.pipelines.kernels[kernel.call.kernel];
    const whole = tuned?.schedule ?? (level ? this.coarseSchedule(index, level) : this.schedules[index]);
    const { dispatches, workgroups } = clip ? this.clippedSchedule(index, level, whole.tile, clip) : whole;
    for (let pass = 0; pass < passes; pass++) {
      for (const dispatch of dispatches) {
        const block = this.fillBlock(index, dispatch, uniforms, pass, level);
        this.batch.dispatch(pipeline, parts[dispatch.part], block, dispatch.groups);
      }
    }
    if (passes > 1) finishScatters(this.resources, this.heaps, this.sumBindings, kernel);
    if (kernel.folds.length) this.finishFolds(kernel, workgroups);
    this.batch.timeAs(undefined);
    if (kernel.points === undefined)
      for (const buffer of kernel.writes) this.heaps.halos.write(buffer, level);
    for (const [a, b] of kernel.swaps) this.heaps.swap(a, b, level);
    this.launches++;
  }

  async finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }> {
    this.checkUsable();
    const words = statusWords(this.plan);
    const readable = this.idleReadables.pop() ?? this.batch.createReadable(words);
    this.batch.copy([this.resources.status, 0], [readable, 0], words);
    const [status] = await this.batch.readBack([readable]);
    const pairs = new Float32Array(status, STATUS.slots * WORD);
    const slots = Float64Array.from(
      { length: this.plan.slots },
      (_, slot) => pairs[2 * slot] + pairs[2 * slot + 1],
    );
    const fault = faultIn(new Uint32Array(status), this.plan.periodic.length);
    readable.unmap();
    await this.batch.timer?.total();
    await this.tuner?.review(!this.isProfiled);
    this.idleReadables.push(readable);
    return { slots, fault };
  }

  async read(buffer: number, shape: number[]): Promise<Values> {
    this.checkUsable();
    return (
      this.storeOf(buffer)?.read(buffer, shape[0]) ?? readGrid(this.resources, this.heaps, buffer, shape)
    );
  }

  async *stream(buffer: number, shape: number[], access: Access = {}): AsyncIterable<Values> {
    this.checkUsable();
    const store = this.storeOf(buffer);
    if (!store) yield* streamGrid(this.resources, this.heaps, buffer, shape, access);
    else if (shape[0]) yield await store.read(buffer, shape[0], access.pairs);
  }

  write(buffer: number, shape: number[], values: Values, access: Access = {}): void {
    this.checkUsable();
    const store = this.storeOf(buffer);
    if (store) this.resources.failures.watch(() => store.write(buffer, shape[0], values, access));
    else writeGrid(this.resources, this.heaps, buffer, shape, values, access);
  }

  readSlots(): Promise<Values> {
    this.checkUsable();
    return this.resources.readSlots(this.plan);
  }

  writeSlots(pairs: Values): void {
    this.checkUsable();
    this.resources.writeSlots(pairs);
  }

  resize(set: number, count: number): void {
    this.checkUsable();
    if (count !== this.stores[set].count) this.changeSet(set, (store) => store.resize(count));
  }

  rearrange(set: number, kept: number, sources: Uint32Array): void {
    this.checkUsable();
    this.changeSet(set, (store) => store.resize(kept + sources.length, sources));
  }

  private changeSet(set: number, change: (store: ParticleStore) => void): void {
    const store = this.stores[set];
    this.resources.failures.watch(() => {
      change(store);
      for (const [index, kernel] of this.plan.kernels.entries()) {
        if (kernel.points !== set) continue;
        this.schedules[index] = scheduleParticles(kernel, this.layout, store.chunks, this.options.foldRun);
      }
      this.resources.release([this.bindings.get(set)!.partials]);
      this.bind(set);
    });
  }

  pack(pieces: Piece[], bytes: Uint8Array): Promise<void> {
    return this.pieces.pack(pieces, bytes);
  }

  unpack(pieces: Piece[], bytes: Uint8Array): void {
    this.pieces.unpack(pieces, bytes);
  }

  unswap(kernel: number, level: number): void {
    for (const [a, b] of this.plan.kernels[kernel].swaps) this.heaps.swap(a, b, level);
  }

  setSlot(slot: number, value: number): number {
    const pair = pairsOf(Float64Array.of(value));
    this.resources.writeSlots(pair, slot);
    return sumsOf(pair)[0];
  }

  startTiming(): void {
    const { device } = this.resources;
    this.isProfiled = true;
    if (device.features.has("timestamp-query"))
      this.batch.timer = new PassTimer(device, this.plan.kernels.length);
  }

  async timings(): Promise<Float64Array | undefined> {
    this.batch.submit();
    return this.batch.timer?.total();
  }

  dispose(): void {
    this.disposed = true;
    for (const buffer of [...this.heaps.buffers, ...this.idleReadables]) buffer.destroy();
    this.pieces.dispose();
    this.resources.dispose();
  }

  private coarseSchedule(index: number, level: number): Schedule {
    const { plan, options, schedules } = this;
    return (this.coarseSchedules[level - 1][index] ??= scheduleKernel(
      plan.kernels[index],
      this.heaps.layoutOn(level),
      options.foldRun,
      schedules[index].tile,
    ));
  }

  private clippedSchedule(index: number, level: number, tile: number[], clip: number[]): Schedule {
    const { clippedSchedules: known, plan, options } = this;
    const key = `${index};${level};${tile};${clip}`;
    if (!known.has(key))
      known.set(
        key,
        scheduleKernel(plan.kernels[index], this.heaps.layoutOn(level), options.foldRun, tile, clip),
      );
    return known.get(key)!;
  }

  /** Its time would say nothing of a shape. */
  private isRim(kernel: KernelPlan, clip: number[]): boolean {
    const points = kernel.box.reduce(
      (count, _, axis) => count * (clip[2 * axis + 1] - clip[2 * axis] + 1),
      1,
    );
    return 2 * points < pointsOf(kernel, this.layout);
  }

  private storeOf(buffer: number): ParticleStore | undefined {
    const { points } = this.plan.buffers[buffer];
    return points === undefined ? undefined : this.stores[points];
  }

  private bind(set: number | undefined): void {
    const { resources, heaps, sums } = this;
    const pairs = this.plan.kernels.map(({ folds, points }, index) =>
      points === set && folds.length ? folds.length * this.mostWorkgroups(index) : 0,
    );
    const partials = resources.createStorage("partials", 2 * Math.max(0, ...pairs));
    const [heap] = heaps.buffers;
    const parts =
      set === undefined
        ? heaps.buffers.map((slab) => resources.bind(slab, partials))
        : this.stores[set].chunks.map(({ storage }) =>
            resources.bind(heap, partials, { particles: storage, sums }),
          );
    this.bindings.set(set, { parts, partials, finishFolds: resources.bind(heap, partials) });
  }

  /** Rounding can give a coarser level more workgroups than the finest, and a clipped box more than the whole. */
  private mostWorkgroups(index: number): number {
    const [kernel, { tile }] = [this.plan.kernels[index], this.schedules[index]];
    if (kernel.clip !== undefined)
      return Math.max(
        ...[this.layout, ...this.layout.coarser].map(
          (layout) => scheduleKernel(kernel, layout, NO_RUN, tile).workgroups,
        ),
      );
    const coarser = kernel.points === undefined ? this.layout.coarser : [];
    const schedules = [
      this.schedules[index],
      ...coarser.map((_, level) => this.coarseSchedule(index, level + 1)),
    ];
    return Math.max(...schedules.map(({ workgroups }) => workgroups));
  }

  private fillBlock(
    index: number,
    { header, offset, part }: Dispatch,
    uniforms: number[],
    pass: number,
    level: number,
  ): number {
    const { wide, call, scatters, samples = [] } = this.plan.kernels[index];
    const { integers, floats } = this.batch;
    const block = this.batch.reserve(this.blocks[index].words);
    integers.set(header, block);
    integers[block + LAUNCH.numberLow] = this.launches % 2 ** 32;
    integers[block + LAUNCH.numberHigh] = this.launches / 2 ** 32;
    let next = block + LAUNCH.uniforms;
    for (const uniform of call.uniforms) {
      floats[next++] = uniforms[uniform];
      if (wide) floats[next++] = lowPart(uniforms[uniform]);
    }
    for (const slot of call.slots) integers[next++] = slot;
    for (const buffer of call.buffers) {
      const store = this.storeOf(buffer);
      integers[next++] = store
        ? store.startOf(buffer, store.chunks[part])
        : this.heaps.startOf(buffer, level) + offset;
    }
    for (const away of this.blocks[index].levels) {
      const { cells, stride, plane } = this.heaps.layoutOn(level + away);
      for (const word of [...cells, ...stride, plane]) integers[next++] = word;
    }
    for (const { buffer, level: away } of samples)
      integers[next++] = this.heaps.startOf(buffer, level + away);
    if (scatters?.length) integers[next] = pass;
    return block;
  }

  private finishFolds({ folds, points }: KernelPlan, workgroups: number): void {
    const { integers } = this.batch;
    const block = this.batch.reserve(FINISH.words);
    integers.fill(0, block, block + FINISH.words);
    integers[block + FINISH.partials] = workgroups;
    integers[block + FINISH.folds] = folds.length;
    for (const [index, { slot, fold }] of folds.entries()) {
      integers[block + FINISH.slots + index] = slot;
      if (fold === "max") integers[block + FINISH.maxima] |= 1 << index;
    }
    const { finishFolds } = this.bindings.get(points)!;
    this.batch.dispatch(this.resources.pipelines.finishFolds!, finishFolds, block, [folds.length]);
  }

  private checkUsable(): void {
    if (this.disposed) throw new BackendError("this model has been disposed of", "load it again");
  }
}

function faultIn(status: Uint32Array, dimension: number): Fault | undefined {
  if (!status[STATUS.faulted]) return undefined;
  return {
    launch: status[STATUS.launchHigh] * 2 ** 32 + status[STATUS.launchLow],
    output: status[STATUS.output],
    point: [...status.subarray(STATUS.point, STATUS.point + (status[STATUS.atParticle] ? 1 : dimension))],
  };
}
