import { expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

const model = (grid, system, body) => `use coordinates, fe, krylov, multigrid, solver, stokes, time
  param n = 2
  grid { ${grid}, curved: coordinates.${system} }
  fn rms(value) = sqrt(mean(dot(value, value), rule: fe.gauss(4)))
  ${body}`;

/** The reports with `2 * n` cells, and the orders at which they fell from those with `n`. */
async function refined(text, n) {
  const coarse = await runModel(text, { set: { n }, precision: "f64" });
  const { reports, warnings } = await runModel(text, { set: { n: 2 * n }, precision: "f64" });
  expect(warnings).toEqual([]);
  return { ...reports, orderOf: (name) => Math.log2(coarse.reports[name] / reports[name]) };
}

const ANNULUS = "phi: 0 .. 2 * pi periodic, r: 1 .. 2, cells: (6 * n, n)";
const SECTOR = "lon: 0 .. 1, lat: 0.2 .. 1.1, r: 1 .. 2, cells: n";

test.each([
  ["polar", "Q2", 3, ANNULUS, "exp(x / 2) * sin(y)", "-0.75 * exact"],
  [
    "axisymmetric",
    "Q2",
    3,
    "r: 0.5 .. 2 stretched fn(s) = exp(s), z: 0 .. 1, cells: n",
    "log(r) * exp(z)",
    "exact",
  ],
  ["spherical", "Q1", 2, SECTOR, "exp(x / 2) * sin(y) * cos(z)", "-1.75 * exact"],
])(
  "Poisson's equation in %s coordinates converges on %s at order %d",
  async (system, space, order, grid, exact, laplacian) => {
    const { orderOf } = await refined(
      model(
        grid,
        system,
        `let exact = ${exact}
      field u: scalar in fe.${space}
      boundary u { all: u = exact }
      let w = test(u)
      solve u with krylov.cg(tol: 1e-10) { integral(dot(grad(u), grad(w)) + (${laplacian}) * w) = 0 }
      report error = rms(u - exact)`,
      ),
      4,
    );
    expect(orderOf("error")).toBeCloseTo(order, 0.5);
  },
);

// The radial displacement A r + B / r^(d - 1) under a pressure of 1 inside, with λ = μ = 1.
test.each([
  [
    "cylinder",
    "axisymmetric",
    "r: 1 .. 2, z: 0 .. 1, cells: (n, 1)",
    "left",
    "bottom, top",
    "r / 12 + 2 / (3 * r)",
    "1 / 3 + 4 / (3 * r^2)",
  ],
  [
    "sphere",
    "spherical_axisymmetric",
    "lat: -0.3 .. 0.6, r: 1 .. 2, cells: (2, n)",
    "bottom",
    "left, right",
    "r / 35 + 2 / (7 * r^2)",
    "1 / 7 + 4 / (7 * r^3)",
  ],
])("Lamé's thick %s", async (_, system, grid, inner, sliding, radial, hoop) => {
  const { orderOf, error, hoop_error } = await refined(
    model(
      grid,
      system,
      `field U: vector in fe.Q2
      boundary U { ${sliding}: dot(U, normal) = 0 }
      let w, stress = [test(U), 2 * sym(grad(U)) + div(U) * I]
      solve U with krylov.cg(tol: 1e-11) { integral(dot(stress, grad(w))) + integral(dot(w, normal), ${inner}) = 0 }
      field stored: symmetric in fe.DQ2 = stress
      report error = rms(U.r - (${radial})), hoop_error = rms(stored[2, 2] - (${hoop}))`,
    ),
    4,
  );
  expect(orderOf("error")).toBeCloseTo(3, 0.5);
  expect(error).toBeLessThan(1e-4);
  expect(hoop_error).toBeLessThan(1e-3);
});

test("a rotation about the axis has no strain, and a uniform pressure no force", async () => {
  const { reports } = await runModel(
    model(
      SECTOR,
      "spherical",
      `field V: vector in fe.Q1 = coordinates.rotation((0, 0, 1))
      field force: vector in fe.Q1 = assemble(integral(div(test(V))), V)
      report strain = max(norm(sym(grad(V)))), spin = rms(coordinates.to_cartesian(curl(V))[2] - 2)
      report force = max(abs(components(force)[0]) + abs(components(force)[1]) + abs(components(force)[2]), interior)`,
    ),
    { precision: "f64", set: { n: 4 } },
  );
  expect(reports.strain).toBeLessThan(1e-13);
  expect(reports.force).toBeLessThan(1e-13);
  expect(reports.spin).toBeLessThan(0.1);
});

const COUETTE = model(
  ANNULUS,
  "polar",
  `field V: vector in fe.Q2
  field P: scalar in fe.Q1
  boundary V { bottom: V = (1, 0); top: V = 0 }
  let form = fe.stokes(V, P, 2 * sym(grad(V)), r * sin(2 * phi) * up + r * cos(2 * phi) * along(0))
  solve V, P with stokes.auto { form = 0 }
  report velocity = rms(V - (4 / (3 * r) - r / 3, 0)), pressure = rms(P - mean(P) - r^2 * sin(2 * phi) / 2)
  report torque = integral(r * fe.boundary_flux(form, V, top).phi, top), iterations = solver.iterations`,
);

test("Couette's flow converges on Taylor and Hood's element, with its torque", async () => {
  const { orderOf, torque, iterations } = await refined(COUETTE, 3);
  expect(orderOf("velocity")).toBeGreaterThan(2.8);
  expect(orderOf("pressure")).toBeGreaterThan(1.9);
  expect(torque / ((-16 * Math.PI) / 3)).toBeCloseTo(1, 3);
  expect(iterations).toBeLessThan(120);
});

test("a ring between free-slip walls gains no net rotation, and refuses a torque", async () => {
  // The stream function is f sin(2 phi), where f and f'' - f' / r vanish on both walls.
  const text = model(
    ANNULUS,
    "polar",
    `param torque = 0
    let s = (r - 1) * (r - 2)
    let exact = curl(s^3 * sin(2 * phi))
    field V: vector in fe.Q2
    field P: scalar in fe.DP1
    boundary V { all: dot(V, normal) = 0 }
    let driven = integral(dot(2 * sym(grad(exact)), grad(test(V))))
    solve V, P with stokes.auto { fe.stokes(V, P, 2 * sym(grad(V)), torque * along(0)) = driven }
    report error = rms(V - exact) / rms(exact), spin = mean(r * V.phi) / rms(exact)`,
  );
  const { reports, warnings } = await runModel(text, { set: { n: 6 } });
  expect(reports.error).toBeLessThan(0.03);
  expect(Math.abs(reports.spin)).toBeLessThan(1e-5);
  expect(warnings).toEqual([]);
  await expect(runModel(text, { set: { torque: 1 } })).rejects.toThrow(/torques do not balance/);
});

test("multigrid keeps its pace, and gives the heat that a shell conducts", async () => {
  const text = model(
    "lat: -1 .. 1, r: 1 [km] .. 2 [km], cells: (2 * n, n)",
    "spherical_axisymmetric",
    `field T: scalar [K] in fe.Q2
    boundary T { bottom: T = 1 [K] }
    let w, k = [test(T), 3 [W/m K]]
    let form = integral(k * dot(grad(T), grad(w))) + integral(k / 2 [km] * T * w, top)
    solve T with multigrid.auto { form = 0 }
    report cycles = solver.iterations, power = integral(fe.boundary_flux(form, T, bottom), bottom) in [W]
    report slope = sample(grad(T).r, 1.3 [km] * (cos(0.2), sin(0.2))) in [K/km]`,
  );
  const [coarse, { reports }] = [
    await runModel(text, { set: { n: 4 } }),
    await runModel(text, { set: { n: 16 } }),
  ];
  // T = 1 km / r, on a band that is sin(1) of the sphere.
  expect(reports.power / (4 * Math.PI * 3000 * Math.sin(1))).toBeCloseTo(1, 3);
  expect(reports.slope * 1.3 ** 2).toBeCloseTo(-1, 2);
  expect(reports.cycles).toBeLessThanOrEqual(coarse.reports.cycles + 2);
});

test.each(BACKENDS)("explicit steps carry a discontinuous field round a ring, on %s", async (backend) => {
  const { reports } = await runModel(
    model(
      ANNULUS,
      "polar",
      `let V = coordinates.rotation(1)
      field C: scalar in fe.DQ2 = 1 + x
      let w = test(C)
      var mass = integral(C)
      evolve to 0.5 by fe.courant(V, 0.1) {
        solve C with time.ssp_rk3 {
          integral(ddt(C) * w - C * dot(V, grad(w))) + integral(dot(V, normal) * fe.upwind(V, C) * fe.jump(w), faces) = 0
        }
      }
      report error = rms(C - 1 - r * cos(phi - t)), mass, gain = integral(C) / mass - 1`,
    ),
    { backend },
  );
  expect(reports.error).toBeLessThan(2e-3);
  expect(reports.mass).toBeCloseTo(3 * Math.PI, 4);
  expect(Math.abs(reports.gain)).toBeLessThan(1e-6);
});
