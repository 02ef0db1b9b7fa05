// Covers a kernel's box with workgroups, or the chunks of its particles.
import type { KernelPlan } from "../../../contract/plan.js";
import { LAUNCH, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import { overlap, type Range } from "../../partition/boxes.js";
import { indexAt } from "../backend.js";
import { layerOffset, slabsOf, type Layout } from "./layout.js";

export interface Schedule {
  /** The shape of a workgroup. */
  tile: number[];
  /** None if the box is empty. */
  dispatches: Dispatch[];
  /** In all dispatches. Each leaves one partial result for each fold. */
  workgroups: number;
}

export interface Dispatch {
  /** The index of a slab, or of a chunk of particles. */
  part: number;
  groups: number[];
  /** The part of the uniform block that is the same at every launch. */
  header: Int32Array;
  /** From the start of a plane to the first point. */
  offset: number;
}

const MAX_GROUPS_PER_AXIS = 65_535;
const MAX_TILE = [128, 128, 64];
const ROW_THREADS = 32;

/** A thread folds a run of points before its workgroup joins them, while enough workgroups are left. */
export interface FoldRun {
  longest: number;
  workgroupsLeft: number;
}

/** A software adapter has few cores to fill, and pays dearly for each barrier. */
export const foldRunFor = (software: boolean): FoldRun =>
  software ? { longest: 32, workgroupsLeft: 2 } : { longest: 16, workgroupsLeft: 512 };

export const NO_RUN: FoldRun = { longest: 1, workgroupsLeft: 1 };

/** A pipeline has one shape of workgroup, so coarser levels are given the `tile` of the finest. `clip` holds the ends of the box to keep within. */
export function scheduleKernel(
  kernel: KernelPlan,
  layout: Layout,
  foldRun: FoldRun,
  tile?: number[],
  clip: number[] = [],
): Schedule {
  const box = boxOf(kernel, layout).map((range, axis) =>
    overlap(range, [clip[2 * axis] ?? 0, clip[2 * axis + 1] ?? Infinity]),
  );
  const schedule: Schedule = { tile: tile ?? tileFor(box, layout.order), dispatches: [], workgroups: 0 };
  for (const [index, slab] of slabsOf(layout).entries()) {
    const [low, high] = box[layout.cutAxis];
    const part = box.with(layout.cutAxis, [Math.max(low, slab.begin), Math.min(high, slab.end - 1)]);
    for (const piece of piecesOf(part, schedule.tile)) {
      const first = piece.map((range) => range[0]);
      const { groups, hop } = cover(piece, schedule.tile, kernel.folds.length ? foldRun : NO_RUN);
      const header = headerOf(layout, piece, hop, schedule.workgroups);
      const offset = first.reduce(
        (sum, at, axis) =>
          sum + (axis === layout.cutAxis ? layerOffset(layout, slab, at) : at * layout.stride[axis]),
        0,
      );
      schedule.dispatches.push({ part: index, groups, header, offset });
      schedule.workgroups += product(groups);
    }
  }
  return schedule;
}

function boxOf(kernel: KernelPlan, layout: Layout): Range[] {
  return layout.cells.map((cells, axis): Range => {
    const range = kernel.box[axis];
    return range
      ? [Math.max(0, indexAt(range[0], cells)), Math.min(cells, indexAt(range[1], cells))]
      : [0, 0];
  });
}

export const pointsOf = (kernel: KernelPlan, layout: Layout): number =>
  product(boxOf(kernel, layout).map(lengthOf));

/** Threads along each axis, from the fastest in memory to the slowest. */
const OTHER_SHAPES = ["128 1 1", "64 2 1", "16 8 1", "32 2 2", "32 1 1", "256 1 1", "64 4 1", "32 4 2"];

/** The usual shape of workgroup, then the others that fit the box and the device. */
export function shapesFor(kernel: KernelPlan, layout: Layout, mostThreads: number): number[][] {
  const box = boxOf(kernel, layout);
  const usual = tileFor(box, layout.order);
  const axes = layout.order.filter((axis) => axis < kernel.box.length);
  const others = OTHER_SHAPES.map((text) => text.split(" ").map(Number))
    .filter((shape) => product(shape) <= mostThreads && product(shape.slice(axes.length)) === 1)
    .map((shape) => box.map((_, axis) => shape[axes.indexOf(axis)] ?? 1))
    .filter(
      (tile) => tile[2] <= MAX_TILE[2] && tile.every((threads, axis) => threads <= lengthOf(box[axis])),
    );
  return [usual, ...others.filter((tile) => String(tile) !== String(usual))];
}

/** The particles from `first` on, which share a binding. */
export interface Chunk {
  first: number;
  count: number;
  /** The words that hold one f32 for each. */
  plane: number;
}

export const LARGEST_CHUNK = MAX_GROUPS_PER_AXIS * WORKGROUP_THREADS;

export function scheduleParticles(
  kernel: KernelPlan,
  layout: Layout,
  chunks: Chunk[],
  foldRun: FoldRun,
): Schedule {
  const schedule: Schedule = { tile: [WORKGROUP_THREADS, 1, 1], dispatches: [], workgroups: 0 };
  for (const [part, { first, count, plane }] of chunks.entries()) {
    const box: Range[] = [
      [first, first + count - 1],
      [0, 0],
      [0, 0],
    ];
    const { groups, hop } = cover(box, schedule.tile, kernel.folds.length ? foldRun : NO_RUN);
    const header = headerOf(layout, box, hop, schedule.workgroups);
    header[LAUNCH.chunkPlane] = plane;
    schedule.dispatches.push({ part, groups, header, offset: 0 });
    schedule.workgroups += product(groups);
  }
  return schedule;
}

function headerOf(layout: Layout, box: Range[], hop: number[], firstPartial: number): Int32Array {
  const header = new Int32Array(LAUNCH.uniforms);
  for (const [axis, [first, last]] of box.entries()) {
    header[LAUNCH.first + axis] = first;
    header[LAUNCH.last + axis] = last;
  }
  header.set(hop, LAUNCH.hop);
  header.set(layout.cells, LAUNCH.cells);
  header.set(layout.stride, LAUNCH.stride);
  header.set(layout.period, LAUNCH.period);
  header[LAUNCH.plane] = layout.plane;
  header[LAUNCH.firstPartial] = firstPartial;
  return header;
}

const lengthOf = ([first, last]: Range): number => last - first + 1;
const product = (factors: number[]): number => factors.reduce((a, b) => a * b, 1);

/** 32 by 4 where there is room. Threads that a thin box would leave idle go to its other axes. */
function tileFor(box: Range[], order: number[]): number[] {
  const tile = [1, 1, 1];
  const grow = (axis: number, limit: number): void => {
    while (tile[axis] < Math.min(limit, MAX_TILE[axis]) && product(tile) < WORKGROUP_THREADS) tile[axis] *= 2;
  };
  grow(order[0], Math.min(ROW_THREADS, lengthOf(box[order[0]])));
  for (const axis of [order[1], order[2], order[0]]) grow(axis, lengthOf(box[axis]));
  grow(0, WORKGROUP_THREADS);
  return tile;
}

/** Boxes small enough for one dispatch each. */
function piecesOf(box: Range[], tile: number[]): Range[][] {
  let pieces: Range[][] = [[]];
  for (const [axis, [low, high]] of box.entries()) {
    const longest = MAX_GROUPS_PER_AXIS * tile[axis];
    const ranges: Range[] = [];
    for (let first = low; first <= high; first += longest)
      ranges.push([first, Math.min(high, first + longest - 1)]);
    pieces = pieces.flatMap((piece) => ranges.map((range) => [...piece, range]));
  }
  return pieces;
}

function cover(
  box: Range[],
  tile: number[],
  { longest, workgroupsLeft }: FoldRun,
): { groups: number[]; hop: number[] } {
  const groups = box.map((range, axis) => Math.ceil(lengthOf(range) / tile[axis]));
  const run = Math.min(longest, Math.ceil(product(groups) / workgroupsLeft));
  const along = groups.lastIndexOf(Math.max(...groups));
  groups[along] = Math.ceil(groups[along] / run);
  return { groups, hop: [0, 0, 0].with(along, groups[along] * tile[along]) };
}
