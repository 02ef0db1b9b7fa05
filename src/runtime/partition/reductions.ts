// Joins the ranks' folds. That waits until a result is wanted, so that several share one message.
import type { KernelPlan, Plan } from "../../contract/plan.js";
import type { Device } from "../backends/backend.js";
import type { Fault } from "../backends/fault.js";
import type { PartDevice } from "./part-device.js";
import type { Team } from "./team.js";

/** Some rank has a fault, so nothing that follows means anything. */
export class Faulted extends Error {
  /** `fault` is this rank's own, if it has one. The other ranks know of it only if it `isShared`. */
  constructor(
    readonly fault: Fault | undefined,
    readonly isShared: boolean,
  ) {
    super("a kernel has stored a value that is not finite");
  }
}

interface Pending {
  isMaximum: boolean;
  /** False on a rank whose points are another's too. */
  counts: boolean;
  /** What earlier launches over other boxes have folded. */
  earlier: number | undefined;
}

export class Reductions {
  /** As of the last `settle` or `catchUp`. */
  slots: Float64Array;
  /** Whether the device may hold other values than those. */
  isBehind = false;
  private readonly pending = new Map<number, Pending>();

  constructor(
    private readonly part: Pick<Device, "finish"> & { plan: Plan; team: Team; device: PartDevice },
  ) {
    this.slots = new Float64Array(part.plan.slots);
  }

  get isPending(): boolean {
    return this.pending.size > 0;
  }

  /** Follows a launch. `earlier` is what `foldedWith` gave for the launches over the rest of its box. */
  note({ folds }: KernelPlan, counts: boolean, earlier?: number[]): void {
    for (const [at, { slot, fold }] of folds.entries())
      this.pending.set(slot, { isMaximum: fold === "max", counts, earlier: earlier?.[at] });
    this.isBehind ||= folds.length > 0;
  }

  /** What a probe has found, in whole points. */
  reachOf(probe: number): number[] {
    return this.part.plan.kernels[probe].folds.map(({ slot }) => Math.max(0, Math.ceil(this.slots[slot])));
  }

  /** Waits for the device. */
  async foldedWith({ folds }: KernelPlan, earlier: number[] | undefined): Promise<number[]> {
    const { slots } = await this.part.finish();
    return folds.map(({ slot, fold }, at) => joined(slots[slot], earlier?.[at], fold === "max"));
  }

  /** Brings `slots` up to date. With no fold to join that takes no message, as every rank sets its scalars alike. */
  async catchUp(): Promise<void> {
    if (this.isPending) return void (await this.settle());
    if (!this.isBehind) return;
    const { slots, fault } = await this.part.finish();
    if (fault) throw new Faulted(fault, false);
    [this.slots, this.isBehind] = [slots, false];
  }

  /** Waits for every rank's device, and throws `Faulted` on all if one has a fault. True if any rank `objects`. */
  async settle(objects = false): Promise<boolean> {
    const { part } = this;
    const { slots, fault } = await part.finish();
    const pending = [...this.pending];
    this.pending.clear();
    const values = pending.map(([slot, { isMaximum, counts, earlier }]) =>
      counts || isMaximum ? joined(slots[slot], earlier, isMaximum) : 0,
    );
    values.push(Number(objects), Number(Boolean(fault)));
    part.team.join(values, (at) => pending[at]?.[1].isMaximum ?? true);
    if (values.pop()) throw new Faulted(fault, true);
    for (const [at, [slot]] of pending.entries()) slots[slot] = part.device.setSlot(slot, values[at]);
    [this.slots, this.isBehind] = [slots, false];
    return Boolean(values.pop());
  }
}

const joined = (value: number, earlier: number | undefined, isMaximum: boolean): number =>
  earlier === undefined ? value : isMaximum ? Math.max(earlier, value) : earlier + value;
