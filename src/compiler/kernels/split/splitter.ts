// Collects the kernels of a run under MPI, with what the runtime must know of each.
import type { Depth } from "../../../contract/halo-planner.js";
import type { SplitKernel, SplitSet, Touch } from "../../../contract/split-plan.js";
import { groupBy } from "../../group-by.js";
import { asBoolean, loadHere } from "../../ir/build.js";
import { findAll, TRUE } from "../../ir/expr.js";
import type { Buffer, Expr, PointSet } from "../../ir/graph.js";
import { isThin } from "../../ir/grid.js";
import { expressionsOfKernel, type Kernel } from "../../ir/kernel.js";
import { probeOf } from "./probes.js";
import { KernelWindow } from "./window.js";

export class Splitter {
  readonly kernels: Kernel[];
  readonly described: SplitKernel[];
  private readonly moved = new Set<PointSet>();

  /** The slots from `firstSlot` on are for the strays of each set, and then for the probes. `periodic` is for the declared cells. */
  constructor(
    readonly periodic: boolean[],
    private readonly firstSlot: number,
    readonly pointSets: PointSet[],
    count: number,
  ) {
    [this.kernels, this.described] = [Array(count), Array(count)];
  }

  get probeSlot(): number {
    return this.firstSlot + this.periodic.length * this.pointSets.length;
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
      { level: 0, firstSlot: this.firstSlot + this.periodic.length * points.id, site: points.span },
      window,
    );
    this.put(stray, window.enter(probe), window);
    return { ...set, stray };
  }

  /** `kernel` is in the terms of its window. Gives the index again. */
  put(index: number, kernel: Kernel, window: KernelWindow, touches: Touch[] = []): number {
    const roots = expressionsOfKernel(kernel);
    const points = kernel.points === undefined ? undefined : this.pointSets[kernel.points];
    const movesParticles = kernel.stores.some(({ buffer }) => points?.cell.includes(buffer));
    if (movesParticles) this.moved.add(points!);
    this.kernels[index] = kernel;
    this.described[index] = {
      measures: window.measures,
      loads: points ? [] : loadsOf(roots),
      touches,
      readsSlots: kernel.gate !== undefined || findAll(roots, "var").length > 0,
      isPartial: kernel.gate !== undefined || kernel.box.some(isThin),
      movesParticles,
    };
    return index;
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
