// One set of particles on the device: how many there are, and in which order. Callers first let the device finish.
import { bytesPerValue, type Device, type Plan, type Values } from "../backend.js";
import type { Axis, PointSetDefinition } from "../definition.js";
import type { Places } from "./lattice.js";
import { disorder, sortByCell } from "./order.js";

/** Sorting moves every buffer, so it waits until this part of the particles are out of order or removed. */
const WORTH_SORTING = 0.02;

export class ParticleStore {
  /** Removed particles count until the next sort. */
  count = 0;
  nextLabel = 0;
  /** How often particles have been seeded, and how many along each axis of a cell. */
  seedings = 0;
  perCell: number[] = [];
  readonly bytesEach: number;
  private readonly buffers: number[];

  constructor(
    readonly definition: PointSetDefinition,
    private readonly id: number,
    private readonly plan: Plan,
    private readonly device: Device,
    private readonly axes: Axis[],
  ) {
    this.buffers = plan.buffers.flatMap(({ points }, buffer) => (points === id ? [buffer] : []));
    this.bytesEach = this.buffers.reduce((bytes, buffer) => bytes + bytesPerValue(plan.buffers[buffer]), 0);
  }

  /** The least distance between neighbours on the lattice, in SI. */
  get spacing(): number {
    return Math.min(...this.axes.map(({ width }, axis) => width / this.perCell[axis]));
  }

  async read(buffer: number): Promise<Values> {
    return this.count ? this.device.read(buffer, [this.count]) : this.arrayFor(buffer, 0);
  }

  write(buffer: number, values: ArrayLike<number>): void {
    const stored = this.arrayFor(buffer, values.length);
    stored.set(values);
    if (values.length) this.device.write(buffer, [values.length], stored);
  }

  /** The indices of those that have not been removed. */
  async living(): Promise<Uint32Array> {
    const { alive: buffer } = this.definition;
    const alive = buffer === undefined ? undefined : await this.read(buffer);
    const living = new Uint32Array(this.count);
    let count = 0;
    for (let index = 0; index < living.length; index++)
      if (!alive || alive[index] > 0.5) living[count++] = index;
    return living.subarray(0, count);
  }

  /** The same, in the order in which they were seeded, which is the order that users see. */
  async byLabel(): Promise<Uint32Array> {
    const [living, labels] = [await this.living(), await this.read(this.definition.label)];
    if (this.nextLabel > 8 * living.length) return living.sort((a, b) => labels[a] - labels[b]);
    const holders = new Uint32Array(this.nextLabel);
    for (const index of living) holders[labels[index]] = index + 1;
    return holders.filter(Boolean).map((index) => index - 1);
  }

  /** In SI. */
  async positions(order: Uint32Array): Promise<Float64Array[]> {
    const positions: Float64Array[] = [];
    for (const [axis, { min, width }] of this.axes.entries()) {
      const [cell, fraction] = [
        await this.read(this.definition.cell[axis]),
        await this.read(this.definition.fraction[axis]),
      ];
      positions.push(
        new Float64Array(order.length).map((_, k) => min + width * (cell[order[k]] + fraction[order[k]])),
      );
    }
    return positions;
  }

  /** Forgets the particles, and takes these. Their other buffers hold anything. */
  replace({ cell, fraction }: Places, labels: ArrayLike<number>): void {
    this.resize(labels.length);
    this.definition.cell.forEach((buffer, axis) => this.write(buffer, cell[axis]));
    this.definition.fraction.forEach((buffer, axis) => this.write(buffer, fraction[axis]));
    this.write(this.definition.label, labels);
  }

  /** The fields of the new particles are zero. */
  async append({ cell, fraction }: Places, labels?: Float64Array): Promise<void> {
    const added = cell[0].length;
    if (!added) return;
    const { definition } = this;
    const fresh = new Map<number | undefined, Float64Array>([
      ...definition.cell.map((buffer, axis) => [buffer, cell[axis]] as const),
      ...definition.fraction.map((buffer, axis) => [buffer, fraction[axis]] as const),
      [definition.label, labels ?? new Float64Array(added).map((_, k) => this.nextLabel + k)],
      [definition.alive, new Float64Array(added).fill(1)],
    ]);
    this.nextLabel += added;
    await this.rearrange(await this.living(), added, fresh);
  }

  /** Sorts by cell and drops what was removed, if that is worth the trouble. Says whether it was. */
  async tidy(): Promise<boolean> {
    const living = await this.living();
    const cell = await Promise.all(this.definition.cell.map((buffer) => this.read(buffer)));
    const cells = this.axes.map((axis) => axis.cells);
    if (disorder(living, cell, cells) < WORTH_SORTING && living.length >= (1 - WORTH_SORTING) * this.count)
      return false;
    await this.rearrange(sortByCell(living, cell, cells), 0, new Map());
    return true;
  }

  private async rearrange(
    order: Uint32Array,
    added: number,
    fresh: Map<number | undefined, Float64Array>,
  ): Promise<void> {
    const count = order.length + added;
    // Resizing loses the contents, so they must all be held at once. Otherwise one buffer at a time will do.
    const held = new Map<number, Values>();
    if (count !== this.count) {
      for (const buffer of this.buffers) held.set(buffer, await this.read(buffer));
      this.resize(count);
    }
    for (const buffer of count ? this.buffers : []) {
      const values = this.arrayFor(buffer, count);
      pickInto(values, held.get(buffer) ?? (await this.read(buffer)), order);
      values.set(fresh.get(buffer) ?? [], order.length);
      held.delete(buffer);
      this.device.write(buffer, [count], values);
    }
  }

  resize(count: number): void {
    if (count !== this.count) this.device.resize(this.id, count);
    this.count = count;
  }

  private arrayFor(buffer: number, length: number): Values {
    return this.plan.buffers[buffer].wide ? new Float64Array(length) : new Float32Array(length);
  }
}

function pickInto<Of extends Values>(target: Of, values: Values, order: Uint32Array): Of {
  for (let k = 0; k < order.length; k++) target[k] = values[order[k]];
  return target;
}

export function pick(values: Values, order: Uint32Array): Values {
  return pickInto(
    values instanceof Float32Array ? new Float32Array(order.length) : new Float64Array(order.length),
    values,
    order,
  );
}
