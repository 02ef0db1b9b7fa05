import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { constant, mul } from "../../src/compiler/ir/build.js";
import { TRUE } from "../../src/compiler/ir/expr.js";
import type { PointSet } from "../../src/compiler/ir/graph.js";
import { disorder, sortByCell } from "../../src/runtime/particles/order.js";
import { deviceFor, emptyCache, noise, type CpuName } from "./cpu-harness.js";
import { CELLS, check, cloudOf, expectClose, FACES, MASS, NODES, seed, transfer } from "./cpu-transfer.js";
import type { Precision } from "./cpu-transfer.js";
import { buffersOf, load, setOf, site } from "./hand-kernels.js";

beforeAll(emptyCache);

const GRIDS = [
  [[1], [2], [300]],
  [
    [1, 1],
    [2, 5],
    [40, 17],
    [300, 120],
  ],
  [
    [1, 1, 1],
    [3, 2, 1],
    [19, 6, 7],
  ],
];
const AXES = [[false], [true], [false, false], [true, false], [false, false, false], [true, false, true]];

describe.each<CpuName>(["js", "native"])("particles on %s", (name) => {
  test.each(AXES.map((periodic) => ({ periodic })))(
    "sample and scatter, periodic $periodic",
    async ({ periodic }) => {
      for (const cells of GRIDS[periodic.length - 1]) {
        const device = await deviceFor(name, transfer(periodic), cells);
        for (const count of [37, 0, 5003, 1]) {
          for (const sorted of count > 1 ? [true, false] : [true]) {
            await check(device, cloudOf(count, cells, sorted), cells, periodic, count > 99 ? 2e-4 : 2e-6);
          }
        }
      }
    },
  );

  test.each<[Precision, Precision, number]>([
    ["f64", "f64", 1e-13],
    ["f64", "f32", 2e-5],
    ["f32", "f64", 2e-5],
  ])("an %s kernel uses %s buffers", async (kernel, other, tolerance) => {
    const cells = [30, 5, 4];
    const periodic = [false, true, false];
    const device = await deviceFor(name, transfer(periodic, kernel, other), cells);
    for (const sorted of [true, false])
      await check(device, cloudOf(3001, cells, sorted), cells, periodic, tolerance);
  });

  test.each<Precision>(["f32", "f64"])(
    "any number of %s targets share an anchor, with repeated offsets",
    async (type) => {
      const counts = [1, 2, 4, 5];
      const targets = Object.fromEntries(Array.from({ length: 5 }, (_, at) => [`t${at}`, type]));
      const buffers = buffersOf({ x: type, y: type, z: type, mass: type, ...targets });
      const [x, , , mass, ...rest] = buffers;
      for (const buffer of buffers.slice(0, 4)) buffer.points = { id: 0 } as PointSet;
      for (const buffer of rest) buffer.location = 0;
      const scatters = rest.map((buffer, at) => {
        const value = mul(constant(at + 1), load(mass));
        return {
          buffer,
          terms: [0, 1, 1].map((shift) => ({ anchor: [load(x)], offset: [shift], value })),
          guard: TRUE,
          site,
        };
      });
      const kernels = counts.map((count) => ({
        wide: type === "f64",
        box: [],
        points: 0,
        scatters: scatters.slice(0, count),
      }));
      const device = await deviceFor(name, setOf(buffers, [true], kernels), [50]);
      const cloud = cloudOf(333, [50], true, 0);
      cloud.masses = cloud.masses.map(Math.abs);
      const wanted = Array<number>(50).fill(0);
      for (const [at, [cell]] of cloud.anchors.entries()) {
        for (const shift of [0, 1, 1]) wanted[(cell + shift) % 50] += cloud.masses[at];
      }
      seed(device, cloud, 1);
      for (const [kernel, count] of counts.entries()) {
        device.launch(kernel, []);
        for (const [at, { id }] of rest.slice(0, count).entries()) {
          expectClose(
            await device.read(id, [50]),
            wanted.map((value) => (at + 1) * value),
            1e-5,
          );
        }
      }
    },
  );

  test("small values survive beside large ones", async () => {
    const cloud = cloudOf(4000, [60, 4], true);
    cloud.masses = cloud.anchors.map(([x]) => Math.fround(10 ** (x - 30)));
    await check(await deviceFor(name, transfer([false, false]), [60, 4]), cloud, [60, 4], [false, false]);
  });

  test("anchors far outside the grid wrap or clamp", async () => {
    const device = await deviceFor(name, transfer([true, false]), [40, 17]);
    await check(device, cloudOf(500, [40, 17], false, 100000), [40, 17], [true, false]);
  });

  test("anchors that are no index stay in bounds", async () => {
    const odd = [NaN, Infinity, -Infinity, 1e30, -1e30, 2 ** 31, -(2 ** 31), 0.5, -0.5, 16.5];
    const anchors = odd.flatMap((x) => odd.map((y) => [x, y]));
    const device = await deviceFor(name, transfer([true, false]), [40, 17]);
    seed(device, { anchors, masses: anchors.map(() => 1) }, 2);
    device.launch(0, []);
    expect((await device.finish()).fault).toBeUndefined();
    expect([...(await device.read(CELLS, [40, 17]))].reduce((a, b) => a + b)).toBe(anchors.length);
  });

  test.each([
    { mass: Infinity, fault: { launch: 1, output: 1, point: [4321] } },
    { mass: 1e38, fault: { launch: 1, output: 4, point: [4321] } },
    { mass: -Infinity, fault: undefined },
    { mass: NaN, fault: undefined },
  ])("a mass of $mass is a fault only where it counts", async ({ mass, fault }) => {
    const device = await deviceFor(name, transfer([false, false]), [40, 17]);
    const cloud = cloudOf(20000, [40, 17], true);
    cloud.masses[4321] = cloud.masses[4322] = cloud.masses[19000] = mass;
    seed(device, cloud, 2);
    device.launch(1, [0]);
    device.launch(0, []);
    expect((await device.finish()).fault).toEqual(fault);
    if (!fault) expect((await device.read(NODES, [41, 18])).every(Number.isFinite)).toBe(true);
  });

  test("a gate holds back every kind of kernel", async () => {
    const device = await deviceFor(name, transfer([false], "f32", "f32", 2), [9]);
    seed(device, { anchors: [[4]], masses: [3] }, 1);
    device.write(CELLS, [9], noise([9]));
    for (const kernel of [0, 2, 3]) device.launch(kernel, [0]);
    const closed = await device.finish();
    expect([closed.fault, closed.slots[3], ...(await device.read(MASS, [1]))]).toEqual([undefined, 0, 3]);
    expect(await device.read(CELLS, [9])).toEqual(noise([9]));

    for (const kernel of [1, 3]) device.launch(kernel, [1]);
    await check(device, cloudOf(20, [9], true), [9], [false]);
    expect((await device.finish()).slots[3]).toBe(1);
    device.launch(2, [0]);
    expect((await device.finish()).fault).toEqual({ launch: 6, output: 0, point: [0] });
  });
});

test.each([true, false])("native gives the same bits on 1 and 3 threads, sorted %s", async (sorted) => {
  const [cells, threads] = [[70, 40, 30], process.env.OMP_NUM_THREADS];
  onTestFinished(() => void vi.stubEnv("OMP_NUM_THREADS", threads));
  const cloud = cloudOf(60001, cells, sorted);
  const results = [];
  for (const team of ["1", "3"]) {
    vi.stubEnv("OMP_NUM_THREADS", team);
    const device = await deviceFor("native", transfer([true, false, true]), cells);
    seed(device, cloud, 3);
    for (let step = 0; step < 3; step++) device.launch(0, []);
    const arrays = [
      (await device.finish()).slots,
      await device.read(NODES, cells),
      await device.read(FACES, cells),
    ];
    results.push(arrays.map((values) => values.join()));
  }
  expect(results[0]).toEqual(results[1]);
});

test("only particles that have left their neighbours call for a sort", () => {
  const [cells, { anchors }] = [[40, 30], cloudOf(5000, [40, 20], false, 0)];
  const [x, y] = [0, 1].map((axis) => Float32Array.from(anchors, (anchor) => anchor[axis]));
  const unsorted = Uint32Array.from(anchors.keys());
  const sorted = sortByCell(unsorted, [x, y], cells);
  expect(disorder(unsorted, [x, y], cells)).toBeGreaterThan(0.5);
  expect(disorder(sorted, [x, y], cells)).toBe(0);
  expect(disorder(sorted, [x, y.map((row, at) => row + 5 + (at % 2))], cells)).toBeLessThan(0.01);
});
