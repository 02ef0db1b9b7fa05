// The host's scalar arithmetic as the device does it, which must give JavaScript's very bits.
import fc from "fast-check";
import { expect, test } from "vitest";
import { MATH } from "../../src/contract/math.js";
import { LateArithmetic } from "../../src/runtime/run/ahead/late.js";
import { useGpu } from "./gpu-support.js";
import { buffersOf, centres, load, setOf, store } from "./hand-kernels.js";

const { open } = useGpu();

const EDGES = [
  0,
  -0,
  1,
  -1,
  0.5,
  2.5,
  -3.5,
  1 + 2 ** -52,
  2 ** 52 - 0.5,
  5e-324,
  2 ** -1022,
  2 ** -149,
  1.7e308,
  3.4028235e38,
  Infinity,
  -Infinity,
  NaN,
];
const any = fc.oneof(
  fc.double(),
  fc.double({ min: -100, max: 100 }),
  fc.integer().map((each) => each / 7e5),
);
const close = fc
  .tuple(any, fc.integer({ min: -4, max: 4 }))
  .map(([a, ulps]) => [a, -a * (1 + ulps * 2 ** -52)]);
const PAIRS = [
  ...EDGES.flatMap((a) => EDGES.map((b) => [a, b])),
  ...fc.sample(fc.oneof(fc.tuple(any, any), close), { seed: 19, numRuns: 350 }),
];

const { sqrt, abs, max, min, floor, ceil, round, sign, mod } = MATH;
const OPERATIONS = {
  ...{ sqrt, abs, max, min, floor, ceil, round, sign, mod },
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  eq: (a, b) => Number(a === b),
  single: (a) => Math.fround(a),
};

test.for(Object.keys(OPERATIONS))("%s", async (name) => {
  const [a, b] = buffersOf({ a: "f32", b: "f32" });
  const set = setOf([a, b], [false], [{ stores: [store(b, load(a, 0), centres(1))] }]);
  const device = (await open(set, [4], { traits: { lookahead: 1 } })).lookAhead()!;
  const late = new LateArithmetic(device);
  const cases = PAIRS.map((pair) => pair.slice(0, OPERATIONS[name].length));
  const places = cases.map((operands) =>
    late.registerOf(late.apply(name, ...operands.map((each) => late.leaf(device.constant(each))))),
  );
  const { registers } = await device.end();
  const wrong = cases.filter(
    (operands, at) => !Object.is(registers[places[at]], OPERATIONS[name](...operands)),
  );
  expect(wrong).toEqual([]);
});
