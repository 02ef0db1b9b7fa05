import { describe, expect, test } from "vitest";
import {
  add,
  and,
  call,
  compare,
  constant,
  div,
  hashOf,
  mul,
  neg,
  not,
  or,
  select,
  sub,
  sum,
} from "../../src/compiler/ir/build.js";
import { ONE } from "../../src/compiler/ir/expr.js";
import type { FunctionName } from "../../src/compiler/ir/functions.js";
import type { Expr } from "../../src/compiler/ir/graph.js";
import { N, type Box } from "../../src/compiler/ir/grid.js";
import { hash, MATH } from "../../src/contract/math.js";
import { backendOn } from "../../src/runtime/backends/gpu/backend-on.js";
import { shaderAlone } from "../../src/runtime/backends/gpu/schedule/bundles.js";
import { expectClose, FORMS, kernelsOf, noise, tabulate, useGpu } from "./gpu-support.js";
import { buffersOf, centres, fold, index, load, setOf, site, slot, store, uniform } from "./hand-kernels.js";

const { gpu, open } = useGpu();
const line = centres(1);
const WAYS = Object.keys(FORMS).flatMap((form) => [1, 3].map((slabs) => [form, slabs] as const));

describe.each([
  { wide: false, type: "f32", tolerance: 2e-6 },
  { wide: true, type: "f64", tolerance: 1e-12 },
] as const)("in $type", ({ wide, type, tolerance }) => {
  async function evaluate(
    build: (a: Expr, b: Expr) => Expr[],
    left: ArrayLike<number>,
    right: ArrayLike<number>,
  ) {
    const names = Array.from({ length: 12 }, (_, id) => [`f${id}`, type]);
    const [a, b, ...results] = buffersOf(Object.fromEntries(names));
    const stores = build(load(a, 0), load(b, 0)).map((value, at) => store(results[at], value, line));
    const cells = [left.length];
    const model = await open(setOf([a, b, ...results], [false], [{ wide, stores }]), cells);
    model.write(0, cells, Float64Array.from(left));
    model.write(1, cells, Float64Array.from(right));
    model.launch(0, []);
    return Promise.all(stores.map(({ buffer }) => model.read(buffer.id, cells)));
  }

  test("operators keep their grouping", async () => {
    const [left, right] = [noise([50]), noise([50], 4)];
    const results = await evaluate(
      (a, b) => [
        sub(a, sub(b, div(constant(-0.1), mul(a, b)))),
        neg(mul(add(a, b), sub(a, constant(-3)))),
        select(
          and(or(compare("lt", a, b), compare("eq", a, a)), not(compare("le", add(a, ONE), mul(b, b)))),
          a,
          b,
        ),
      ],
      left,
      right,
    );
    const formulas: ((a: number, b: number) => number)[] = [
      (a, b) => a - (b + 0.1 / (a * b)),
      (a, b) => -(a + b) * (a + 3),
      (a, b) => (a + 1 > b * b ? a : b),
    ];
    formulas.forEach((formula, at) =>
      expectClose(
        results[at],
        left.map((a, i) => formula(a, right[i])),
        tolerance,
      ),
    );
  });

  const names = Object.keys(MATH) as FunctionName[];
  test.each([0, 1, 2, 3].map((part) => [names.filter((_, at) => at % 4 === part)]))("%j", async (some) => {
    const [left, right] = [
      [0.25, 0.5, 0.875],
      [0.75, 2.5, 0.375],
    ];
    const reference = (name: FunctionName) => MATH[name] as (...values: number[]) => number;
    const operands = <T>(name: FunctionName, both: T[]): T[] => both.slice(0, reference(name).length);
    const results = await evaluate(
      (a, b) => some.map((name) => call(name, ...operands(name, [a, b]))),
      left,
      right,
    );
    for (const [at, name] of some.entries()) {
      expectClose(
        results[at],
        left.map((a, i) => reference(name)(...operands(name, [a, right[i]]))),
        tolerance,
      );
    }
  });

  test("min and max pass on a NaN from either side", async () => {
    const results = await evaluate((a, b) => [call("min", a, b), call("max", a, b)], [NaN, 1], [1, NaN]);
    expect(results.flatMap((values) => [...values])).toEqual([NaN, NaN, NaN, NaN]);
  });

  test("hash matches the host's bit for bit", async () => {
    const awkward = [
      0,
      -1,
      2.75,
      -2.75,
      2 ** 24 + 1,
      -(2 ** 30) - 3,
      2 ** 25 - 0.5,
      2 ** 31,
      -(2 ** 31),
      1e30,
      -1e30,
      NaN,
    ];
    const counters = wide ? awkward : awkward.map(Math.fround);
    const [result] = await evaluate((a) => [hashOf([constant(7), a, index(0, -2)])], counters, counters);
    expect([...result]).toEqual(counters.map((counter, i) => hash(7, counter, i - 2)));
  });

  test.each(WAYS)("16 folds and a store, %s, with %i slabs", async (form, slabs) => {
    const [a, b] = buffersOf({ a: type, b: type });
    const cells = [301, 203];
    const boxFrom = (first: number): Box => [
      [first, N - 1],
      [0, N - 1],
    ];
    const folds = Array.from({ length: 16 }, (_, at) =>
      fold(15 - at, at % 2 ? "max" : "sum", neg(load(a, 0, 0)), boxFrom(at < 14 ? 20 * at : 400)),
    );
    const set = setOf(
      [a, b],
      [false, false],
      [{ wide, folds, stores: [store(b, load(a, 0, 0), centres(2))] }],
      16,
    );
    const model = await open(set, cells, { slabs, traits: FORMS[form] });
    const values = noise(cells);
    model.write(0, cells, values);
    model.launch(0, []);
    const { slots, fault } = await model.finish();
    const expected = folds.map((_, at) => {
      const terms = values.filter((_, dense) => at < 14 && dense % 301 >= 20 * at);
      return at % 2 ? -terms.reduce((x, y) => Math.min(x, y), Infinity) : -terms.reduce((x, y) => x + y, 0);
    });
    expectClose(slots.toReversed(), expected, tolerance / 10);
    expect(fault).toBeUndefined();
    expectClose(await model.read(1, cells), values, tolerance);
    model.launch(0, []);
    expect((await model.finish()).slots).toEqual(slots);
  });

  test("sets read every slot before they write any, and kernels see the result", async () => {
    const [a] = buffersOf({ a: type });
    const sets = (...values: Expr[]) => values.map((value, slot) => ({ slot, value, site }));
    const kernels = [
      { wide, box: [], sets: sets(uniform(0), uniform(1), uniform(2)), uniformCount: 3 },
      { wide, box: [], sets: sets(slot(1), div(slot(0), slot(1))) },
      { wide, stores: [store(a, mul(slot(1), index(0)), line)] },
    ];
    const model = await open(setOf([a], [false], kernels, 3), [3]);
    model.launch(0, [0.1, 0.3, -Infinity]);
    model.launch(1, []);
    model.launch(2, []);
    expectClose((await model.finish()).slots, [0.3, 1 / 3, -Infinity], tolerance);
    expectClose(await model.read(0, [3]), [0, 1 / 3, 2 / 3], tolerance);
  });

  test.each(WAYS)(
    "a fault names the earliest launch, its output and its point, %s, with %i slabs",
    async (form, slabs) => {
      const [a, b] = buffersOf({ a: type, b: type });
      const box = centres(2);
      const inner: Box = [
        [1, N - 1],
        [0, N - 1],
      ];
      const pole = (at: Expr): Expr => div(ONE, sub(add(index(0), mul(constant(10), index(1))), at));
      const stores = [store(a, div(ONE, index(0)), inner), store(b, pole(uniform(0)), box)];
      const folds = [fold(0, "max", div(ONE, index(0)), inner), fold(1, "max", neg(pole(uniform(1))), box)];
      const set = setOf([a, b], [false, false], [{ wide, stores, folds, uniformCount: 2 }], 2);
      for (const [uniforms, output] of [
        [[83, -1], 1],
        [[-1, 83], 3],
      ] as const) {
        const model = await open(set, [10, 9], { slabs, traits: FORMS[form] });
        model.launch(0, [-1, -1]);
        expect((await model.finish()).fault).toBeUndefined();
        model.launch(0, [...uniforms]);
        model.launch(0, [2, 2]);
        expect((await model.finish()).fault).toEqual({ launch: 1, output, point: [3, 8] });
      }
    },
  );
});

test("both kinds of kernel touch both kinds of buffer, in place", async () => {
  const [single, pair] = buffersOf({ single: "f32", pair: "f64" });
  const stores = [store(single, load(pair, 0), line), store(pair, add(load(single, 0), load(pair, 0)), line)];
  const model = await open(setOf([single, pair], [false], [{ wide: true, stores }, { stores }]), [1]);
  model.write(0, [1], Float32Array.of(1));
  model.write(1, [1], Float64Array.of(0.1));
  model.launch(0, []);
  const afterWide = [model.read(0, [1]), model.read(1, [1])];
  model.launch(1, []);
  const { fround } = Math;
  expect(await afterWide[0]).toEqual(Float32Array.of(0.1));
  expectClose(await afterWide[1], [1.1], 1e-14);
  expect(await model.read(1, [1])).toEqual(Float64Array.of(fround(fround(0.1) + fround(1.1))));
});

test("folds over an empty box are zero and minus infinity", async () => {
  const [a] = buffersOf({ a: "f32" });
  const box: Box = [[1, N - 2]];
  const folds = [fold(0, "sum", ONE, box), fold(1, "max", ONE, box)];
  const model = await open(setOf([a], [false], [{ box, folds }], 2), [1]);
  model.launch(0, []);
  expect([...(await model.finish()).slots]).toEqual([0, -Infinity]);
});

test("400 uniforms", async () => {
  const [a] = buffersOf({ a: "f32" });
  const values = [...tabulate([400], ([i]) => i)];
  const stores = [store(a, sum(values.map((i) => mul(constant(i % 7), uniform(i)))), line)];
  const model = await open(setOf([a], [false], [{ stores, uniformCount: 400 }]), [1]);
  for (let launch = 0; launch < 300; launch++) model.launch(0, values);
  expect((await model.read(0, [1]))[0]).toBe(values.reduce((total, i) => total + i * (i % 7), 0));
});

test("any field name is safe, and shows in the shader with its source line", async () => {
  const names = ["loop", "wide", "real_min", "V.x", "V_x", "η", "heap", "__", "a_xp1", "a"];
  const buffers = buffersOf(Object.fromEntries(names.map((name) => [name, "f32"])));
  const stores = buffers.map((buffer) => store(buffer, add(load(buffer, 0), constant(buffer.id)), line));
  const set = setOf(buffers, [false], [{ stores }]);
  expect(shaderAlone(kernelsOf(set), 0)).toMatch(/\/\/ hand.geo:1: T = by hand\n[^]*let eta_here = /);
  const model = await open(set, [1]);
  model.launch(0, []);
  for (const { id } of buffers) expect((await model.read(id, [1]))[0]).toBe(id);
});

test("a sum of a million f32 terms stays accurate when scheduled as for hardware", async () => {
  const [a] = buffersOf({ a: "f32" });
  const cells = [100, 101, 102];
  const set = setOf(
    [a],
    [false, false, false],
    [{ folds: [fold(0, "sum", load(a, 0, 0, 0), centres(3))] }],
    1,
  );
  const model = await backendOn({ ...gpu(), software: false }).load(kernelsOf(set), cells);
  const values = noise(cells).map(Math.fround);
  model.write(0, cells, values);
  model.launch(0, []);
  expectClose((await model.finish()).slots, [values.reduce((x, y) => x + y)], 2e-8);
  model.dispose();
});
