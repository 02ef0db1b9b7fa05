// The terms one by one, against formulas, with no Stokes solve.
import { describe, expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

const ROCK = `density: 3300 [kg/m^3], expansivity: 3e-5 [1/K], heat_capacity: 1200 [J/kg K], gravity: 10 [m/s^2]`;
/** αg/c for that rock, in 1/km. */
const WARMING = 2.5e-4;

const expectNear = (actual, expected, part) => expect(Math.abs(actual / expected - 1)).toBeLessThan(part);

describe.each(BACKENDS)("on %s", (backend) => {
  test("a sinking parcel keeps its entropy through two changes of phase", async () => {
    const { reports } = await runModel(
      `use convection, time
      grid { x: 0 .. 1000 [km], cells: 251 }
      let mantle = convection.fluid("extended", ${ROCK}, T_zero: 273 [K], phase_changes: [
        convection.phase_change(410 [km], 1500 [K], clapeyron: 3 [MPa/K], jump: 0.05, width: 20 [km]),
        convection.phase_change(660 [km], 1600 [K], clapeyron: -2.5 [MPa/K], jump: 0.09, width: 20 [km]),
      ])
      let V = -1 [cm/yr] * up
      field T = 1327 [K]
      boundary T { bottom: grad(T).x = 0; top: T = 1327 [K] }
      # A second-order upwind difference, but for the cell under the wall.
      let slope = if mantle.depth < spacing then (1327 [K] - T) / (spacing / 2)
        else (4 * shift(T, 0, 1) - 3 * T - shift(T, 0, 2)) / (2 * spacing)
      evolve to 120 [Myr] by 0.4 * spacing / 1 [cm/yr] {
        solve T with time.rk2 {
          mantle.density * convection.heat_capacity(mantle, T) * (ddt(T) + V.x * slope) =
            convection.adiabatic_heating(mantle, T, V)
        }
      }
      let upper, lower = convection.phase_fractions(mantle, T)
      report between = sample(T, stack([465 [km]])), below = sample(T, stack([100 [km]]))
      report upper = integral(upper) in [km], lower = integral(lower) in [km]`,
      { backend },
    );
    // By Clausius and Clapeyron, a change multiplies the absolute temperature by exp(slope × jump / ρc).
    const latent = [(3e6 * 0.05) / (3300 * 1200), (-2.5e6 * 0.09) / (3300 * 1200)];
    const adiabat = (depth, heat) => 1600 * Math.exp(WARMING * depth + heat) - 273;
    expect(Math.abs(reports.between - adiabat(535, latent[0]))).toBeLessThan(0.2);
    expect(Math.abs(reports.below - adiabat(900, latent[0] + latent[1]))).toBeLessThan(0.2);

    // Each change is half done where the adiabat meets its Clapeyron line.
    const crossing = (depth, temperature, slope, heat) =>
      [1, 2, 3, 4].reduce((at) => depth + (slope / 33e6) * (adiabat(at, heat) - temperature), depth);
    expect(Math.abs(1000 - reports.upper - crossing(410, 1500, 3e6, latent[0] / 2))).toBeLessThan(0.1);
    expect(
      Math.abs(1000 - reports.lower - crossing(660, 1600, -2.5e6, latent[0] + latent[1] / 2)),
    ).toBeLessThan(0.1);
  });

  test("the terms of an anelastic fluid in 3D, in physical units", async () => {
    const { reports } = await runModel(
      `use convection
      grid { x: 0 .. 900 [km] periodic, y: 0 .. 500 [km], z: -2000 [km] .. 0, cells: (5, 3, 41) }
      let mantle = convection.fluid("ala", ${ROCK}, temperature: 1600 [K], grueneisen: 1.25)
      # The mass flux is uniform along z, and x is sheared.
      let V = (1e-16 [1/s] * y, 0, 1e-5 [kg/m^2 s] / mantle.density)
      let tau = convection.stress(mantle, 1e21 [Pa s], V)
      field T = mantle.temperature + 100 [K]
      fn probe(value) = sample(value, (0, 250 [km], -1000 [km]))
      report density = probe(mantle.density), temperature = probe(mantle.temperature)
      report lift = probe(convection.buoyancy(mantle, T, 50 [MPa]).z)
      report cooling = probe(convection.adiabatic_heating(mantle, T, V))
      report friction = probe(convection.shear_heating(mantle, tau, V))
      report trace = max(abs(tr(tau))) / max(tau.zz), flux = probe(convection.mass_flux(mantle, V).z)`,
      { backend },
    );
    const squeezing = WARMING / 1.25 / 1000;
    const [density, temperature] = [3300 * Math.exp(0.2), 1600 * Math.exp(0.25)];
    const w = 1e-5 / density;
    expectNear(reports.density, density, 1e-4);
    expectNear(reports.temperature, temperature, 1e-4);
    expectNear(reports.lift, density * 10 * 3e-5 * 100 - squeezing * 50e6, 1e-4);
    expectNear(reports.cooling, -3e-5 * 10 * (temperature + 100) * 1e-5, 1e-4);
    expectNear(reports.friction, 1e21 * (1e-32 + (4 / 3) * (squeezing * w) ** 2), 1e-3);
    expectNear(reports.flux, 1e-5, 1e-4);
    expect(reports.trace).toBeLessThan(1e-3);
  });
});

test.each([
  ["extended", true],
  ["ala", true],
  ["tala", false],
])(
  "%s: friction equals the work against stress; that cooling equals the work of buoyancy is %s",
  async (approximation, balances) => {
    const { reports } = await runModel(`use convection, stokes
    grid { x: 0 .. 2 periodic, y: 0 .. 1, cells: (45, 63) }
    let mantle = convection.nondimensional("${approximation}", Ra: 50, Di: 0.8, grueneisen: 1.2, T_zero: 0.1)
    field stream at nodes = sin(pi * x) * sin(pi * y)
    field V: vector at faces = curl(stream) / mantle.density
    boundary V { all: stokes.free_slip(V) }
    field T = 1 - y - 0.3 * cos(pi * x)
    field P = 20 * cos(pi * x) * (1 + y)
    boundary P { all: grad(P).y = 0 }
    let tau = convection.stress(mantle, 1 + y, V)
    report driving = mean(dot(V, convection.buoyancy(mantle, T, P) - grad(P))) * 0.8 / 50
    report cooling = -mean(convection.adiabatic_heating(mantle, T, V))
    report resisting = -mean(dot(V, div(tau))) * 0.8 / 50
    report friction = mean(convection.shear_heating(mantle, tau, V))`);
    // By parts, these hold for any T and P, and any V that keeps the mass. Stokes flow has driving = resisting.
    expectNear(reports.friction, reports.resisting, 1e-3);
    expect(Math.abs(reports.driving / reports.cooling - 1) < 1e-3).toBe(balances);
  },
);

test("cold rock lifts an exothermic change and holds down an endothermic one", async () => {
  const { reports } = await runModel(`use convection
    grid { x: 0 .. 1000 [km], cells: 333 }
    fn extra_weight(clapeyron) {
      let change = convection.phase_change(500 [km], 1800 [K], clapeyron, jump: 0.08, width: 10 [km])
      let mantle = convection.fluid("boussinesq", ${ROCK}, temperature: 1800 [K], phase_changes: [change])
      -integral(convection.buoyancy(mantle, 1300 [K], 0).x) - 3300 [kg/m^3] * 10 [m/s^2] * 0.015 * 1000 [km]
    }
    report exothermic = extra_weight(3 [MPa/K]), endothermic = extra_weight(-2 [MPa/K])`);
  // The boundary moves by slope × ΔT / ρg, and that layer weighs jump × ρg more.
  expectNear(reports.exothermic, 0.08 * 3e6 * 500, 1e-4);
  expectNear(reports.endothermic, -0.08 * 2e6 * 500, 1e-4);
});

test("the nondimensional terms are the physical ones over their scales", async () => {
  const terms = (length, fluid, [T, P, V, eta]) => `use convection
    grid { x: 0 .. ${length}, y: 0 .. ${length}, cells: (3, 25) }
    let mantle = ${fluid}
    let s = position / ${length}
    field T = ${T} * (1 - s.y^2)
    let V = ${V} * (s.y^2, s.x - 2)
    report lift = mean(convection.buoyancy(mantle, T, ${P} * s.y).y)
    report capacity = mean(convection.heat_capacity(mantle, T))
    report heating = mean(convection.adiabatic_heating(mantle, T, V))
    report friction = mean(convection.shear_heating(mantle, convection.stress(mantle, ${eta}, V), V))`;
  const [depth, contrast, kappa, eta] = [2e6, 2500, 1e-6, 1e22];
  const pressure = (eta * kappa) / depth ** 2;
  const physical = await runModel(
    terms(
      "2000 [km]",
      `convection.fluid("ala", ${ROCK}, temperature: 1000 [K], T_zero: 250 [K],
        phase_changes: [convection.phase_change(600 [km], 1250 [K], -3 [MPa/K], 0.09, 100 [km])])`,
      ["2500 [K]", `${1e5 * pressure} [Pa]`, `${kappa / depth} [m/s]`, "1e22 [Pa s]"],
    ),
  );
  const Ra = (3300 * 3e-5 * 10 * contrast * depth ** 3) / (eta * kappa);
  const slope = (-3e6 * contrast) / (3300 * 10 * depth);
  const scaled = await runModel(
    terms(
      "1",
      `convection.nondimensional("ala", ${Ra}, Di: 0.5, temperature: 0.4, T_zero: 0.1,
        phase_changes: [convection.phase_change(0.3, 0.5, ${slope}, ${0.09 / (3e-5 * contrast)}, 0.05)])`,
      [1, 1e5, 1, 1],
    ),
  );
  const heat = (3300 * 1200 * kappa * contrast) / depth ** 2;
  const scales = { lift: pressure / depth, capacity: 1200, heating: heat, friction: heat };
  for (const [name, scale] of Object.entries(scales)) {
    expectNear(scaled.reports[name] * scale, physical.reports[name], 1e-4);
  }
});

test.each([
  ["boussinesq", 1, 0, 0],
  ["extended", 1, 0, 1],
  ["tala", 1.5, 0, 1],
  ["ala", 1.5, 1, 1],
])("%s takes what it needs of a reference state", async (approximation, density, weight, heating) => {
  const { reports } = await runModel(`use convection
    grid { x: 0 .. 1, cells: 9 }
    let mantle = convection.nondimensional("${approximation}", Ra: 10, Di: 0.5, expansivity: 1 + x,
      reference: { density: fn(depth) = 1 + depth, temperature: fn(depth) = depth })
    report density = mean(mantle.density)
    report weight = mean(-convection.buoyancy(mantle, 1 - x, 1).x * mantle.density)
    report heating = mean(convection.adiabatic_heating(mantle, 2, -up) / (mantle.density * (1 + x)))`);
  expect(reports.density).toBeCloseTo(density, 5);
  expect(reports.weight).toBeCloseTo(weight, 5);
  expect(reports.heating).toBeCloseTo(heating, 5);
});

test("yielding holds the stress in simple shear to the strength", async () => {
  const { reports } = await runModel(`use convection
    grid { x: 0 .. 1 [km], y: 0 .. 1 [km], cells: 2 }
    fn viscosity(rate, plastic = 0, smooth = false) =
      convection.yielding(1e22 [Pa s], ((0, rate / 2), (rate / 2, 0)), 100 [MPa], plastic, smooth)
    report rest = viscosity(0 [1/s]), smooth_rest = viscosity(0 [1/s], smooth: true)
    report slow = viscosity(1e-15 [1/s]), fast = viscosity(1e-13 [1/s])
    report viscous = viscosity(1e-13 [1/s], 1e20 [Pa s]), smooth = viscosity(1e-13 [1/s], 1e20 [Pa s], true)`);
  for (const name of ["rest", "smooth_rest", "slow"]) expectNear(reports[name], 1e22, 1e-6);
  expectNear(reports.fast * 1e-13, 1e8, 1e-6);
  // The rates of creep and of slip add up: τ / η + (τ − strength) / plastic.
  expectNear(reports.viscous * 1e-13, (1e-13 + 1e8 / 1e20) / (1 / 1e22 + 1 / 1e20), 1e-6);
  expectNear(reports.smooth, 1 / (1 / 1e22 + 1 / (1e20 + 1e8 / 1e-13)), 1e-6);
});

test("diagnostics in a box that is neither square nor of unit size", async () => {
  const { reports } = await runModel(`use convection
    grid { x: 0 .. 5 [km] periodic, y: 1 [km] .. 3 [km] stretched fn(s) = s + s^2 / 2, cells: (7, 101) }
    let s = y / 2 [km] - 0.5
    field T = 300 [K] + 200 [K] * (1 - s) * (2 + s) / 2
    boundary T { bottom: T = 500 [K]; top: T = 300 [K] }
    field V: vector at faces = 1 [m/s] * (s, 0)
    boundary V { bottom: V = 0; top: V = (1 [m/s], 0) }
    report above = convection.nusselt(T), below = convection.nusselt(T, bottom)
    report speed = convection.rms(V), surface = convection.rms(V, top), scalar = convection.rms(s)`);
  expectNear(reports.above, 1.5, 0.005);
  expectNear(reports.below, 0.5, 0.005);
  expectNear(reports.speed, Math.sqrt(1 / 3), 1e-4);
  expectNear(reports.scalar, Math.sqrt(1 / 3), 1e-4);
  expectNear(reports.surface, 1, 1e-6);
});

test.each([
  [`nondimensional("anelastic", 1e4)`, "no approximation called `anelastic`"],
  [`nondimensional("tala", 1e4, Di: -1)`, "`Di` cannot be negative"],
  [`nondimensional("tala", 1e4, reference: { rho: fn(depth) = 1 })`, "`reference` may hold only"],
  [`nondimensional("extended", 1e4, Di: 1, expansivity: 1 + x)`, "known only for a uniform expansivity"],
  [
    `nondimensional("ala", 1e4, phase_changes: [convection.phase_change(0.5, 0, 0, 1, 0.01)])`,
    "too thin for the grid",
  ],
  [`fluid("boussinesq", 1, 1, 1, gravity: -10 * up)`, "`gravity` is a size"],
  [`fluid("boussinesq", 1, 1, 1, gravity: -10)`, "`gravity` must be positive"],
])("%s is refused", async (fluid, message) => {
  const model = `use convection
    grid { x: 0 .. 1, cells: 8 }
    let mantle = convection.${fluid}
    report lift = mean(convection.buoyancy(mantle, 1, 0).x)`;
  await expect(runModel(model)).rejects.toThrow(message);
});
