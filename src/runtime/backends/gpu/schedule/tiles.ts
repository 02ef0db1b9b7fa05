// The shapes of workgroup for a large kernel.
import type { KernelPlan } from "../../../../contract/plan.js";
import { lengthOf, type Range } from "../../../partition/boxes.js";
import { indexAt } from "../../../../contract/position.js";
import type { Layout } from "../storage/layout.js";
import type { Traits } from "../adapter/traits.js";
import { loadsOf, type Member } from "../wgsl/point.js";
import { product, WORKGROUP_THREADS, type Cover, type Shape } from "../wgsl/shapes.js";
import { stagedTile, stagesOf } from "../wgsl/stages.js";

export function boxOf(kernel: KernelPlan, layout: Layout): Range[] {
  return layout.cells.map((cells, axis): Range => {
    const range = kernel.box[axis];
    return range
      ? [Math.max(0, indexAt(range[0], cells)), Math.min(cells, indexAt(range[1], cells))]
      : [0, 0];
  });
}

export function coverOf(member: Member, layout: Layout, box: Range[], { row }: Traits, shape?: Shape): Cover {
  const onGrid = member.kernel.points === undefined;
  const tile = shape?.tile ?? (onGrid ? tileFor(box, layout.order, row.threads) : [WORKGROUP_THREADS, 1, 1]);
  const groups = box.map((range, axis) => lengthOf(range) / tile[axis]);
  return {
    tile,
    staged: shape?.staged ?? false,
    march: [1, 1, 1].with(layout.cutAxis, marchOf(member, layout.cutAxis, lengthOf(box[layout.cutAxis]))),
    alignment: [1, 1, 1].with(layout.order[0], onGrid ? row.alignment : 1),
    along: groups.lastIndexOf(Math.max(...groups)),
  };
}

/** A thread holds all that its points load, and a card hides the wait for memory only while threads need few registers. */
const MOST_LOADS = 56;
const MOST_OPERATIONS = 600;

function marchOf({ kernel, routine }: Member, axis: number, layers: number): number {
  const loadsFor = (points: number): number => {
    const all = loadsOf(routine).flatMap(({ buffer, offset }) =>
      Array.from({ length: points }, (_, turn) => `${buffer} ${offset.with(axis, offset[axis] + turn)}`),
    );
    return new Set(all).size * (kernel.wide ? 2 : 1);
  };
  const fits = (points: number): boolean =>
    loadsFor(points) <= MOST_LOADS && points * routine.operations <= MOST_OPERATIONS && 8 * points <= layers;
  return kernel.box.length < 2 ? 1 : ([8, 4, 2].find(fits) ?? 1);
}

/** Threads along each axis, from the fastest in memory to the slowest. */
const OTHER_SHAPES = [
  "128 1 1",
  "64 2 1",
  "16 8 1",
  "32 4 1",
  "32 2 2",
  "32 1 1",
  "256 1 1",
  "64 4 1",
  "32 4 2",
];

/** The usual shape of workgroup, then the others that fit the box and the device. */
export function shapesFor(member: Member, layout: Layout, usual: Cover, mostThreads: number): Shape[] {
  const box = boxOf(member.kernel, layout);
  const axes = layout.order.filter((axis) => axis < member.kernel.box.length);
  const turned = (threads: number[]): number[] => box.map((_, axis) => threads[axes.indexOf(axis)] ?? 1);
  const others = OTHER_SHAPES.map((text) => text.split(" ").map(Number))
    .filter((threads) => product(threads) <= mostThreads && product(threads.slice(axes.length)) === 1)
    .map(turned)
    .filter(
      (tile) =>
        String(tile) !== String(usual.tile) && tile.every((threads, axis) => threads <= lengthOf(box[axis])),
    );
  const staged = { tile: turned(stagedTile(axes.length)), staged: true };
  return [
    ...[usual.tile, ...others].map((tile) => ({ tile, staged: false })),
    ...(stagesOf(member, { ...usual, ...staged }).size ? [staged] : []),
  ];
}

/** Threads that a thin box would leave idle go to its other axes. */
function tileFor(box: Range[], order: number[], rowThreads: number): number[] {
  const tile = [1, 1, 1];
  const grow = (axis: number, limit: number): void => {
    while (tile[axis] < limit && product(tile) < WORKGROUP_THREADS) tile[axis] *= 2;
  };
  grow(order[0], Math.min(rowThreads, lengthOf(box[order[0]])));
  for (const axis of [order[1], order[2], order[0]]) grow(axis, lengthOf(box[axis]));
  grow(0, WORKGROUP_THREADS);
  return tile;
}
