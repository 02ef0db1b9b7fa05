import { expect, test } from "vitest";
import { compileText, runModel } from "../support/model.js";

const SHELL = `use coordinates, fe, krylov, multigrid, solver, stokes, time
  param n = 4
  grid { r: 1 .. 2, cells: (3 * n, n, n / 2), curved: coordinates.yin_yang }
  fn rms(value) = sqrt(mean(dot(value, value), rule: fe.gauss(3)))`;

async function refined(text, n) {
  const [coarse, fine] = [await runModel(text, { set: { n } }), await runModel(text, { set: { n: 2 * n } })];
  expect(fine.warnings).toEqual([]);
  return { ...fine.reports, orderOf: (name) => Math.log2(coarse.reports[name] / fine.reports[name]) };
}

test("Poisson's equation converges across the seam, by multigrid", async () => {
  const { orderOf, volume, cycles } = await refined(
    `${SHELL}
    let exact = exp(x / 2) * sin(y) * cos(z)
    field T: scalar in fe.Q1
    boundary T { all: T = exact }
    let w = test(T)
    solve T with multigrid.auto { integral(dot(grad(T), grad(w)) - 1.75 * exact * w) = 0 }
    report error = rms(T - exact), volume = integral(1 + 0 * T, rule: fe.gauss(2)), cycles = solver.iterations`,
    6,
  );
  expect(orderOf("error")).toBeCloseTo(2, 0.4);
  expect(volume / ((28 * Math.PI) / 3)).toBeCloseTo(1, 2);
  expect(cycles).toBeLessThan(12);
});

test("the nodes of quadratic vectors and of discontinuous fields pass between patches at third order", async () => {
  const { orderOf } = await refined(
    `${SHELL}
    let flow = coordinates.from_cartesian((sin(y), z^2, x * y))
    field V: vector in fe.Q2 = flow
    field C: scalar in fe.DQ1 = x * y + z
    # A halo is clamped unless its field is linearised.
    report slope = max(jacobian(C, C, 1))
    fn beyond(value) = max(max(shift(value, a, way) for a in [0, 1]) for way in [-1, 1])
    report V_gap = max(beyond(max(norm(V - flow), cells)))
    report C_gap = max(beyond(max(abs(C - x * y - z), cells)))`,
    8,
  );
  expect(orderOf("V_gap")).toBeGreaterThan(2.6);
  expect(orderOf("C_gap")).toBeGreaterThan(2.6);
});

test("a form that reaches past the halo is refused", () => {
  const { messages } = compileText(`${SHELL}
    field T: scalar in fe.Q1
    field rows like T = assemble(integral(fe.jump(grad(T).x) * fe.jump(grad(test(T)).x), faces), T)`);
  expect(messages).toContain("this reads 3 cells past the edge of a patch");
});
