import { describe, expect, test } from "vitest";
import { add, constant, div, mul, sum } from "../../src/compiler/ir/build.js";
import { ONE, TRUE } from "../../src/compiler/ir/expr.js";
import type { Device } from "../../src/runtime/backends/backend.js";
import { backendOn } from "../../src/runtime/backends/gpu/backend-on.js";
import {
  CELLS,
  COUNT,
  FIELD,
  FILL,
  overParticles,
  particleBuffers,
  seed,
  SEEN,
  SET_GATE,
  shapeOf,
  TRANSFER,
  transfer,
  transferred,
  WEIGHT,
} from "./gpu-particle-kernels.js";
import type { Particle, Precision } from "./gpu-particle-kernels.js";
import { expectClose, FORMS, noise, useGpu } from "./gpu-support.js";
import { load, setOf, site, slot, store } from "./hand-kernels.js";

const { gpu, open } = useGpu();

const random = (at: number): number => Math.abs((Math.sin(at + 1) * 43758.5453) % 1);

/** Unsorted, and up to 4 points outside the grid. Every seventh has no weight. */
const cloud = (count: number, cells: number[]): Particle[] =>
  Array.from({ length: count }, (_, at) => ({
    anchor: cells.map((length, axis) => Math.floor(random(3 * at + axis) * (length + 8)) - 4),
    weight: at % 7 === 6 ? 0 : 1 + random(-at - 2),
  }));

async function check(
  model: Device,
  particles: Particle[],
  cells: number[],
  periodic: boolean[],
  tolerance: number,
): Promise<void> {
  const field = noise(shapeOf(FIELD, cells, periodic));
  seed(model, particles);
  model.write(FIELD, shapeOf(FIELD, cells, periodic), field);
  model.launch(TRANSFER, []);
  const { slots, fault } = await model.finish();
  const weights = particles.map(({ weight }) => weight).filter(Boolean);
  expect(fault).toBeUndefined();
  expectClose(
    slots.subarray(0, 2),
    [weights.reduce((a, b) => a + 1 / b, 0), Math.max(...weights)],
    tolerance,
  );
  for (const [buffer, expected] of transferred(particles, field, cells, periodic)) {
    const shape = buffer === SEEN ? [particles.length] : shapeOf(buffer, cells, periodic);
    expectClose(await model.read(buffer, shape), expected, tolerance);
  }
  const doubled = (await model.read(WEIGHT, [particles.length])).filter(
    (_, at) => particles[at].weight !== 0,
  );
  expectClose(
    doubled,
    weights.map((weight) => 2 * weight),
    tolerance,
  );
}

test.each([
  { cells: [40], wraps: "", type: "f32", other: "f64", chunkSize: undefined },
  { cells: [1], wraps: "x", type: "f64", other: "f32", chunkSize: undefined },
  { cells: [70, 5], wraps: "x", type: "f32", other: "f32", chunkSize: 333 },
  { cells: [6, 7], wraps: "y", type: "f64", other: "f64", chunkSize: 500 },
  { cells: [5, 4, 6], wraps: "z", type: "f32", other: "f32", chunkSize: undefined },
] as const)("$type transfers on $cells cells, periodic in '$wraps', with $other beside", async (one) => {
  const cells = [...one.cells];
  const periodic = cells.map((_, axis) => one.wraps.includes("xyz"[axis]));
  const tolerance = one.type === "f64" && one.other === "f64" ? 1e-13 : 1e-6;
  for (const traits of Object.values(FORMS)) {
    const model = await open(transfer(periodic, one.type, one.other), cells, {
      chunkSize: one.chunkSize,
      traits,
    });
    for (const count of [0, 1200, 1, 129, 0])
      await check(model, cloud(count, cells), cells, periodic, tolerance);
  }
});

describe.each([
  ["f32", 0, 2 ** -24],
  ["f64", 0, 2 ** -46],
  ["f32", 1024, 2 ** -24],
  ["f64", 16, 2 ** -46],
] as const)("sums in %s, through %i entries in each workgroup", (type, table, rounding) => {
  const exact = (value: number): number =>
    type === "f32" ? Math.fround(value) : Math.fround(value) * (1 + 2 ** -22);
  const at = (anchor: number, weight: number): Particle => ({ anchor: [anchor], weight: exact(weight) });

  async function summing(
    points: number,
    chunkSize?: number,
  ): Promise<(particles: Particle[]) => Promise<number[]>> {
    const buffers = particleBuffers({ x: "f32", y: "f32", z: "f32", weight: type, total: type }, 4);
    const terms = [{ anchor: [load(buffers[0])], offset: [0], value: load(buffers[WEIGHT]) }];
    const kernel = overParticles({
      wide: type === "f64",
      scatters: [{ buffer: buffers[4], terms, guard: TRUE, site }],
    });
    const model = await open(setOf(buffers, [false], [kernel]), [points - 1], {
      chunkSize,
      traits: { table },
    });
    return async (particles) => {
      seed(model, particles);
      model.launch(0, []);
      return [...(await model.read(4, [points]))];
    };
  }

  test("are right to one rounding over 55 decades, and the same bits in any order or chunks", async () => {
    const particles = Array.from({ length: 6000 }, (_, index) =>
      at(index % 12, (-1) ** index * 10 ** (5 * (index % 12) - 20) * (random(index) - 0.3)),
    );
    const [whole, chunked] = [await summing(12), await summing(12, 700)];
    const sums = await whole(particles);
    for (const [point, found] of sums.entries()) {
      const expected = particles.reduce(
        (total, { anchor, weight }) => total + (anchor[0] === point ? weight : 0),
        0,
      );
      expect(Math.abs(found / expected - 1)).toBeLessThan(1.05 * rounding);
    }
    expect(await whole(particles)).toEqual(sums);
    expect(await chunked(particles.toReversed())).toEqual(sums);
  });

  test("carry and borrow with 50,000 particles at a point, and cancel exactly", async () => {
    const crowd = Array.from({ length: 50_000 }, (_, index) => 1 + (index % 1024) / 1024);
    const sums = await (
      await summing(4)
    )([
      ...crowd.flatMap((weight) => [at(0, weight), at(1, -weight), at(2, weight), at(2, -weight)]),
      ...[at(3, 1), at(3, -1), at(3, -(2 ** -30))],
    ]);
    const total = exact(1) * crowd.reduce((a, b) => a + b);
    expectClose(sums.slice(0, 2), [total, -total], rounding);
    expect(sums.slice(2)).toEqual([0, exact(-(2 ** -30))]);
  });
});

test("a closed gate stops every kind of kernel, and an open one none", async () => {
  const model = await open(transfer([false], "f32", "f32", 2), [3]);
  const state = async (): Promise<number[][]> =>
    [await model.read(WEIGHT, [1]), await model.read(CELLS, [3])].map((values) => [...values]);
  seed(model, [{ anchor: [1], weight: 3 }]);
  model.write(CELLS, [3], Float32Array.of(7, 8, 9));
  for (const kernel of [TRANSFER, FILL, COUNT]) model.launch(kernel, [0]);
  const closed = await model.finish();
  expect([closed.fault, closed.slots[3], closed.slots.some(Number.isNaN)]).toEqual([undefined, 0, false]);
  expect(await state()).toEqual([[3], [7, 8, 9]]);

  for (const kernel of [SET_GATE, TRANSFER, COUNT]) model.launch(kernel, [-1]);
  expect([...(await model.finish()).slots.subarray(1)]).toEqual([3, -1, 1]);
  expect(await state()).toEqual([[6], [0, 1, 0]]);
  model.launch(FILL, [4]);
  expect((await state())[1]).toEqual([0.25, 0.25, 0.25]);
});

test.each([0, 1, 2, 3])(
  "a fault in output %i names the particle, and later kernels leave it be",
  async (output) => {
    const buffers = particleBuffers(
      { a: "f32", b: "f32", c: "f32", d: "f32", out: "f32", p: "f32", q: "f32" },
      5,
    );
    const [a, b, c, d] = buffers.slice(0, 4).map((buffer) => div(ONE, load(buffer)));
    const scatters = [c, d].map((value, at) => {
      const terms = [ONE, value].map((term) => ({ anchor: [value, value], offset: [0, 0], value: term }));
      return { buffer: buffers[5 + at], terms, guard: TRUE, site };
    });
    const folds = [{ slot: 0, fold: "max" as const, term: b, guard: TRUE, site }];
    const faulty = overParticles({ stores: [store(buffers[4], a, [])], folds, scatters });
    const later = overParticles({ stores: [store(buffers[output], add(load(buffers[output]), ONE), [])] });
    const clock = { box: [], sets: [{ slot: 1, value: add(slot(1), ONE), site }] };
    const model = await open(setOf(buffers, [false, true], [faulty, later, clock], 2), [3, 3], {
      chunkSize: 200,
    });
    model.resize(0, 500);
    for (const buffer of [0, 1, 2, 3]) {
      model.write(buffer, [500], new Float32Array(500).fill(1).with(431, buffer === output ? -1 : 1));
    }
    for (const kernel of [0, 1, 2, 0, 1, 2]) model.launch(kernel, []);
    const { fault, slots } = await model.finish();
    expect(fault).toEqual({ launch: 3, output, point: [431] });
    expect(slots[1]).toBe(1);
    expect((await model.read(output, [500]))[431]).toBe(0);
  },
);

test("a scatter takes one pass and no read-back, and a write waits its turn", async () => {
  const model = await open(transfer([false]), [8], { traits: { chains: false } });
  seed(model, cloud(300, [8]));
  for (let launch = 0; launch < 10; launch++) model.launch(TRANSFER, []);
  expect(model.counts).toMatchObject({ dispatches: 20, passes: 1, copies: 0, submissions: 0, readBacks: 0 });
  model.write(WEIGHT, [300], new Float32Array(300).fill(5));
  expect(new Set(await model.read(WEIGHT, [300]))).toEqual(new Set([5]));
});

test("particles are kept, added and rearranged across chunks", async () => {
  const buffers = particleBuffers({ narrow: "f32", wide: "f64", total: "f32" }, 2);
  const kernel = overParticles({ stores: [store(buffers[0], ONE, [])] });
  const model = await open(setOf(buffers, [false], [kernel]), [1], { chunkSize: 8 });
  const values = Array.from({ length: 21 }, (_, at) => at + 2 ** -30);
  model.resize(0, 10);
  model.write(1, [10], Float64Array.from(values.slice(0, 10)));
  model.resize(0, 22);
  model.write(1, [11], Float64Array.from(values.slice(10)), { first: 10 });
  expect([...(await model.read(1, [22]))]).toEqual([...values, 0]);
  const sources = [20, 0, 9, 9, 17, 3, 12, 8, 7, 16];
  model.rearrange(0, 11, Uint32Array.from(sources));
  expect([...(await model.read(1, [21]))]).toEqual([
    ...values.slice(0, 11),
    ...sources.map((at) => values[at]),
  ]);
});

test("one kernel scatters to 20 targets", async () => {
  const names = Array.from({ length: 21 }, (_, at): [string, Precision] => [
    `b${at}`,
    at % 3 ? "f32" : "f64",
  ]);
  const [x, ...targets] = particleBuffers(Object.fromEntries(names), 1);
  const scatters = targets.map((buffer) => {
    const terms = [{ anchor: [load(x)], offset: [0], value: constant(buffer.id) }];
    return { buffer, terms, guard: TRUE, site };
  });
  const model = await open(setOf([x, ...targets], [false], [overParticles({ scatters })]), [1]);
  model.resize(0, 3);
  model.write(x.id, [3], Float32Array.of(0, 1, 1));
  model.launch(0, []);
  for (const { id } of targets) expect([...(await model.read(id, [2]))]).toEqual([id, 2 * id]);
});

test("two million particles with 50 buffers fit the default limits", async () => {
  const count = 2_000_003;
  const names = Array.from({ length: 51 }, (_, at): [string, Precision] => [`b${at}`, "f32"]);
  const buffers = particleBuffers(Object.fromEntries(names), 50);
  const [x, last, total] = [buffers[0], buffers[49], buffers[50]];
  const kernel = overParticles({
    stores: [store(last, sum([mul(load(x), load(x)), ONE]), [])],
    scatters: [{ buffer: total, terms: [{ anchor: [load(x)], offset: [0], value: ONE }], guard: TRUE, site }],
  });
  const model = await open(setOf(buffers, [true], [kernel]), [1000]);
  const places = new Float32Array(count).map((_, at) => at % 1000);
  model.resize(0, count);
  model.write(x.id, [count], places);
  model.launch(0, []);
  expect(model.counts.dispatches).toBe(3 + 1);
  expectClose(
    await model.read(last.id, [count]),
    places.map((place) => place * place + 1),
    0,
  );
  expectClose(await model.read(total.id, [1000]), new Float32Array(1000).fill(2000).fill(2001, 0, 3), 0);
});

test("a grid that outgrows a binding goes into banks, and its sums into windows", async () => {
  const [cells, periodic] = [
    [30, 30],
    [false, true],
  ];
  const model = await open(transfer(periodic), cells, { slabs: 3, heapBytes: 5000 });
  expect(model.layout.slabCount).toBe(1);
  await check(model, cloud(700, cells), cells, periodic, 1e-6);
});

test("a field that outgrows a binding is refused with the sizes", async () => {
  const set = transfer([false, false]);
  await expect(open(set, [6000, 6000])).rejects.toThrow(
    /6000 × 6000 cells .* one field takes 137.* MiB, .* 128 MiB/,
  );
  expect(backendOn(gpu()).bytesNeeded(set.plan, [1000, 1000]) / 4e6).toBeCloseTo(4 + 3 * 9, 0);
});
