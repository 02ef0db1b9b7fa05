// The passes that save arithmetic, and what they must leave exact.
import { expect, test } from "vitest";
import { nodesOf } from "../../src/compiler/ir/expr.js";
import { expressionsOfKernel } from "../../src/compiler/ir/kernel.js";
import { BACKENDS, compileText, runModel } from "../support/model.js";

const cube = (z) => `grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, z: 0 .. ${z} periodic, cells: 5 }`;

/** In the last kernel that writes `u`. */
function operationsOf(text) {
  const kernel = compileText(text).program.kernels.findLast(({ name }) => name.endsWith("_u"));
  const counts = { add: 0, sub: 0, mul: 0, div: 0 };
  for (const { op } of nodesOf(expressionsOfKernel(kernel))) if (op in counts) counts[op]++;
  return counts;
}

test("an explicit update adds up its neighbours, and a residual keeps its differences", () => {
  const start = `${cube(1)}\nfield u = x\nfield v = y\nevolve to 1 by 1`;
  expect(operationsOf(`${start} { u += dt * div(grad(u)) }`)).toEqual({ add: 6, sub: 1, mul: 2, div: 0 });
  expect(operationsOf(`${start} { u += dt * div(grad(v)) }`)).toEqual({ add: 3, sub: 9, mul: 1, div: 0 });
});

test("a uniform over a field is one division, with no reciprocal", () => {
  const model = `${cube(1)}\nparam k = 2\nfield u = x\nfield v = y\nevolve to 1 by 1 { u = k / v * u }`;
  // The param comes in two factors, so that it may be set beyond the range of f32.
  expect(operationsOf(model)).toEqual({ add: 0, sub: 0, mul: 2, div: 1 });
});

test.each(BACKENDS)("a uniform field does not drift by a bit, on %s", async (backend) => {
  const model = `${cube(1)}
    field u
    var drift = 0
    for k in 1 .. 20 {
      u = 1600 + k / 7
      field before = u
      evolve until step >= k { u += 1e3 * div(grad(u)) }
      drift = max(drift, max(abs(u - before)))
    }
    report drift`;
  expect((await runModel(model, { backend })).reports.drift).toBe(0);
});

test("only axes that are declared alike share a width", async () => {
  const model = `${cube(2)}\nfield u = cos(2 * pi * x) + cos(pi * z)\nu += div(grad(u))\nreport corner = max(u, norm(index) == 0)`;
  // A cosine of five cells is an eigenvector of the second difference.
  const grown = (width) => Math.cos(Math.PI / 5) * (1 - (2 * Math.sin(Math.PI / 5)) ** 2 / width ** 2);
  expect((await runModel(model, { precision: "f64" })).reports.corner).toBeCloseTo(
    grown(0.2) + grown(0.4),
    10,
  );
});

test("a work field that is used where it is made takes no memory", () => {
  const model = `${cube(1)}\nfield u = x\nproc twice() { field work = u + x; u = work + work }\ntwice()`;
  expect(compileText(model).program.buffers.map(({ name }) => name)).toEqual(["u"]);
});
