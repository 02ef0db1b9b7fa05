// Carries out the host program's launches on one rank, with the exchanges that each needs before and after it. Its
// choices rest only on what all ranks know, so they all make the same ones.
import type { SplitPlan, Touch } from "../../contract/split-plan.js";
import { bothWays } from "./boxes.js";
import { migrate } from "./migration.js";
import type { Order, Part } from "./part.js";
import { Reductions } from "./reductions.js";
import { Stretches } from "./stretches.js";
import { strayLimit } from "./window.js";

const MOST_PROBES_REMEMBERED = 4096;
/** No stencil of a sample is wider. */
const LARGEST_OFFSET = 128;

export class HaloScheduler {
  readonly reductions: Reductions;
  private readonly stretches: Stretches;
  private readonly split: SplitPlan;
  /** For each set, how far the cell of any particle lies from those of its rank. */
  private readonly strays: number[][];
  private readonly moved = new Set<number>();
  private readonly probed = new Map<string, number[]>();

  constructor(private readonly part: Part) {
    this.split = part.plan.split!;
    this.reductions = new Reductions(part);
    this.stretches = new Stretches(part, this.reductions);
    this.strays = part.counts.map(() => part.plan.periodic.map(() => 0));
  }

  /** It ends with every fold joined and every particle near its rank. */
  async carryOut(orders: Order[]): Promise<void> {
    const { part, reductions } = this;
    for (let at = 0; at < orders.length;) {
      const { box, points } = part.plan.kernels[orders[at].kernel];
      const stretch = box.length ? this.stretches.from(orders, at) : [orders[at]];
      const [order] = stretch;
      at += stretch.length;
      const isScalar = !box.length && points === undefined;
      const usesSlots = isScalar || stretch.some(({ kernel }) => this.split.kernels[kernel].readsSlots);
      if (usesSlots && reductions.isPending) await reductions.settle();
      if (points !== undefined) await this.overParticles(order, points);
      else if (box.length) await this.overGrid(stretch);
      else {
        part.launch(order);
        reductions.isBehind = true;
      }
    }
    await reductions.settle();
    for (const set of [...this.moved]) await this.rehouse(set);
  }

  /** For particles that have been put on any rank. */
  async houseAll(set: number): Promise<void> {
    await migrate(this.part, set);
    this.strays[set].fill(0);
  }

  /** For particles that lie where an earlier run left them. */
  noteMove(set: number, number: number): void {
    const { stray } = this.split.sets[set];
    if (stray === undefined) return;
    this.part.launch({ kernel: stray, uniforms: [], level: 0, number });
    this.reductions.note(this.part.plan.kernels[stray], true);
    this.moved.add(set);
  }

  private async overGrid(stretch: Order[]): Promise<void> {
    const [order] = stretch;
    const { touches } = this.split.kernels[order.kernel];
    if (touches.length) {
      if (await this.isGatedOff(order)) return;
      // A probe loads what the kernel does.
      await this.part.refresh(order.level, this.stretches.loadsOf(order));
      for (const touch of touches) await this.fetch(order, touch);
    }
    await this.stretches.run(stretch);
  }

  private async overParticles(order: Order, set: number): Promise<void> {
    const { part } = this;
    const { touches, movesParticles } = this.split.kernels[order.kernel];
    const plan = part.plan.kernels[order.kernel];
    if (this.moved.has(set)) await this.rehouse(set);
    if (await this.isGatedOff(order)) return;
    let spread = this.strays[set].map(() => 0);
    for (const touch of touches) {
      const reach = await this.fetch(order, touch, this.strays[set]);
      if (touch.scatters) spread = spread.map((points, axis) => Math.max(points, reach[axis]));
    }
    part.launch(order);
    this.reductions.note(plan, true);
    if (movesParticles) this.noteMove(set, order.number);
    if (!plan.scatters?.length) return;
    const depth = part.windows[0].across(bothWays(spread));
    for (const buffer of plan.scatters) part.valid[0][buffer] = part.noDepth;
    await part.exchange.joinShares(
      plan.scatters.map((buffer) => [buffer, depth]),
      plan.maxima ?? [],
    );
  }

  private async isGatedOff({ kernel }: Order): Promise<boolean> {
    const { gate } = this.part.plan.kernels[kernel];
    if (gate !== undefined) await this.reductions.catchUp();
    return gate !== undefined && this.reductions.slots[gate] === 0;
  }

  /** Makes room for a touch and brings what it samples. Gives how far that is. */
  private async fetch(order: Order, touch: Touch, stray: number[] = []): Promise<number[]> {
    const { part } = this;
    const level = order.level + touch.level;
    const reach =
      touch.reach?.map((points, axis) => points + stray[axis]) ?? (await this.probe(order, touch));
    if (!part.hasRoom(level, reach)) {
      await this.reductions.settle();
      await part.grow(level, reach);
    }
    const depth = part.windows[level].across(bothWays(reach));
    await part.refresh(
      level,
      touch.buffers.map((buffer) => [buffer, depth]),
    );
    return reach;
  }

  private async probe(order: Order, { probe, settledBy, level }: Touch): Promise<number[]> {
    const { part, probed } = this;
    const { cuts, isCut } = part.windows[order.level + level];
    if (!isCut) return cuts.map(() => 0);
    const key = settledBy && `${probe};${order.level};${settledBy.map((uniform) => order.uniforms[uniform])}`;
    const known = key && probed.get(key);
    if (known) return known;

    const plan = part.plan.kernels[probe!];
    part.launch(order, plan.box.length ? part.windows[order.level].own : [], probe);
    this.reductions.note(plan, true);
    await this.reductions.settle();
    const reach = this.foldsOf(probe!).map((points, axis) =>
      Math.min(points, cuts[axis].cells + LARGEST_OFFSET),
    );
    if (probed.size === MOST_PROBES_REMEMBERED) probed.clear();
    if (key) probed.set(key, reach);
    return reach;
  }

  private async rehouse(set: number): Promise<void> {
    if (this.reductions.isPending) await this.reductions.settle();
    this.moved.delete(set);
    const { cuts } = this.part.windows[0];
    const stray = (this.strays[set] = this.foldsOf(this.split.sets[set].stray!));
    if (cuts.some((cut, axis) => stray[axis] > strayLimit(cut))) await this.houseAll(set);
  }

  private foldsOf(probe: number): number[] {
    return this.part.plan.kernels[probe].folds.map(({ slot }) =>
      Math.max(0, Math.ceil(this.reductions.slots[slot])),
    );
  }
}
