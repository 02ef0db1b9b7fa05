import { expect, test } from "vitest";
import { runModel } from "../support/model.js";
import { expectExact } from "./misfits.js";

test("multigrid solves diffusion by interior penalties, on uneven cells", async () => {
  const { reports } = await runModel(`use fe, krylov, multigrid, solver
grid { x: 0 .. 1 stretched fn(s) = s + s^2, y: 0 .. 1, cells: (7, 6) }
field u: scalar in fe.DQ1
let w = test(u)
let exact = x + 2 * y + x * y
fn slope(a) = dot(grad(a), normal)
fn tie(gap, tested) = 8 / fe.width(normal) * gap * tested - slope(u) * tested - slope(w) * gap
solve u with krylov.cg(preconditioner: multigrid.preconditioner) {
  integral(dot(grad(u), grad(w))) + integral(tie(fe.jump(u), fe.jump(w)), faces) + integral(tie(u - exact, w), all) = 0
}
report error = max(abs(u - exact)), iterations = solver.iterations`);
  expect(reports.error).toBeLessThan(1e-5);
  // Six digits, from cycles that each halve the error at least.
  expect(reports.iterations).toBeLessThanOrEqual(20);
});

test("the lumped mass of DP1 and P0 is exact, and a face takes its values from both cells", () =>
  expectExact(`use fe, time
grid { x: 0 .. 3, y: 0 .. 1, cells: (3, 2) }
field u: scalar in fe.DP1
field p: scalar in fe.P0
evolve to 1 by 1 {
  solve u, p with time.euler {
    integral((ddt(u) - x - 2 * y) * test(u)) = 0
    integral((ddt(p) - x^2) * test(p)) = 0
  }
}
report linear = max(abs(u - x - 2 * y)), constant = max(p) - 19 / 3
report length = integral(1, faces) - 5, jumps = integral(fe.jump(p), faces) + 6
report upwind = integral(normal.x * fe.upwind((-1, 0), p), faces) - 26 / 3
report plain = integral(normal.x * p, faces) - 17 / 3`));
