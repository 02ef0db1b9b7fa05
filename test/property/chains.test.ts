// Sweeps that go through the grid together must give the very bits of sweeps that go one by one.
import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { CHAIN, ChainPlanner } from "../../src/runtime/backends/native/chains.js";
import { LaunchQueue } from "../../src/runtime/run/queue.js";
import { runModel } from "../support/model.js";
import { boundaryOf, FIELDS, gridOf, programOn, text } from "./programs.js";
import { runs } from "./runs.js";

const USUAL = { ...CHAIN };
let linking;
beforeEach(() => {
  vi.spyOn(LaunchQueue.prototype, "isDue").mockReturnValue(false);
  linking = vi.spyOn(ChainPlanner.prototype, "link");
});
afterEach(() => {
  Object.assign(CHAIN, USUAL);
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

const hasChained = () =>
  linking.mock.results.some(({ value }, call) => value.length > linking.mock.calls[call][0].length);

async function bytesOf(program, limits, threads) {
  Object.assign(CHAIN, { leastBytes: 0 }, limits);
  vi.stubEnv("OMP_NUM_THREADS", `${threads}`);
  const { fields } = await runModel(program, { backend: "native", read: FIELDS });
  return Buffer.concat(FIELDS.map((name) => new Uint8Array(fields[name].values.buffer)));
}

/** Just large enough for threads. */
const layouts = fc
  .constantFrom([131, 257], [21, 37, 47])
  .chain((cells) =>
    fc.record({ cells: fc.constant(cells), periodic: fc.tuple(...cells.map(() => fc.boolean())) }),
  );

/** Stencils of uneven reach, some in place and some through a spare buffer, with a sweep of one side among them. */
const iterationOn = (layout) => {
  const move = (name) =>
    text`shift(shift(${fc.constant(name)}, dim - 1, ${fc.constantFrom(-2, -1, 1, 2)}), 1, ${fc.constantFrom(-1, 0, 1)})`;
  const wall = layout.periodic.at(-1) ? "" : "c = a where top";
  return text`${fc.constant(gridOf(layout))}
    field a = random(1); field b = random(2); field c = random(3)
    ${boundaryOf(layout, "a")}\n${boundaryOf(layout, "b")}\n${boundaryOf(layout, "c")}
    evolve to 9 by 1 {
      a = sin(${move("a")} + ${move("c")} + t)
      b = 0.5 * b + ${move("a")}
      ${fc.constant(wall)}
      c = cos(${move("b")} - ${move("c")})
    }`;
};

test.each([
  ["an iteration", iterationOn, 8],
  ["any program", programOn, 4],
])("chains change no bit of %s", async (_, programs, count) => {
  const property = fc.asyncProperty(layouts.chain(programs), async (program) => {
    const expected = await bytesOf(program, { mostLinks: 1 }, 1);
    for (const [threads, windowBytes, leastPoints] of [
      [1, 2 ** 16, 1],
      [2, 2 ** 22, 4096],
      [3, 2 ** 17, 300],
    ]) {
      const actual = await bytesOf(program, { mostLinks: 16, windowBytes, leastPoints }, threads);
      expect(actual.equals(expected), `${threads} threads:\n${program}`).toBe(true);
    }
  });
  await fc.assert(property, { ...runs(count), endOnFailure: true });
  expect(hasChained()).toBe(true);
});

test("the earliest fault is named, though a later step reaches its own first", async () => {
  CHAIN.leastBytes = 0;
  const model = `grid { x: 0 .. 200, y: 0 .. 200, cells: 200 }
    field u
    evolve to 8 by 1 { u = 1 / (if index.x == 7 and index.y == 190 - 40 * (step - 2) and step >= 2 then 0 else 1 + u) }`;
  await expect(runModel(model, { backend: "native" })).rejects.toThrow(
    /`u` is not finite at step 3 .*x = 7.5, y = 190.5/,
  );
  expect(hasChained()).toBe(true);
});
