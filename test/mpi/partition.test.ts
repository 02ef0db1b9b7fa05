// The geometry of a split, on more ranks than this machine could start.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { adapterChoice } from "../../src/runtime/backends/gpu/adapter/rank-adapter.js";
import { routesOf } from "../../src/runtime/partition/blocks/routes.js";
import { intersect, widen, type Box } from "../../src/runtime/partition/boxes.js";
import { chooseLattice, Partition } from "../../src/runtime/partition/partition.js";
import { workspaces } from "../support/cli.js";

const space = workspaces();

const pointsOf = (box: Box): number[][] =>
  box.reduce<number[][]>(
    (points, [first, last]) =>
      points.flatMap((point) => Array.from({ length: last - first + 1 }, (_, at) => [...point, first + at])),
    [[]],
  );

const axis = fc.record({
  ranks: fc.integer({ min: 1, max: 5 }),
  cells: fc.integer({ min: 1, max: 9 }),
  wraps: fc.boolean(),
  depth: fc.tuple(fc.nat(10), fc.nat(3)),
});

test("every point of every halo comes once, from a rank that owns it", () => {
  const property = fc.property(fc.array(axis, { minLength: 1, maxLength: 2 }), (axes) => {
    const partition = new Partition(
      axes.map(({ ranks }) => ranks),
      [axes.map(({ cells }) => cells)],
      axes.map(({ wraps }) => wraps),
    );
    const depth = axes.flatMap((each) => each.depth);
    const all = Array.from({ length: axes.reduce((count, { ranks }) => count * ranks, 1) }, (_, rank) =>
      routesOf(partition, rank, 0, depth, "halos"),
    );
    const wrapped = (point: number[]) =>
      point.map((index, at) => (axes[at].wraps ? (index + 99 * axes[at].cells) % axes[at].cells : index));
    for (const [rank, { received }] of all.entries()) {
      const own = partition.boxOf(rank);
      const window = intersect(
        widen(own, depth),
        axes.map(({ wraps, cells }) => (wraps ? [-99, 99] : [0, cells])),
      );
      const filled = [own, ...received.flatMap(({ regions }) => regions)].flatMap(pointsOf);
      expect(filled.map(String).sort()).toEqual(pointsOf(window).map(String).sort());
      for (const { rank: sender, regions: boxes } of received) {
        const sent = all[sender].sent.find((route) => route.rank === rank)!.regions;
        expect(sent.map((box) => intersect(box, partition.boxOf(sender))).flatMap(pointsOf)).toEqual(
          boxes.flatMap(pointsOf).map(wrapped),
        );
      }
      expect(all[rank].sent.length).toBe(
        all.filter((each) => each.received.some((route) => route.rank === rank)).length,
      );
    }
  });
  fc.assert(property, { numRuns: 100 });
});

test("a split has little surface, and spares an axis along which samples go far", () => {
  expect(chooseLattice(1000, [999, 999, 999], [false, false, false])).toEqual([10, 10, 10]);
  expect(chooseLattice(4, [400, 10], [false, false])).toEqual([4, 1]);
  expect(chooseLattice(4, [64, 64], [false, true])).toEqual([4, 1]);
});

test("on 1000 ranks no level has a rank talk to more than its 26 neighbours", () => {
  const grids = [1280, 640, 320, 160, 80, 40, 20, 10, 5].map((cells) => [cells, cells, cells]);
  const partition = new Partition([10, 10, 10], grids, [false, false, false]);
  expect(grids.map((_, level) => partition.keepers(level).length)).toEqual([
    ...Array(6).fill(1000),
    125,
    1,
    1,
  ]);
  for (const level of [0, 5, 6])
    expect(routesOf(partition, 555, level, Array(6).fill(1), "halos").sent).toHaveLength(26);
});

test("the ranks of a machine take its GPUs in turn", () => {
  const { folder } = space();
  for (const [node, address] of [
    ["renderD128", "0000:41:00.0"],
    ["renderD129", "0000:07:00.0"],
  ]) {
    for (const path of ["dev/dri", `sys/class/drm/${node}/device`])
      mkdirSync(join(folder, path), { recursive: true });
    writeFileSync(join(folder, "dev/dri", node), "");
    writeFileSync(
      join(folder, `sys/class/drm/${node}/device/uevent`),
      `DRIVER=amdgpu\nPCI_SLOT_NAME=${address}\n`,
    );
  }
  const choice = (localRank: number, environment = {}) =>
    adapterChoice({ localRank, localSize: 3 }, environment, folder).DRI_PRIME;
  expect([0, 1, 2].map((rank) => choice(rank))).toEqual([
    "pci-0000_07_00_0",
    "pci-0000_41_00_0",
    "pci-0000_07_00_0",
  ]);
  expect(choice(1, { DRI_PRIME: "1" })).toBeUndefined();
});
