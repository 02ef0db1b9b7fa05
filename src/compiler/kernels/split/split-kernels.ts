// The kernels of a run under MPI. The host program is the same, so each keeps its number, and the probes come after them.
import type { Depth } from "../../../contract/halo-planner.js";
import type { SplitKernel, SplitPlan, SplitSet, Touch } from "../../../contract/split-plan.js";
import { groupBy } from "../../emit/cpu/places.js";
import { isThin } from "../../emit/cpu/sweep.js";
import { asBoolean, loadHere } from "../../ir/build.js";
import { findAll, TRUE } from "../../ir/expr.js";
import type { Buffer, Expr, PointSet } from "../../ir/graph.js";
import { isFromEnd, N } from "../../ir/grid.js";
import { expressionsOfKernel, type Kernel, type KernelSet } from "../../ir/kernel.js";
import { describeKernels } from "../describe.js";
import { foldAtPoints, pointOf } from "./point-values.js";
import { probeOf } from "./probes.js";
import { isFar, reachOf, readsStorage, touchesOf, type Found } from "./touches.js";
import { KernelWindow } from "./window.js";

export function splitKernels({ plan, buffers, kernels }: KernelSet, pointSets: PointSet[]): KernelSet {
  const splitter = new Splitter(plan.periodic, plan.slots, pointSets, kernels.length);
  kernels.forEach((kernel, index) => splitter.split(kernel, index));
  const sets = pointSets.map((points) => splitter.describeSet(points));
  const slots = plan.slots + plan.periodic.length * (1 + pointSets.length);
  const set = describeKernels(splitter.kernels, buffers, plan.periodic, slots);
  const split: SplitPlan = {
    kernels: splitter.described,
    sets,
    edge: plan.periodic.map((_, axis) => edgeOf(set.kernels, axis)),
    isFar: plan.periodic.map((_, axis) => kernels.some((kernel) => reachesFar(kernel, axis, pointSets))),
  };
  return { ...set, plan: { ...set.plan, split } };
}

class Splitter {
  readonly kernels: Kernel[];
  readonly described: SplitKernel[];
  private readonly moved = new Set<PointSet>();

  /** The slots from `firstSlot` on are for the probes, and then for the strays of each set. */
  constructor(
    private readonly periodic: boolean[],
    private readonly firstSlot: number,
    private readonly pointSets: PointSet[],
    count: number,
  ) {
    [this.kernels, this.described] = [Array(count), Array(count)];
  }

  split(whole: Kernel, index: number): void {
    const window = new KernelWindow(whole.uniformCount, this.periodic);
    const kernel = foldAtPoints(whole, window);
    const touches = touchesOf(kernel).map((found) => this.touch(kernel, found, window));
    this.put(index, kernel, window, touches);
  }

  describeSet(points: PointSet): SplitSet {
    const alive = points.mortal ? points.alive : undefined;
    const set = { cell: points.cell.map(({ id }) => id), alive: alive?.id, stray: undefined };
    if (!this.moved.has(points)) return set;
    const load = (buffer: Buffer): Expr => loadHere(buffer, 0);
    const window = new KernelWindow(0, this.periodic);
    const stray = this.kernels.length;
    const probe = probeOf(
      { name: `k${stray}_stray`, wide: points.cell[0].wide, box: [], points: points.id, uniformCount: 0 },
      [
        {
          anchor: points.cell.map(load),
          offsets: points.cell.map(() => [0, 0]),
          guard: alive ? asBoolean(load(alive)) : TRUE,
        },
      ],
      { level: 0, firstSlot: this.firstSlot + this.periodic.length * (1 + points.id), site: points.span },
      window,
    );
    this.put(stray, probe, window);
    return { ...set, stray };
  }

  private touch(kernel: Kernel, { spots, ...touch }: Found, parent: KernelWindow): Touch {
    const reach = kernel.points === undefined ? undefined : reachOf(spots, this.pointSets[kernel.points]);
    if (reach) return { ...touch, reach };
    // Guards may hold the parent's measures.
    const window = new KernelWindow(kernel.uniformCount, this.periodic);
    window.measures.push(...parent.measures);
    const index = this.kernels.length;
    const [{ site }] = [...kernel.stores, ...kernel.folds, ...(kernel.scatters ?? [])];
    const target = { level: touch.level, firstSlot: this.firstSlot, site };
    const probe = probeOf({ ...kernel, name: `k${index}_probe` }, spots, target, window);
    this.put(index, probe, window);
    const roots = expressionsOfKernel(probe);
    const settledBy = findAll(roots, "uniform").flatMap(({ index }) =>
      index < kernel.uniformCount ? index : [],
    );
    const isSettled = kernel.points === undefined && !readsStorage(roots);
    return { ...touch, probe: index, settledBy: isSettled ? settledBy : undefined };
  }

  private put(index: number, kernel: Kernel, window: KernelWindow, touches: Touch[] = []): void {
    const roots = expressionsOfKernel(kernel);
    const points = kernel.points === undefined ? undefined : this.pointSets[kernel.points];
    const movesParticles = kernel.stores.some(({ buffer }) => points?.cell.includes(buffer));
    if (movesParticles) this.moved.add(points!);
    this.kernels[index] = window.enter(kernel);
    this.described[index] = {
      measures: window.measures,
      loads: points ? [] : loadsOf(roots),
      touches,
      readsSlots: kernel.gate !== undefined || findAll(roots, "var").length > 0,
      isPartial: kernel.gate !== undefined || kernel.box.some(isThin),
      movesParticles,
    };
  }
}

function loadsOf(roots: Expr[]): SplitKernel["loads"] {
  return groupBy(findAll(roots, "load"), ({ buffer }) => [buffer.id]).map((loads) => {
    const reach: Depth = loads[0].offset.flatMap((_, axis) =>
      [-1, 1].map((side) => Math.max(0, ...loads.map(({ offset }) => side * offset[axis]))),
    );
    return { buffer: loads[0].buffer.id, reach };
  });
}

function edgeOf(kernels: Kernel[], axis: number): number {
  const positions = kernels.flatMap((kernel) => [
    ...(kernel.box[axis] ?? []),
    ...findAll(expressionsOfKernel(kernel), "before").flatMap((test) =>
      test.axis === axis ? test.position : [],
    ),
  ]);
  return 1 + positions.reduce((far, at) => Math.max(far, Math.abs(isFromEnd(at) ? at - N : at)), 0);
}

function reachesFar(kernel: Kernel, axis: number, pointSets: PointSet[]): boolean {
  const folds = kernel.folds.filter((fold) => !kernel.box.length || !pointOf(fold, kernel.box.length));
  const points = kernel.points === undefined ? undefined : pointSets[kernel.points];
  return touchesOf({ ...kernel, folds }).some(({ spots }) => spots.some((spot) => isFar(spot, axis, points)));
}
