import { describe, expect, test } from "vitest";
import { add, constant, mul, sum } from "../../src/compiler/ir/build.js";
import { N, type Box } from "../../src/compiler/ir/grid.js";
import type { LoadedModel } from "../../src/runtime/backends/gpu/loaded-model.js";
import { traitsOfCard } from "../../src/runtime/backends/gpu/adapter/traits.js";
import { expectClose, FORMS, noise, tabulate, useGpu } from "./gpu-support.js";
import { buffersOf, centres, diffusion, fold, index, load, setOf, store } from "./hand-kernels.js";

const { gpu, open } = useGpu();

function valueAt(values: Float64Array, cells: number[], periodic: boolean[], point: number[]): number {
  const at = point.map((i, axis) => (periodic[axis] ? (i + 64 * cells[axis]) % cells[axis] : i));
  if (at.some((i, axis) => i < 0 || i >= cells[axis])) return 0;
  return values[at.reduceRight((dense, i, axis) => dense * cells[axis] + i, 0)];
}

async function checkDiffusion(
  model: LoadedModel,
  cells: number[],
  periodic: boolean[],
  reach: number,
  tolerance: number,
) {
  let T = noise(cells);
  const capacity = noise(cells, 1).map(Math.fround);
  model.write(0, cells, T);
  model.write(2, cells, capacity);
  for (const rate of [0.05, 0.03, 0.07]) {
    model.launch(0, [rate]);
    const old = T;
    T = tabulate(cells, (point, dense) => {
      const around = point.flatMap((i, axis) => [point.with(axis, i - reach), point.with(axis, i + reach)]);
      const laplacian = around.reduce(
        (total, at) => total + valueAt(old, cells, periodic, at) - old[dense],
        0,
      );
      return old[dense] + rate * capacity[dense] * laplacian;
    });
  }
  expectClose(await model.read(0, cells), T, tolerance);
  expect((await model.finish()).fault).toBeUndefined();
}

const wrapsOf = (axes: string, cells: number[]): boolean[] =>
  cells.map((_, axis) => axes.includes("xyz"[axis]));

describe.each([
  ["f32", 2e-6],
  ["f64", 1e-13],
] as const)("diffusion in %s", (type, tolerance) => {
  test.each([
    { cells: [300], wraps: "", reach: 1, slabs: 1 },
    { cells: [1], wraps: "", reach: 1, slabs: 1 },
    { cells: [2], wraps: "x", reach: 5, slabs: 1 },
    { cells: [70, 9], wraps: "x", reach: 2, slabs: 1 },
    { cells: [1, 300], wraps: "xy", reach: 3, slabs: 1 },
    { cells: [33, 5, 6], wraps: "y", reach: 1, slabs: 1 },
    { cells: [1, 1, 200], wraps: "xz", reach: 1, slabs: 1 },
    { cells: [1, 2, 1], wraps: "xyz", reach: 3, slabs: 1 },
    { cells: [301], wraps: "x", reach: 2, slabs: 3 },
    { cells: [37, 75], wraps: "", reach: 1, slabs: 1 },
    { cells: [13, 6, 150], wraps: "x", reach: 1, slabs: 2 },
    { cells: [9, 4], wraps: "y", reach: 2, slabs: 2 },
    { cells: [5, 6, 11], wraps: "", reach: 2, slabs: 4 },
    { cells: [5, 6, 7], wraps: "xyz", reach: 1, slabs: 7 },
  ])(
    "$cells cells, periodic in $wraps, reach $reach, $slabs slabs",
    async ({ cells, wraps, reach, slabs }) => {
      const periodic = wrapsOf(wraps, cells);
      const set = diffusion(periodic, type, reach);
      for (const traits of Object.values(FORMS)) {
        const model = await open(set, cells, { slabs, traits });
        expect(model.layout.slabCount).toBe(slabs);
        await checkDiffusion(model, cells, periodic, reach, tolerance);
      }
    },
  );
});

test.each([
  { cells: [400, 2], cutAxis: 0 },
  { cells: [6, 90, 2], cutAxis: 1 },
  { cells: [90, 6, 2], cutAxis: 0 },
])(
  "$cells cells are cut across axis $cutAxis when a layer of the last does not fit",
  async ({ cells, cutAxis }) => {
    const periodic = cells.map(() => true);
    const model = await open(diffusion(periodic), cells, { heapBytes: 8000 });
    expect(model.layout.cutAxis).toBe(cutAxis);
    await checkDiffusion(model, cells, periodic, 1, 2e-6);
  },
);

describe.each([[[55, 53, 110]], [[500, 130]]])("two steps in a pass, on %j cells", (cells) => {
  const periodic = cells.map(() => false);
  const paired = () => open(diffusion(periodic), cells, { traits: { leastLarge: 1, pairs: true } });
  const needsThreads = () => gpu().device.limits.maxComputeInvocationsPerWorkgroup < 256;

  test("are right, and give the bits of two lone steps", async () => {
    if (needsThreads()) return expect(traitsOfCard(gpu()).pairs).toBe(false);
    const [together, apart] = [await paired(), await paired()];
    await checkDiffusion(together, cells, periodic, 1, 2e-6);
    apart.write(0, cells, noise(cells));
    apart.write(2, cells, noise(cells, 1));
    for (const rate of [0.05, 0.03, 0.07]) {
      apart.launch(0, [rate]);
      await apart.finish();
    }
    expect(apart.counts.dispatches - together.counts.dispatches).toBe(1);
    expectClose(await apart.read(0, cells), await together.read(0, cells), 0);
  });

  test.each([0, 1])("name the step %i in which a value overflows", async (step) => {
    if (needsThreads()) return expect(traitsOfCard(gpu()).pairs).toBe(false);
    const model = await paired();
    const point = cells.map((count) => count - 2);
    const peak = (height) => tabulate(cells, (each) => (String(each) === String(point) ? height : 0));
    model.write(0, cells, peak(step ? 1 : 1e20));
    model.write(2, cells, peak(1e20));
    for (let launch = 0; launch < 4; launch++) model.launch(0, [1]);
    expect((await model.finish()).fault).toEqual({ launch: step, output: 0, point });
  });
});

test("halos serve loads across corners", async () => {
  const [a, b] = buffersOf({ a: "f32", b: "f32" });
  const [cells, periodic] = [
    [4, 3, 6],
    [true, true, true],
  ];
  const set = setOf([a, b], periodic, [{ stores: [store(b, load(a, 1, -1, 2), centres(3))] }]);
  const model = await open(set, cells, { slabs: 3 });
  const values = noise(cells).map(Math.fround);
  model.write(0, cells, values);
  model.launch(0, []);
  const expected = tabulate(cells, ([i, j, k]) => valueAt(values, cells, periodic, [i + 1, j - 1, k + 2]));
  expectClose(await model.read(1, cells), expected, 0);
});

test.each([1, 3])("a box or a write leaves other points alone, with %i slabs", async (slabs) => {
  const [a] = buffersOf({ a: "f64" });
  const top: Box = [
    [1, N],
    [N, N],
  ];
  const set = setOf(
    [a],
    [false, false],
    [{ box: top, stores: [store(a, add(index(0, -3), index(1)), top)] }],
  );
  const model = await open(set, [5, 6], { slabs });
  model.write(
    0,
    [6, 7],
    tabulate([6, 7], () => 0.1),
  );
  model.launch(0, []);
  model.write(0, [2, 3], new Float32Array(6).fill(9));
  const expected = tabulate([6, 7], ([i, j]) => (i < 2 && j < 3 ? 9 : i >= 1 && j === 6 ? i + 3 : 0.1));
  expectClose(await model.read(0, [6, 7]), expected, 1e-15);
});

test("nodes beyond the last cell survive an exchange of halos", async () => {
  const [a, b] = buffersOf({ a: "f32", b: "f32" });
  const set = setOf([a, b], [false], [{ stores: [store(b, load(a, 1), centres(1))] }]);
  const model = await open(set, [6], { slabs: 3 });
  model.write(0, [7], Float32Array.of(1, 2, 3, 4, 5, 6, 7));
  model.launch(0, []);
  expect([...(await model.read(1, [6]))]).toEqual([2, 3, 4, 5, 6, 7]);
});

test("a line of more than 65,535 workgroups", async () => {
  const cells = [65_535 * 128 + 1000];
  const [a] = buffersOf({ a: "f32" });
  const model = await open(setOf([a], [false], [{ stores: [store(a, index(0), centres(1))] }]), cells);
  model.launch(0, []);
  expect(model.counts.dispatches).toBe(2);
  expect((await model.read(0, cells)).every((value, i) => value === i)).toBe(true);
});

test("one kernel writes 36 buffers and another reads them", async () => {
  const types = Array.from({ length: 36 }, (_, id) => [`f${id}`, id % 3 ? "f32" : "f64"] as const);
  const buffers = buffersOf(Object.fromEntries(types));
  const box = centres(2);
  const stores = buffers.map((buffer) => store(buffer, mul(constant(buffer.id + 1), index(1)), box));
  const folds = [fold(0, "sum", sum(buffers.map((buffer) => load(buffer, 0, 1))), box)];
  const model = await open(setOf(buffers, [false, true], [{ stores }, { folds }], 1), [7, 10], { slabs: 2 });
  model.launch(0, []);
  model.launch(1, []);
  expect((await model.finish()).slots[0]).toBe(666 * 45 * 7);
});

test("256³ cells with a wide buffer outgrow a binding, and are cut into slabs", async () => {
  const [a, b] = buffersOf({ a: "f64", b: "f32" });
  const [cells, box] = [[256, 256, 256], centres(3)];
  const fill = { stores: [store(a, add(index(0), mul(constant(256), index(2))), box)] };
  const shift = {
    stores: [store(b, load(a, 0, 0, 1), box)],
    folds: [fold(0, "sum", load(a, 0, 0, -1), box)],
  };
  const model = await open(setOf([a, b], [false, false, true], [fill, shift], 1), cells);
  expect(model.layout.slabCount).toBe(2);
  model.launch(0, []);
  model.launch(1, []);
  expect((await model.finish()).slots[0]).toBe((256 * 65_535 * 65_536) / 2);
  const values = await model.read(1, cells);
  expect(values.every((value, at) => value === (at & 255) + 256 * (((at >> 16) + 1) & 255))).toBe(true);
});
