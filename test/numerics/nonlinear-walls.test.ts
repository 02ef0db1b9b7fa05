import { expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

/** The root of a rising function, by bisection. */
function rootOf(rising, low, high) {
  for (let k = 0; k < 100; k++) {
    const middle = (low + high) / 2;
    [low, high] = rising(middle) > 0 ? [low, middle] : [middle, high];
  }
  return low;
}

const RADIATING = `param inner = 300 [K]
  param outer = 1500 [K]
  grid { x: 0 .. 4 [km], cells: 4 }
  field T = inner
  boundary T { right: 2 [W/m K] * grad(T).x = 5.67e-8 [W/m^2 K^4] * (outer^4 - T^4) }
  report wall = mean(T, right)`;

test.each(BACKENDS)("a radiating wall converges far from the value beside it, on %s", async (backend) => {
  for (const [inner, outer] of [
    [300, 1500],
    [15, 1500],
    [2000, 200],
  ]) {
    const { reports, warnings } = await runModel(RADIATING, { backend, set: { inner, outer } });
    const exact = rootOf((T) => (2 * (T - inner)) / 500 - 5.67e-8 * (outer ** 4 - T ** 4), 0, 2000);
    expect(reports.wall / exact).toBeCloseTo(1, 4);
    expect(warnings).toEqual([]);
  }
});

test("a sliding law converges where plain Newton steps would diverge", async () => {
  const { reports, warnings } = await runModel(`grid { x: 0 .. 1, cells: 2 }
    field u = 1
    boundary u { left: grad(u).x = 20 * sign(u) * abs(u)^(1 / 3) }
    report wall = mean(u, left)`);
  expect(reports.wall).toBeCloseTo(
    rootOf((u) => 20 * Math.cbrt(u) - (1 - u) / 0.25, 0, 1),
    5,
  );
  expect(warnings).toEqual([]);
});

test.each(BACKENDS)("a condition that fails in one step only is told of, on %s", async (backend) => {
  const { warnings } = await runModel(
    `use time
    grid { x: 0 .. 1, y: 0 .. 1 periodic, cells: 4 }
    field T = 1
    boundary T { left: T = 1; right: T^2 + 0.01 * grad(T).x = if step == 1 then -3 else 1 }
    evolve to 3e-4 by 1e-4 { solve T with time.euler { ddt(T) = div(grad(T)) } }`,
    { backend },
  );
  expect(warnings).toHaveLength(1);
  expect(JSON.stringify(warnings)).toContain("this condition on `T` has not converged");
});
