import { beforeAll, expect, test } from "vitest";
import { call, hashOf } from "../../src/compiler/ir/build.js";
import { applyFunction, type FunctionName } from "../../src/compiler/ir/functions.js";
import type { KernelSet } from "../../src/compiler/ir/kernel.js";
import { hash, MATH } from "../../src/contract/math.js";
import { deviceFor, emptyCache, type CpuName } from "./cpu-harness.js";
import { buffersOf, centres, load, setOf, store } from "./hand-kernels.js";

beforeAll(emptyCache);

const NAMES = [...(Object.keys(MATH) as FunctionName[]), "hash" as const];
const BINARY = ["atan2", "pow", "min", "max", "mod", "hash", "scalbn"];
const EXACT = ["abs", "sign", "floor", "ceil", "round", "sqrt", "min", "max", "hash"];
const SAMPLES = [-3e9, -7.5, -2, -0.5, -0.25, -0, 0, 0.49999997, 0.5, 0.875, 1.5, 2.5, 3, 8388609, 3e9].map(
  Math.fround,
);
const PAIRS = SAMPLES.flatMap((a) => SAMPLES.map((b) => [a, b]));

function functionsIn(type: "f32" | "f64"): KernelSet {
  const buffers = buffersOf({ a: type, b: type, result: type });
  const kernels = NAMES.map((name) => {
    const args = buffers.slice(0, BINARY.includes(name) ? 2 : 1).map((buffer) => load(buffer, 0));
    const value = name === "hash" ? hashOf(args) : call(name, ...args);
    return { wide: type === "f64", stores: [store(buffers[2], value, centres(1))] };
  });
  return setOf(buffers, [false], kernels);
}

const CASES = (["js", "native"] as CpuName[]).flatMap(
  (name) =>
    [
      [name, "f32"],
      [name, "f64"],
    ] as const,
);

test.each(CASES)("%s has every function in %s", async (backend, type) => {
  const set = functionsIn(type);
  const round = type === "f32" ? Math.fround : (x: number) => x;
  for (const [kernel, name] of NAMES.entries()) {
    const exact = ([a, b]: number[]): number => {
      if (name === "mod") return round(a - round(b * Math.floor(round(a / b))));
      return round(name === "hash" ? hash(a, b) : applyFunction(name, [a, b]));
    };
    const pairs = PAIRS.filter((pair) => Number.isFinite(exact(pair)));
    const device = await deviceFor(backend, set, [pairs.length]);
    for (const at of [0, 1])
      device.write(
        at,
        [pairs.length],
        Float64Array.from(pairs, (pair) => pair[at]),
      );
    device.launch(kernel, []);
    const found = await device.read(2, [pairs.length]);
    if (EXACT.includes(name)) expect([...found], name).toEqual(pairs.map(exact));
    for (const [at, pair] of pairs.entries()) {
      const tolerance = (type === "f32" ? 5e-7 : 1e-15) * Math.abs(exact(pair)) + 1e-37;
      expect(Math.abs(found[at] - exact(pair)), `${name}(${pair})`).toBeLessThan(tolerance);
    }
  }
});

test.each(CASES)("%s passes a NaN through min and max in %s", async (backend, type) => {
  const set = functionsIn(type);
  for (const name of ["min", "max"] as const) {
    for (const buffer of [0, 1]) {
      const device = await deviceFor(backend, set, [3]);
      device.write(buffer, [3], Float32Array.of(1, NaN, -1));
      device.launch(NAMES.indexOf(name), []);
      expect((await device.finish()).fault).toEqual({ launch: 0, output: 0, point: [1] });
    }
  }
});
