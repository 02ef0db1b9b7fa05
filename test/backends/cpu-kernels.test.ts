import { beforeAll, describe, expect, test } from "vitest";
import { add, call, constant, div, mul, select, sub } from "../../src/compiler/ir/build.js";
import { ONE, ZERO } from "../../src/compiler/ir/expr.js";
import { N, type Box } from "../../src/compiler/ir/grid.js";
import { before } from "../../src/compiler/ir/kernel.js";
import { BackendError } from "../../src/runtime/backends/backend.js";
import { deviceFor, emptyCache, kernelsOf, noise, openCpu, placeOf, pointsOf } from "./cpu-harness.js";
import {
  buffersOf,
  centres,
  diffusion,
  fold,
  index,
  load,
  setOf,
  site,
  slot,
  store,
  uniform,
} from "./hand-kernels.js";

beforeAll(emptyCache);

const GRIDS = [
  [[1], [2], [3], [15], [16], [17], [32], [100], [70001]],
  [
    [1, 1],
    [2, 5],
    [16, 1],
    [48, 7],
    [255, 3],
    [20000, 2],
    [190, 181],
  ],
  [
    [1, 1, 1],
    [3, 2, 1],
    [50, 6, 7],
    [1, 200, 170],
    [33, 35, 31],
  ],
];

function diffuse(
  T: Float64Array,
  capacity: Float32Array,
  cells: number[],
  periodic: boolean[],
  reach: number,
): Float64Array<ArrayBuffer> {
  return Float64Array.from(pointsOf(cells), (point, place) => {
    let laplacian = 0;
    for (const [axis, count] of cells.entries()) {
      for (const shift of [-reach, reach]) {
        const at = periodic[axis] ? (point[axis] + shift + reach * count) % count : point[axis] + shift;
        laplacian += (at >= 0 && at < count ? T[placeOf(point.with(axis, at), cells)] : 0) - T[place];
      }
    }
    return T[place] + 0.0625 * capacity[place] * laplacian;
  });
}

describe.each(["js", "native"] as const)("%s", (name) => {
  test.each([
    [[false], "f32", 1],
    [[true], "f32", 19],
    [[true], "f64", 1],
    [[false, true], "f64", 3],
    [[true, false], "f32", 2],
    [[false, false, false], "f32", 1],
    [[true, true, true], "f32", 3],
  ] as [boolean[], "f32" | "f64", number][])(
    "diffuses: periodic %j, %s, reach %i",
    async (periodic, type, reach) => {
      const set = diffusion(periodic, type, reach);
      for (const cells of GRIDS[periodic.length - 1]) {
        const device = await deviceFor(name, set, cells);
        const capacity = noise(cells, 2);
        let expected = Float64Array.from(noise(cells));
        const room = cells.map((count) => count + 1);
        for (const buffer of [0, 1, 2]) device.write(buffer, room, noise(room).fill(NaN));
        device.write(0, cells, expected);
        device.write(2, cells, capacity);
        for (let step = 0; step < 3; step++) {
          device.launch(0, [0.0625]);
          expected = diffuse(expected, capacity, cells, periodic, reach);
        }
        const found = await device.read(0, cells);
        const error = expected.reduce((worst, value, at) => Math.max(worst, Math.abs(value - found[at])), 0);
        expect(error, cells.join()).toBeLessThan(type === "f32" ? 2e-6 : 1e-14);
        expect((await device.finish()).fault).toBeUndefined();
      }
    },
  );

  test("converts between precisions", async () => {
    const buffers = buffersOf({ float: "f32", double: "f64", η: "f32", eta: "f64" });
    const [a, b, narrow, wide] = buffers;
    const value = add(div(load(a, 0), load(b, 0)), mul(uniform(0), index(0, -2)));
    const stores = [store(narrow, value, centres(1)), store(wide, value, centres(1))];
    const kernels = [false, true].map((wide) => ({ wide, stores, uniformCount: 1 }));
    const device = await deviceFor(name, setOf(buffers, [false], kernels), [37]);
    const [as, bs] = [noise([37]), Float64Array.from(noise([37], 2), (x) => x / 3)];
    device.write(0, [37], as);
    device.write(1, [37], bs);
    for (const [kernel, round] of [Math.fround, (x: number) => x].entries()) {
      device.launch(kernel, [0.1]);
      const expected = bs.map((x, i) => round(round(as[i] / round(x)) + round(round(0.1) * (i - 2))));
      expect(await device.read(2, [37])).toEqual(Float32Array.from(expected));
      expect(await device.read(3, [37])).toEqual(expected);
    }
  });

  test.each([false, true])("folds over boxes, wide: %s", async (wide) => {
    const buffers = buffersOf({ a: "f32" });
    const term = sub(index(0), add(mul(constant(3), index(1)), constant(1000)));
    const boxes: Box[] = [
      [
        [0, N],
        [0, N],
      ],
      [
        [2, N - 3],
        [1, N - 1],
      ],
      [
        [N, N],
        [0, N - 1],
      ],
      [
        [0, N - 1],
        [0, 0],
      ],
      [
        [N - 2, N - 1],
        [N - 1, N - 1],
      ],
    ];
    const pairs = boxes.map((box, at) => [
      fold(2 * at, "sum", term, box),
      fold(2 * at + 1, "max", term, box),
    ]);
    const apart = boxes.map((box, at) => ({ wide, box, folds: pairs[at] }));
    const set = setOf(buffers, [false, false], [...apart, { wide, box: boxes[0], folds: pairs.flat() }], 10);
    for (const cells of [
      [1, 1],
      [4, 2],
      [16, 3],
      [301, 130],
    ]) {
      const expected = boxes.flatMap((box) => {
        const ends = box.map((range, axis) => range.map((at) => (at > N / 2 ? at - N + cells[axis] : at)));
        const terms = pointsOf(cells.map((count) => count + 1))
          .filter((point) => point.every((at, axis) => at >= ends[axis][0] && at <= ends[axis][1]))
          .map(([i, j]) => i - 3 * j - 1000);
        return [terms.reduce((a, b) => a + b, 0), Math.max(...terms)];
      });
      for (const launches of [[0, 1, 2, 3, 4], [5]]) {
        const device = await deviceFor(name, set, cells);
        for (const kernel of launches) device.launch(kernel, []);
        expect(await device.finish()).toEqual({ slots: Float64Array.from(expected), fault: undefined });
      }
    }
  });

  test("sets slots together, and passes them to later kernels over many batches", async () => {
    const buffers = buffersOf({ a: "f32" });
    const sets = [
      { slot: 0, value: add(slot(1), uniform(0)), site },
      { slot: 1, value: slot(0), site },
    ];
    const fill = { stores: [store(buffers[0], slot(0), centres(1))] };
    const set = setOf(buffers, [false], [{ wide: true, box: [], sets, uniformCount: 1 }, fill], 2);
    const device = await deviceFor(name, set, [40000]);
    for (let step = 0; step < 10001; step++) device.launch(0, [0.5]);
    device.launch(1, []);
    expect([...(await device.finish()).slots]).toEqual([2500.5, 2500]);
    expect(new Set(await device.read(0, [40000]))).toEqual(new Set([2500.5]));
  });

  test("reports the lowest point of the earliest fault, where it counts", async () => {
    const buffers = buffersOf({ a: "f32", b: "f32" });
    const [a, b] = buffers;
    const inner: Box = [
      [1, N - 1],
      [0, N - 1],
      [0, N - 1],
    ];
    const inverse = div(ONE, load(a, 0, 0, 0));
    const kernels = [
      { stores: [store(b, ONE, centres(3)), store(a, inverse, inner)] },
      { stores: [store(b, ONE, centres(3))], folds: [fold(0, "max", sub(ZERO, inverse), inner)] },
      { wide: true, stores: [store(b, mul(constant(1e38), mul(index(1), index(2))), centres(3))] },
    ];
    const cells = [40, 30, 50];
    const values = noise(cells);
    for (const point of [
      [0, 0, 0],
      [38, 7, 3],
      [39, 7, 3],
      [2, 29, 3],
      [1, 0, 49],
    ])
      values[placeOf(point, cells)] = 0;
    const faults = [
      { output: 1, point: [38, 7, 3] },
      { output: 1, point: [38, 7, 3] },
      { output: 0, point: [0, 4, 1] },
    ];
    for (const [kernel, fault] of faults.entries()) {
      const device = await deviceFor(name, setOf(buffers, [false, false, false], kernels, 1), cells);
      device.write(0, cells, noise(cells));
      device.launch(0, []);
      expect((await device.finish()).fault).toBeUndefined();
      device.write(0, cells, values);
      for (const next of [kernel, 2, 0]) device.launch(next, []);
      expect((await device.finish()).fault).toEqual({ launch: 1, ...fault });
    }
  });

  test("computes the same bits at the sides as inside", async () => {
    const buffers = buffersOf({ a: "f32" });
    const choice = select(before(0, 1), ZERO, constant(0.1));
    const value = call("sqrt", sub(mul(choice, constant(0.3)), constant(0.03 - 1e-8)));
    const kernel = { stores: [store(buffers[0], select(before(0, 1), ZERO, value), centres(1))] };
    const device = await deviceFor(name, setOf(buffers, [false], [kernel]), [70]);
    device.launch(0, []);
    expect(new Set((await device.read(0, [70])).slice(1)).size).toBe(1);
  });

  test("loads a model with no grid", async () => {
    const device = await deviceFor(name, setOf([], [], []), []);
    expect(await device.finish()).toEqual({ slots: new Float64Array(), fault: undefined });
  });

  test("refuses a grid that cannot fit", async () => {
    const [backend, set, cells] = [await openCpu(name), diffusion([false, false, false]), [1e5, 1e5, 1e5]];
    expect(backend.bytesNeeded(set.plan, cells) / 12e15).toBeCloseTo(1, 2);
    await expect(backend.load(kernelsOf(set), cells)).rejects.toThrow(BackendError);
  });
});
