import { expect, test } from "vitest";
import { runFile, runModel } from "../support/model.js";

const SHELL = (4 / 3) * Math.PI * (2 ** 3 - 1);
/** Each with its volume, and the axis of a rotation that it can hold. */
const GRIDS = {
  cylindrical: ["r: 1 .. 2, phi: 0 .. 1, z: 0 .. 3, cells: 12", 4.5, "(0, 0, 2)"],
  polar: ["phi: 0 .. 2 * pi periodic, r: 1 .. 2 stretched fn(s) = exp(s), cells: (24, 12)", 3 * Math.PI, "2"],
  axisymmetric: ["r: 1 .. 2, z: 0 .. 3, cells: 12", 9 * Math.PI],
  spherical: ["lon: 1 .. 2, lat: 0 .. 1, r: 1 .. 2, cells: 12", (7 / 3) * Math.sin(1), "(1, 2, 3)"],
  spherical_annulus: ["lon: 0 .. 2 * pi periodic, r: 1 .. 2, cells: (24, 12)", SHELL, "2"],
  spherical_axisymmetric: ["lat: -1 .. 1, r: 1 .. 2, cells: (24, 12)", SHELL * Math.sin(1)],
  yin_yang: ["r: 1 .. 2, cells: (48, 16, 12)", SHELL, "(1, 2, 3)"],
};
const gridOf = (name) => `use coordinates\ngrid { ${GRIDS[name][0]}, curved: coordinates.${name} }`;

test.each(Object.keys(GRIDS))(
  "%s: volumes, rigid rotation, a uniform pressure and the radius",
  async (name) => {
    const [, volume, omega] = GRIDS[name];
    const { reports } = await runModel(
      `${gridOf(name)}
    field pressure = 3
    boundary pressure { all: pressure = 3 }
    let outward = coordinates.radius()
    report volume = integral(1), force = max(norm(div(pressure * I)))
    report strain = ${omega ? `max(norm(sym(grad(coordinates.rotation(${omega})))))` : 0}
    report trace = max(abs(tr(grad(x * outward)) - div(x * outward))), swelling = mean(div(outward))`,
      { precision: "f64" },
    );
    expect(reports.volume / volume).toBeCloseTo(1, 2.5);
    for (const name of ["force", "strain", "trace"]) expect(reports[name], name).toBeLessThan(1e-12);
    expect(reports.swelling).toBeCloseTo(name === "polar" ? 2 : 3, 2);
  },
);

test("`div` is minus the adjoint of `grad`, for scalars and for tensors", async () => {
  const { reports } = await runModel(
    `${gridOf("spherical")}
    field V: vector at faces = stack([random(a) for a in axes])
    field W: vector at faces = stack([random(a + 3) for a in axes])
    field P = random(7)
    boundary V { all: V = 0 }
    boundary W { all: W = 0 }
    let eta = exp(x)
    report work = integral(dot(V, div(eta * grad(W)))), mirror = integral(dot(W, div(eta * grad(V))))
    report strain = integral(dot(V, div(sym(grad(W))))), twin = integral(dot(W, div(sym(grad(V)))))
    report push = integral(dot(V, grad(mirrored(P)))), squeeze = -integral(P * div(V))`,
    { precision: "f64" },
  );
  expect(reports.work / reports.mirror).toBeCloseTo(1, 11);
  expect(reports.strain / reports.twin).toBeCloseTo(1, 11);
  expect(reports.push / reports.squeeze).toBeCloseTo(1, 11);
});

test("`curl` of a rotation is twice its axis, and of a stream function has no divergence", async () => {
  const solid = await runModel(`${gridOf("spherical")}
    report off = max(norm(curl(coordinates.rotation((1, 2, 3))) - coordinates.from_cartesian((2, 4, 6))))`);
  expect(solid.reports.off).toBeLessThan(0.02);
  const ring = await runModel(
    `${gridOf("axisymmetric")}
    field psi at nodes = r * sin(z)
    report leak = max(abs(div(curl(psi)))), off = max(norm(curl(psi) - (r * cos(z), -2 * sin(z))))`,
    { precision: "f64" },
  );
  expect(ring.reports.leak).toBeLessThan(1e-12);
  expect(ring.reports.off).toBeLessThan(0.03);
});

test("a manufactured flow converges at second order", async () => {
  const run = (n) =>
    runFile("verify/models/curved_flow.geo", { set: { system: "spherical_axisymmetric", n } });
  const [coarse, fine] = [await run(8), await run(16)];
  for (const name of ["V_error", "P_error", "T_error"])
    expect(Math.log2(coarse.reports[name] / fine.reports[name]), name).toBeGreaterThan(1.85);
});

test("conduction through the mantle, in physical units", async () => {
  const { reports } = await runModel(`use coordinates, convection, multigrid
    let core, surface = [3480 [km], 6371 [km]]
    grid { lon: 0 .. 90 [deg] periodic, r: core .. surface, cells: 32, curved: coordinates.spherical_annulus }
    field T = 300 [K]
    boundary T { bottom: T = 3300 [K]; top: T = 300 [K] }
    solve T with multigrid.auto { div(4 [W/m K] * grad(T)) = 0 }
    report power = -integral(4 [W/m K] * grad(T).r, top) in [GW], least = spacing in [km]
    report above = convection.nusselt(T), below = convection.nusselt(T, bottom)
    report probe = sample(T, (3000 [km], 4000 [km])), layer = max(abs(mean(T, layers) - T))`);
  const resistance = 1 / 3480e3 - 1 / 6371e3;
  expect(reports.power / ((Math.PI * 4 * 3000) / resistance / 1e9)).toBeCloseTo(1, 3);
  expect(reports.least).toBeCloseTo((6371 - 3480) / 32, 3);
  for (const wall of ["above", "below"]) expect(reports[wall]).toBeCloseTo(1, 3);
  expect(reports.probe).toBeCloseTo(300 + (3000 * (1 / 5000e3 - 1 / 6371e3)) / resistance, -0.5);
  expect(reports.layer).toBeLessThan(0.01);
});

const RING = `use coordinates, stokes
  grid { phi: 0 .. 2 * pi periodic, r: 1 .. 2, cells: (32, 16), curved: coordinates.polar }
  field V: vector at faces
  field P`;

test("a free ring is left with no net rotation, and a net torque on it is refused", async () => {
  const model = `${RING}
    param torque = 0
    boundary V { all: stokes.free_slip(V) }
    solve V, P {
      div(2 * exp(2 * x) * sym(grad(V))) - grad(P) + sin(phi + 3 * r) * up + torque * along(0) = 0
      div(V) = 0
    }
    report spin = coordinates.net_rotation(V) / max(norm(V))`;
  expect(Math.abs((await runModel(model)).reports.spin)).toBeLessThan(1e-5);
  await expect(runModel(model, { set: { torque: 0.1 } })).rejects.toThrow(/torques do not balance/);
});

test("a ring that one wall turns keeps its rotation", async () => {
  const { reports } = await runModel(`${RING}
    boundary V { bottom: V = (1, 0); top: stokes.free_slip(V) }
    solve V, P with stokes.multigrid { div(2 * sym(grad(V))) - grad(P) = 0; div(V) = 0 }
    report off = max(abs(V.phi - r))`);
  expect(reports.off).toBeLessThan(1e-5);
});

test("coordinates of one's own may have one axis", async () => {
  const { reports } = await runModel(`
    grid { r: 1 .. 2, cells: 16, curved: { scales: fn(r) = [1, r, r], position: fn(r) = r } }
    report volume = integral(1)`);
  expect(reports.volume).toBeCloseTo(7 / 3, 2);
});

test("a model may bring coordinates of its own", async () => {
  const { reports } = await runModel(
    `
    let parabolic = {
      scales: fn(s, u) = [sqrt(s^2 + u^2), sqrt(s^2 + u^2)],
      position: fn(s, u) = (s * u, (u^2 - s^2) / 2),
    }
    grid { s: 1 .. 2, u: 1 .. 2, cells: 32, curved: parabolic }
    report area = integral(1), laplacian = max(abs(div(grad(x^2 + 3 * y^2)) - 8))`,
    { precision: "f64" },
  );
  expect(reports.area).toBeCloseTo(14 / 3, 3);
  expect(reports.laplacian).toBeLessThan(2e-3);
});
