// Random formulas over the whole range of f32, against JavaScript's f64. Sums have terms of one sign, and an exponential
// takes only a stored value, so no formula is ill-conditioned, and any gap is a matter of range.
import fc from "fast-check";
import { expect, test } from "vitest";
import { startModel } from "../support/model.js";
import { runs } from "./runs.js";

type Point = Record<string, number>;

interface Formula {
  text: string;
  /** NaN if any step leaves the range of f64, which is then no judge. */
  value: (at: Point) => number;
}

const POINTS = 48;
const [SIZES, POWERS] = [
  ["a", "b", "c"],
  ["p", "q"],
];
const PARAMS = { tiny: 1e-45, huge: 1e50, n: 3.5 };
const held = (value: number): number => (Math.abs(Math.log10(Math.abs(value))) < 300 ? value : NaN);

function applied(text: string, parts: Formula[], work: (...values: number[]) => number): Formula {
  return {
    text: `(${text.replace(/\$(\d)/g, (_, index) => parts[index].text)})`,
    value: (at) => held(work(...parts.map((part) => part.value(at)))),
  };
}
const named = (name: string): Formula => ({ text: name, value: (at) => at[name] });

const OF_POWERS: Record<string, (x: number) => number> = {
  "exp($0)": Math.exp,
  "exp(-$0)": (x) => Math.exp(-x),
  "cosh($0)": Math.cosh,
  "abs(sinh($0))": (x) => Math.abs(Math.sinh(x)),
};
const OPERATIONS: Record<string, (x: number, y: number, z: number) => number> = {
  "$0 * $1": (x, y) => x * y,
  "$0 / $1": (x, y) => x / y,
  "$0 + $1": (x, y) => x + y,
  "$0 * $1 / $2": (x, y, z) => held(x * y) / z,
  "1 / (1 / $0 + 1 / $1)": (x, y) => 1 / (1 / x + 1 / y),
  "$0 / (1 + $0)": (x) => x / (1 + x),
  "min($0, $1)": (x, y) => Math.min(x, y),
  "-min(-$0, -$1)": (x, y) => Math.max(x, y),
  "$0^2": (x) => x ** 2,
  "$0^-3": (x) => 1 / held(x ** 3),
  "$0^n": (x) => x ** PARAMS.n,
  "$0^(1 / n - 1)": (x) => x ** (1 / PARAMS.n - 1),
  "sqrt($0)": (x) => Math.sqrt(x),
  "norm(($0, $1))": (x, y) => Math.hypot(x, y),
  "log(3 + $0)": (x) => Math.log(3 + x),
  "1 + abs(log($0))": (x) => 1 + Math.abs(Math.log(x)),
  "tanh($0)": (x) => Math.tanh(x),
  "atan2($0, $1)": (x, y) => Math.atan2(x, y),
  "if $0 < 1.37 * $1 then $2 else $0": (x, y, z) => (x < held(1.37 * y) ? z : y ? x : NaN),
};

const leaf = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...SIZES).map(named) },
  fc.constantFrom("tiny", "huge").map(named),
  fc.constantFrom(1e-30, 0.5, 1e12).map((value) => ({ text: String(value), value: () => value })),
  {
    weight: 3,
    arbitrary: fc
      .tuple(fc.constantFrom(...Object.entries(OF_POWERS)), fc.constantFrom(...POWERS))
      .map(([[text, work], name]) => applied(text, [named(name)], work)),
  },
);
const formula = (depth: number): fc.Arbitrary<Formula> => {
  const part = depth > 1 ? fc.oneof(leaf, formula(depth - 1), formula(depth - 1)) : leaf;
  return fc
    .tuple(fc.constantFrom(...Object.entries(OPERATIONS)), part, part, part)
    .map(([[text, work], ...parts]) => applied(text, parts.slice(0, work.length), work));
};

const within = (limit: number): fc.Arbitrary<number> =>
  fc.noBias(fc.integer({ min: -1000, max: 1000 })).map((share) => (limit * share) / 1000 + 0.01);
const point = fc.record({
  ...Object.fromEntries(SIZES.map((name) => [name, within(34).map((decades) => Math.fround(10 ** decades))])),
  ...Object.fromEntries(POWERS.map((name) => [name, within(250).map(Math.fround)])),
}) as fc.Arbitrary<Point>;

const [LEAST, MOST] = [1e-30, 1e30];

async function expectAgreement(
  formulas: Formula[],
  points: Point[],
  isInLoop: boolean,
  options: object,
): Promise<void> {
  const results = formulas.map(({ text }, index) => `f${index} = clamp(${text}, ${LEAST}, ${MOST})`);
  const model = await startModel(
    [
      ...Object.entries(PARAMS).map(([name, value]) => `param ${name} = ${value}`),
      `grid { x: 0 .. 1, cells: ${POINTS} }`,
      ...[...SIZES, ...POWERS, ...formulas.map((_, index) => `f${index}`)].map((name) => `field ${name} = 1`),
      ...(isInLoop ? ["evolve to 1 by 1 {", ...results, "}"] : results),
    ].join("\n"),
    options,
  );
  try {
    for (const name of [...SIZES, ...POWERS])
      await model.write(
        name,
        Float64Array.from(points, (at) => at[name]),
      );
    const stop = await model.run().then(
      () => undefined,
      (error: Error) => error.message,
    );
    if (stop) {
      // Only a formula that is too much for f64 too may stop the run.
      const [, index, cell] = /`f(\d+)` is not finite.*point (\d+)/.exec(stop) ?? [];
      return expect(formulas[Number(index)]?.value({ ...points[Number(cell)], ...PARAMS }), stop).toBeNaN();
    }
    for (const [index, { text, value }] of formulas.entries()) {
      const { values } = await model.read(`f${index}`);
      const errors = points.map((at, cell) => {
        const exact = Math.min(Math.max(value({ ...at, ...PARAMS }), LEAST), MOST);
        return Number.isNaN(exact) ? 0 : Math.abs(values[cell] / exact - 1);
      });
      const worst = Math.max(...errors);
      expect(worst, `${text} at ${JSON.stringify(points[errors.indexOf(worst)])}`).toBeLessThan(1e-3);
    }
  } finally {
    model.dispose();
  }
}

test.each([
  { backend: "js", precision: "f32", models: 10, count: 10 },
  { backend: "native", precision: "f32", models: 1, count: 12 },
  { backend: "gpu", precision: "f32", models: 1, count: 4 },
  { backend: "gpu", precision: "f64", models: 1, count: 1 },
])(
  "on $backend in $precision, no formula loses its result to the range of f32",
  ({ models, count, ...options }) => {
    const exactly = (length: number) => ({ minLength: length, maxLength: length });
    const agrees = fc.asyncProperty(
      fc.array(formula(3), exactly(count)),
      fc.array(point, exactly(POINTS)),
      fc.boolean(),
      (formulas, points, isInLoop) => expectAgreement(formulas, points, isInLoop, options),
    );
    // Shrinking would compile hundreds of models.
    return fc.assert(agrees, { ...runs(models), endOnFailure: true });
  },
);
