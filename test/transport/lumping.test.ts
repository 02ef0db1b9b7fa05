import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

test("a derivative of the test function adds nothing to the lumped mass", async () => {
  // With that derivative, the row of the middle node would sum to zero.
  const { reports } = await runModel(`use fe, time
    grid { x: -1 .. 1, cells: 4 }
    field u: scalar in fe.Q1
    let w = test(u)
    evolve to 1 by 1 {
      solve u with time.euler { integral(2 * ddt(u) * (w + sign(x) * grad(w).x / 4) - 6 * w) = 0 }
    }
    report error = max(abs(u - 3))`);
  expect(reports.error).toBeLessThan(1e-6);
});

test("a lumping of the user's own sets the masses", async () => {
  // The diagonal of Q1's mass matrix is two thirds of the sum of a row.
  const { reports } = await runModel(`use fe, time
    grid { x: 0 .. 1 [m], cells: 4 }
    field u: scalar [K] in fe.Q1
    evolve to 1 [s] by 1 [s] {
      solve u with fe.lumped(scheme: time.rk2, by: fn(mass, v) = diagonal(mass(v, upwinded: false), v)) {
        integral((2 * ddt(u) - 4 [K/s]) * test(u)) = 0
      }
    }
    report least = min(u), most = max(u)`);
  expect(reports.least).toBeCloseTo(3, 5);
  expect(reports.most).toBeCloseTo(3, 5);
});

test("the scaled diagonal keeps the rate at which a sine decays", async () => {
  const { reports } = await runModel(`use fe, time
    grid { x: 0 .. 1, cells: 4 }
    field u: scalar in fe.Q2 = sin(pi * x)
    boundary u { all: u = 0 }
    evolve to 0.05 by 0.001 {
      solve u with fe.lumped(scheme: time.rk2, by: fe.scaled_diagonal(fe.Q2)) {
        integral(ddt(u) * test(u) + dot(grad(u), grad(test(u)))) = 0
      }
    }
    report error = max(abs(u - exp(-pi^2 * t) * sin(pi * x)))`);
  expect(reports.error).toBeLessThan(1e-3);
});
