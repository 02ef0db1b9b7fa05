// The planner of halos, against a model that keeps a version number in every layer of every halo.
import fc from "fast-check";
import { expect, test } from "vitest";
import { HaloPlanner } from "../../src/contract/halo-planner.js";
import { runs } from "./runs.js";

const [BUFFERS, LEVELS, DEEPEST] = [3, 2, 3];
const [buffer, level] = [fc.nat(BUFFERS - 1), fc.nat(LEVELS - 1)];
const depth = fc.tuple(fc.nat(DEEPEST), fc.nat(DEEPEST));

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie("step"), { maxLength: 8 }),
  step: fc.oneof(
    { maxDepth: 2 },
    fc.record({ level, reads: fc.array(fc.tuple(buffer, depth), { maxLength: 3 }) }),
    fc.record({ level, written: buffer, depth: fc.option(depth, { nil: undefined }), isPart: fc.boolean() }),
    fc.record({ level, swapped: fc.tuple(buffer, buffer) }),
    fc.record({ paths: fc.tuple(tie("block"), tie("block")) }),
  ),
}));

/** A layer is fresh if it has the version of the points that it copies. */
const storage = () => ({ version: 1, layers: [0, 1].map(() => Array(DEEPEST).fill(0)) });
const isFresh = ({ version, layers }, wanted) =>
  layers.every((side, at) => side.slice(0, wanted[at]).every((layer) => layer === version));
const renew = (held, wanted, only?: number) =>
  (held.layers = held.layers.map((side, at) =>
    side.map((layer, k) => (k < wanted[at] && (only ?? layer) === layer ? held.version : 0)),
  ));

/** `worlds` holds the storage by level and buffer, for each way that the branches so far could have gone. */
function follow(steps, planner, worlds) {
  for (const { level, reads, written, depth, isPart, swapped, paths } of steps) {
    if (paths) {
      const other = planner.copy();
      const copies = structuredClone(worlds);
      worlds = [...follow(paths[0], planner, worlds), ...follow(paths[1], other, copies)];
      worlds = [...new Map(worlds.map((world) => [JSON.stringify(world), world])).values()];
      planner.meet(other);
    } else if (swapped) {
      const [a, b] = swapped;
      planner.swap(a, b, level);
      for (const { [level]: held } of worlds) [held[a], held[b]] = [held[b], held[a]];
    } else if (reads) {
      const fill = (halos, on) => {
        for (const [id, filled] of halos) {
          const wanted = reads.filter(([read]) => read === id);
          const isNeeded = worlds.some((world) => wanted.some(([, each]) => !isFresh(world[on][id], each)));
          expect(isNeeded, "a fill is needless").toBe(true);
          for (const world of worlds) renew(world[on][id], filled);
        }
      };
      planner.require(reads, { fill }, level);
      for (const world of worlds)
        for (const [id, wanted] of reads)
          expect(isFresh(world[level][id], wanted), "a read is stale").toBe(true);
    } else {
      if (isPart && depth) planner.writePart(written, level, depth);
      else planner.write(written, level, depth);
      for (const world of worlds) {
        const held = world[level][written];
        const before = held.version++;
        renew(held, depth ?? [0, 0], isPart ? before : undefined);
      }
    }
  }
  return worlds;
}

test("on every path, no stale halo is read and no fresh one is filled", () => {
  const property = fc.property(block, (steps) => {
    const world = Array.from({ length: LEVELS }, () => Array.from({ length: BUFFERS }, storage));
    follow(steps, new HaloPlanner([0, 0]), [world]);
  });
  fc.assert(property, runs(150));
});
