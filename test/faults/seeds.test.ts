import { expect, test } from "vitest";
import { hash } from "../../src/contract/math.js";
import { BACKENDS, runFile, runModel } from "../support/model.js";

const CELLS = 32;
const indices = Array.from({ length: CELLS }, (_, index) => index);

/** Seeds that fit a 32-bit counter, with what they come to at an index. */
const COUNTERS: Record<string, (index: number) => number> = {
  "date + index.x": (index) => 20240229 + index,
  "mod(date * (index.x + 1), 2^30)": (index) => (20240229 * (index + 1)) % 2 ** 30,
};
const LARGER = ["-microseconds - index.x", "(date + index.x) * 99999989", "stored"];
const SEEDS = [...Object.keys(COUNTERS), ...LARGER];

const MODEL = `param date = 20240229
param microseconds = 1708992000123457
grid { x: 0 .. 1, cells: ${CELLS} }
wide field stored = 2^40 + index.x
${SEEDS.map((seed, at) => `field h${at} = hash(1, ${seed})`).join("\n")}
report first = max(random(microseconds)), second = max(random(microseconds + 1)), dated = hash(date)`;

test("neighbouring seeds of any size give different numbers, and the same on every back end", async () => {
  const read = SEEDS.map((_, at) => `h${at}`);
  const results: number[][][] = [];
  for (const backend of BACKENDS) {
    const { fields, reports } = await runModel(MODEL, { backend, read });
    results.push(read.map((name) => [...fields[name].values]));
    expect(reports.first).not.toBe(reports.second);
    expect(reports.dated).toBe(hash(2 ** 24 * hash(20240229)));
  }
  for (const other of results.slice(1)) expect(other).toEqual(results[0]);
  for (const [at, seed] of SEEDS.entries()) expect(new Set(results[0][at]).size, seed).toBe(CELLS);
  for (const [at, counter] of Object.values(COUNTERS).entries())
    expect(results[0][at]).toEqual(indices.map((index) => hash(1, counter(index))));
});

test("the sample runs", () => expect(runFile("test/faults/models/large_seeds.geo")).resolves.toBeDefined());

test.each(BACKENDS)("a large seed plus the step changes in every step of a batch on %s", async (backend) => {
  const { fields, steps } = await runModel(
    `param seed = 1000000000
    grid { x: 0 .. 1, cells: 4 }
    field speed = 1
    field total = 0
    evolve to 12 {
      dt = 1 / max(speed)
      total += random(seed + step)
    }`,
    { backend, read: ["total"] },
  );
  const draws = indices.slice(0, steps).map((step) => hash(2 ** 24 * hash(1e9 + step), 0));
  expect(steps).toBe(12);
  expect(fields.total.values[0]).toBeCloseTo(
    draws.reduce((sum, each) => sum + each),
    5,
  );
});
