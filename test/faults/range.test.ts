// Intermediates that leave the range of f32. Each expected value is the same formula in JavaScript's f64.
import { describe, expect, test } from "vitest";
import { nodesOf } from "../../src/compiler/ir/expr.js";
import { expressionsOfKernel } from "../../src/compiler/ir/kernel.js";
import { expectNear } from "../numerics/measure.js";
import { BACKENDS, compileText, runFile, runModel } from "../support/model.js";

const GRID = "grid { x: 0 .. 1, cells: 4 }";
const CENTRES = [0.125, 0.375, 0.625, 0.875];
const mean = (of: (x: number) => number): number => CENTRES.reduce((sum, x) => sum + of(x), 0) / 4;

test.each(["cold_creep", "extreme_squares"])("%s meets its assertions", (name) =>
  expect(runFile(`test/faults/models/${name}.geo`)).resolves.toBeDefined(),
);

describe.each(BACKENDS)("on %s", (backend) => {
  test("reductions take terms that are out of range", async () => {
    const { reports } = await runModel(
      `${GRID}
      field tiny = 1e-24 * (1 + x)
      field huge = 1 / tiny
      field z = 400 * (x - 0.4)
      var power = mean(huge^2)
      field unit = huge / sqrt(power)
      report rms = sqrt(mean(tiny^2)), least = min(tiny^2), log_sum = log(sum(exp(z))), unit = max(unit)`,
      { backend },
    );
    expectNear(reports.rms, 1e-24 * Math.sqrt(mean((x) => (1 + x) ** 2)), 1e-5);
    expectNear(reports.least, 1.125e-24 ** 2, 1e-5);
    expectNear(reports.log_sum, Math.log(4 * mean((x) => Math.exp(400 * (x - 0.4)))), 1e-5);
    expectNear(reports.unit, 1 / 1.125 / Math.sqrt(mean((x) => (1 + x) ** -2)), 1e-5);
  });

  test("so do equations, and a wide field", async () => {
    const { reports } = await runModel(
      `use time
      ${GRID}
      field a = 1e-24 * (1 + x)
      field T = 550 + 1000 * x
      field u = 0
      field v = 0
      wide field size = norm((3 * a, 4 * a))
      evolve to 1 by 1 {
        solve u with time.euler { ddt(u) = 2 * a * a / (a + 3 * a) }
        solve v with time.euler { ddt(v) = min((1e-15 / (1e30 * exp(-130000 / T)))^(1 / 3.5), 1e20) }
      }
      report u = max(u), v = max(v), size = min(size)`,
      { backend },
    );
    expectNear(reports.u, 1.875e-24 / 2, 1e-5);
    expectNear(reports.v, (1e-45 * Math.exp(130000 / 675)) ** (1 / 3.5), 1e-4);
    expectNear(reports.size, 5 * 1.125e-24, 1e-5);
  });

  test("a stored value that was flushed stops the formula that needs it", () =>
    expect(
      runModel(
        `${GRID}
        field T = 300 + 3000 * x
        field rate = exp(-90000 / T)
        field eta = min((1e-15 / rate)^(1 / 3.5), 1e32)`,
        { backend },
      ),
    ).rejects.toThrow(/a value of `rate` that was too small for f32.*x = 0\.125.*field eta/s));
});

test("a field that dies away, or a param that is set far from its default, is followed in a loop", async () => {
  const { reports } = await runModel(
    `param factor = 1
    param start = 1
    ${GRID}
    field a = 1 + x
    field b = start
    field c = 0
    evolve to 80 by 1 {
      a /= 2
      c = factor * b
      report rms = sqrt(mean(a^2))
    }
    report c = max(c)`,
    { set: { factor: 1e-50, start: 1e30 } },
  );
  expectNear(reports.rms, 2 ** -80 * Math.sqrt(mean((x) => (1 + x) ** 2)), 1e-5);
  expectNear(reports.c, 1e-20, 1e-5);
});

test("a slow decay by an exponential keeps its remainder", async () => {
  const { reports } = await runModel(`${GRID}
    field amount = 1
    field rate = 1e-9
    evolve to 2000 by 1 { amount *= exp(-dt * rate) / (1 + dt * rate * amount) }
    report lost = max(1 - amount)`);
  expectNear(reports.lost, 4e-6, 1e-3);
});

test("the tail of erfc meets an exponential", async () => {
  const { reports } = await runModel(`${GRID}\nfield z = 20\nreport scaled = max(exp(z^2) * erfc(z))`);
  // Laplace's continued fraction.
  const fraction = [6, 5, 4, 3, 2, 1].reduce((rest, k) => 20 + k / 2 / rest, 20);
  expectNear(reports.scaled, 1 / (Math.sqrt(Math.PI) * fraction), 1e-4);
});

test.each([
  [
    "a result in a loop",
    "field a = 1e-24\nfield b = 0\nevolve to 1 by 1 { b = a * a }",
    {},
    /`b` is too small/,
  ],
  [
    "a field",
    "field a = 1e-24\nfield square = a * a * x",
    {},
    /`square` is too small for f32 at every point/,
  ],
  ["a wide field on the GPU", "wide field a = 1e-50 * x", { backend: "gpu" }, /`a` is too small/],
  [
    "a sum over cells",
    "use fe\nfield a in fe.Q1 = 1e-24 * x\nreport l2 = sqrt(integral(a^2))",
    {},
    /a part of this/,
  ],
])("%s that is flushed everywhere stops the run", (_, text, options, message) =>
  expect(runModel(`${GRID}\n${text}`, options)).rejects.toThrow(message),
);

test("an underflow that changes nothing does not", async () => {
  const { reports, warnings } = await runModel(`${GRID}
    wide field held = 1e-50 * x
    field bell = exp(-(x / 0.05)^2)
    field rate = exp(-90000 / (300 + 3000 * x))
    field capped = min(1 / rate, 1e25)
    field start = 1e-50
    start += 1
    report capped = max(capped), root = max(sqrt(bell) * bell), held = max(held)`);
  expectNear(reports.capped, 1e25, 1e-6);
  expectNear(reports.root, Math.exp(-1.5 * 2.5 ** 2), 1e-5);
  expectNear(reports.held, 0.875e-50, 1e-6);
  expect(warnings).toEqual([]);
});

test("stencils, and bells in space and time, cost nothing more", () => {
  const text = `use time
    ${GRID}
    field T = exp(-(x / 0.05)^2)
    field k = 1 + x
    field q = 0
    boundary T { all: T = 0 }
    boundary k { all: k = 1 }
    evolve to 1 by 0.001 {
      q = k * exp(-((x - t) / 0.01)^2)
      solve T with time.rk4 { k * ddt(T) = div(k * T * grad(T)) + k * exp(-(x / 0.01)^2 - (t / 0.01)^2) }
    }`;
  const sizes = (skip: string[]): number[] =>
    compileText(text, { skip }).program!.kernels.map((kernel) => nodesOf(expressionsOfKernel(kernel)).length);
  expect(sizes([])).toEqual(sizes(["extremes", "flushes", "peaks", "range"]));
});
