import { describe, expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";
import { expectNear, maxError } from "./measure.js";

describe.each(BACKENDS)("on %s", (backend) => {
  test("f64 follows a discrete mode to twelve digits", async () => {
    const { fields, reports } = await runModel(
      `use time
      grid { x: 0 .. 3 [km], cells: 12 }
      field T = 7 [K] * sin(pi * x / 3 [km])
      boundary T { all: T = 0 }
      evolve until step >= 30 by 0.2 * spacing^2 / 1e-6 [m^2/s] {
        solve T with time.euler { ddt(T) = 1e-6 [m^2/s] * div(grad(T)) }
      }
      report square = mean(T^2)`,
      { backend, precision: "f64", read: ["T"] },
    );
    const height = 7 * (1 - 0.8 * Math.sin(Math.PI / 24) ** 2) ** 30;
    expect(maxError(fields.T, (x) => height * Math.sin((Math.PI * x) / 3000))).toBeLessThan(1e-12 * height);
    expectNear(reports.square, height ** 2 / 2, 1e-12);
  });

  test("a wide field gathers small increments, as a plain one does in its remainder", async () => {
    const { reports } = await runModel(
      `use time
      grid { x: 0 .. 1, cells: 3 }
      wide field fine = 1
      wide field stepped = 1
      field plain = 1
      evolve to 50 by 1 {
        fine += 1e-9
        plain += 1e-9
        solve stepped with time.ssp_rk3 { ddt(stepped) = 1e-9 }
      }
      report fine = max(fine - 1), stepped = max(stepped - 1), plain = max(plain - 1)`,
      { backend },
    );
    expectNear(reports.fine, 5e-8, 1e-4);
    expectNear(reports.stepped, 5e-8, 1e-4);
    expectNear(reports.plain, 5e-8, 1e-4);
  });

  test("a wide expression survives cancellation", async () => {
    const { fields } = await runModel(
      `grid { x: 0 .. 4, cells: 4 }
      field a = 4096 + x
      field gap = wide(a * a - (a - 1) * (a + 1))
      wide field deep = 1e8 + x
      boundary deep { all: deep = 1e8 + x }
      field slope = grad(deep).x`,
      { backend, read: ["gap", "slope"] },
    );
    expect(maxError(fields.gap, () => 1)).toBeLessThan(1e-6);
    expect(maxError(fields.slope, () => 1)).toBeLessThan(1e-5);
  });

  test("a plain field holds a rounded value, even for a wide statement just after", async () => {
    const { reports } = await runModel(
      `grid { x: 0 .. 2, cells: 2 }
      wide field fine = 1 + 1e-9 * x
      field plain = fine
      wide field lost = fine - plain
      report lost = max(lost)`,
      { backend },
    );
    expectNear(reports.lost, 1.5e-9, 1e-4);
  });
});
