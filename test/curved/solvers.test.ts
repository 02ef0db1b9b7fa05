// Stokes flow on curved grids that are free to turn.
import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

test("bare cycles converge on a band round a sphere, and a net torque on it is refused at once", async () => {
  const model = `use coordinates, krylov, solver, stokes
    param torque = 0
    grid { lon: 0 .. 2 * pi periodic, lat: -0.8 .. 0.8, r: 5 .. 6, cells: (64, 16, 4), curved: coordinates.spherical }
    field V: vector at faces
    field P
    boundary V { all: stokes.free_slip(V) }
    let force = (1 - torque) * sin(x / 2 + 1) * cos(y / 3) * up + torque * along(0)
    solve V, P with stokes.multigrid(linear: krylov.richardson, tol: 1e-4) {
      div(2 * sym(grad(V))) - grad(P) + force = 0
      div(V) = 0
    }
    report cycles = solver.iterations`;
  // A sound cycle gains about a digit. The method that takes over from cycles that falter needs several times more.
  expect((await runModel(model)).reports.cycles).toBeLessThanOrEqual(12);
  await expect(runModel(model, { set: { torque: 1 } })).rejects.toThrow(/torques do not balance/);
});
