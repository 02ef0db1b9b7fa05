// The storage of a model's grid buffers: which planes each one holds now, and the copies between slabs that fill its halos.
import { HaloPlanner, type Halo } from "../../../contract/halo-planner.js";
import type { Plan } from "../../../contract/plan.js";
import { isOnLevel } from "../backend.js";
import type { Address, Batch } from "./batch.js";
import { BufferUsage } from "./flags.js";
import { layerOffset, slabsOf, WORD, type Layout, type Slab } from "./layout.js";

interface Storage {
  /** The same in every heap. */
  start: number;
  planes: number;
}

export class Heaps {
  readonly slabs: Slab[];
  /** One for each slab. */
  readonly buffers: GPUBuffer[];
  /** In layers. Only the finest level is cut. Zeros are the same in every slab, so all start fresh. */
  readonly halos = new HaloPlanner<number>([0], [Infinity]);
  /** By level, then by buffer. */
  private readonly levels: Storage[][];
  private readonly storage: Storage[];
  private readonly wraps: boolean;

  constructor(
    device: GPUDevice,
    plan: Plan,
    readonly layout: Layout,
  ) {
    const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
    this.slabs = slabsOf(layout);
    this.buffers = this.slabs.map(() =>
      device.createBuffer({ label: "heap", size: layout.heapWords * WORD, usage }),
    );
    this.wraps = plan.periodic[layout.cutAxis];
    let next = 0;
    this.levels = [layout, ...layout.coarser].map(({ margin, plane }, level) => {
      next += margin;
      const stored = plan.buffers.map((buffer) => {
        const storage = { start: next, planes: buffer.wide ? 2 : 1 };
        if (isOnLevel(buffer, level)) next += storage.planes * plane;
        return storage;
      });
      next += margin;
      return stored;
    });
    this.storage = this.levels[0];
  }

  startOf(buffer: number, level = 0): number {
    return this.levels[level][buffer].start;
  }

  planesOf(buffer: number): number {
    return this.storage[buffer].planes;
  }

  layoutOn(level: number): Layout {
    return level ? this.layout.coarser[level - 1] : this.layout;
  }

  addressOf(buffer: number, plane: number, slab: number, layer: number, level = 0): Address {
    const layout = this.layoutOn(level);
    const start = this.startOf(buffer, level) + plane * layout.plane;
    return [this.buffers[slab], start + layerOffset(layout, this.slabs[slab], layer)];
  }

  swap(a: number, b: number, level: number): void {
    const storage = this.levels[level];
    [storage[a], storage[b]] = [storage[b], storage[a]];
    this.halos.swap(a, b, level);
  }

  refreshHalos(buffers: number[], batch: Batch): void {
    const { halo } = this.layout;
    if (!halo) return;
    this.halos.require(
      buffers.map((buffer): Halo<number> => [buffer, [halo]]),
      { fill: (stale) => stale.forEach(([buffer]) => this.copyHalos(buffer, batch)) },
    );
  }

  private copyHalos(buffer: number, batch: Batch): void {
    const { halo, stride, cutAxis, cells, slabCount } = this.layout;
    const words = halo * stride[cutAxis];
    for (let lower = 0; lower < slabCount - (this.wraps ? 0 : 1); lower++) {
      const upper = (lower + 1) % slabCount;
      // One border, as each side numbers it. They differ where the axis wraps.
      const bottom = this.slabs[upper].begin;
      const top = bottom || cells[cutAxis];
      for (let plane = 0; plane < this.planesOf(buffer); plane++) {
        const at = (slab: number, layer: number): Address => this.addressOf(buffer, plane, slab, layer);
        batch.copy(at(lower, top - halo), at(upper, bottom - halo), words);
        batch.copy(at(upper, bottom), at(lower, top), words);
      }
    }
  }
}
