// Where each point lives. All buffers share one heap, so a kernel needs one binding however many it touches.
// A grid too large for one binding is cut into slabs, each with a heap of its own and halos on both sides.
import { roundUp } from "../../../../contract/math.js";
import type { Plan } from "../../../../contract/plan.js";
import { isOnLevel } from "../../backend.js";

export interface LayoutOptions {
  /** The most that one heap may take. */
  heapBytes: number;
  /** Cuts the grid into this many slabs even if fewer would do, as far as its cells allow. */
  slabs?: number;
  /** Cuts a set of particles into chunks of at most this many, even if larger ones would fit. */
  chunkSize?: number;
}

/** Lengths count 32-bit words. Lists over axes have three entries, whatever the grid's dimension. */
export interface Layout {
  cells: number[];
  /** The axes from fastest to slowest in memory. */
  order: number[];
  stride: number[];
  /** Where kernels must wrap an index themselves. It is 0 for an axis that has sides or halos. */
  period: number[];
  /** The slowest axis, across which slabs are cut. */
  cutAxis: number;
  slabCount: number;
  /** Layers copied from each neighbour. */
  halo: number;
  /** Holds a slab of one buffer. A wide buffer takes two planes in a row: hi, then lo. */
  plane: number;
  /** Before the first plane and after the last, for loads that fall past a side. */
  margin: number;
  heapWords: number;
  /** Each is a single slab. */
  coarser: Layout[];
}

/** The layers along the cut axis that a slab computes. `end` is excluded. */
export interface Slab {
  begin: number;
  end: number;
}

export const WORD = 4;

export const inMebibytes = (bytes: number): string => `${Number((bytes / 2 ** 20).toPrecision(4))} MiB`;

/** If no cut fits in `heapBytes`, the result is one that does not. */
export function chooseLayout(plan: Plan, cells: number[], options: LayoutOptions): Layout {
  const axes = cells.length ? [...cells.keys()].reverse() : [0];
  const layouts = axes.map((axis) => fewestSlabs(plan, cells, axis, options));
  const fitting = layouts.filter((layout) => layout.heapWords * WORD <= options.heapBytes);
  // Later axes keep rows whole, and win unless their slabs are mostly halo.
  const least = Math.min(...fitting.map(bytesOfHeaps));
  return fitting.find((layout) => layout.slabCount === 1 || bytesOfHeaps(layout) <= 2 * least) ?? layouts[0];
}

export function withLevels(plan: Plan, layout: Layout, grids: number[][]): Layout {
  const levelled = { ...plan, buffers: plan.buffers.filter((buffer) => isOnLevel(buffer, 1)) };
  const coarser = grids.map((cells) => cut(levelled, cells, cells.length - 1, 1));
  return { ...layout, coarser };
}

export const bytesOfHeaps = (layout: Layout): number => layout.slabCount * layout.heapWords * WORD;

/** The last slab also takes the layer of nodes beyond the last cell. */
export function slabsOf({ cells, cutAxis, slabCount }: Layout): Slab[] {
  const border = (slab: number): number => Math.floor((slab * cells[cutAxis]) / slabCount);
  return Array.from({ length: slabCount }, (_, slab) => ({
    begin: border(slab),
    end: border(slab + 1) + Number(slab === slabCount - 1),
  }));
}

/** From the start of a plane to a layer, which may be in the slab's halo. */
export const layerOffset = ({ halo, stride, cutAxis }: Layout, slab: Slab, layer: number): number =>
  (layer - slab.begin + halo) * stride[cutAxis];

export const inThreeAxes = (values: number[], rest: number): number[] =>
  [0, 1, 2].map((axis) => values[axis] ?? rest);

/** How many planes the buffers of a set of particles take, or those of the grid. */
export const planeCount = ({ buffers }: Plan, set: number | undefined): number =>
  buffers.reduce((count, { wide, points }) => count + (points !== set ? 0 : wide ? 2 : 1), 0);

function fewestSlabs(plan: Plan, cells: number[], axis: number, options: LayoutOptions): Layout {
  // No slab is thinner than a halo, so a halo comes from one neighbour.
  let most = Math.max(1, Math.floor((cells[axis] ?? 1) / Math.max(1, plan.reach[axis] ?? 0)));
  most = Math.min(most, 2 ** 40);
  let fewest = Math.min(options.slabs ?? 1, most);
  const fits = (count: number): boolean =>
    cut(plan, cells, axis, count).heapWords * WORD <= options.heapBytes;
  if (fits(fewest)) most = fewest;
  while (fewest < most) {
    const middle = Math.floor((fewest + most) / 2);
    if (fits(middle)) most = middle;
    else fewest = middle + 1;
  }
  return cut(plan, cells, axis, fewest);
}

/** Long rows start on a 32-byte sector of memory. */
const ROW = { long: 64, alignment: 8 };

function cut(plan: Plan, gridCells: number[], cutAxis: number, slabCount: number): Layout {
  const cells = inThreeAxes(gridCells, 0);
  const reach = inThreeAxes(plan.reach, 0);
  const halo = slabCount > 1 ? reach[cutAxis] : 0;
  const order = [...[0, 1, 2].filter((axis) => axis !== cutAxis), cutAxis];
  const stride = [0, 0, 0];
  // The last layer of nodes lies in the outer halo, if there is one: no neighbour needs that room.
  const layers = Math.ceil(cells[cutAxis] / slabCount) + Math.max(1, 2 * halo);
  let plane = 1;
  for (const axis of order) {
    stride[axis] = plane;
    const points = axis === cutAxis ? layers : cells[axis] + 1;
    plane *= plane === 1 && points >= ROW.long ? roundUp(points, ROW.alignment) : points;
  }
  const farthest = order.reduce(
    (sum, axis) => sum + (axis === cutAxis && halo ? 1 : reach[axis]) * stride[axis],
    0,
  );
  const margin = roundUp(Math.max(1, farthest), ROW.alignment);
  const planes = planeCount(plan, undefined);
  const period = cells.map((count, axis) => (plan.periodic[axis] && !(axis === cutAxis && halo) ? count : 0));
  const heapWords = planes * plane + 2 * margin;
  return { cells, order, stride, period, cutAxis, slabCount, halo, plane, margin, heapWords, coarser: [] };
}
