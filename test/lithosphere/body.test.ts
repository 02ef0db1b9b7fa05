// The module `lithosphere`, on blocks that deform evenly and so have exact answers.
import { describe, expect, test } from "vitest";
import { BACKENDS, compileText, runFile, runModel } from "../support/model.js";

// Multigrid would take most of the time to compile, and these grids are tiny.
const block = (
  materials,
  { options = "", phase = "0", dim = 2, walls = "all: stokes.free_slip(V, squeeze)" } = {},
) => `
use krylov, lithosphere, rocks, stokes
grid { x: 0 [km] .. 4 [km], y: 0 [km] .. 4 [km], ${dim === 3 ? "z: 0 [km] .. 4 [km], " : ""}cells: 4 }
particles rock { per_cell: 2, outflow: all }
field phase at rock = ${phase}
let rate = 1e-14 [1/s]
let squeeze = rate * (position[dim - 1] * up - x * along(0))
field V: vector [m/s] at faces
field P: scalar [Pa]
field T = 1000 [K]
boundary V { ${walls} }
boundary T { all: dot(grad(T), normal) = 0 }
let body = lithosphere.body(rock, phase, [${materials}], V, P${options})
let flow = lithosphere.flow(body: body, solver: stokes.auto(linear: krylov.minres, widen: false, tol: 1e-5))
fn equations() {
  div(body.stress) - grad(P) + body.weight = 0
  div(V) = body.expansion
}
`;

const WEAK = ", min_viscosity: 1e18 [Pa s]";
const expectNear = (reports, exact, digits) => {
  for (const [name, value] of Object.entries(exact))
    expect(reports[name] / value, name).toBeCloseTo(1, digits);
};

describe.each(BACKENDS)("on %s", (backend) => {
  test("stress builds up to the yield point, and the work that is not stored becomes heat", async () => {
    const { series, reports } = await runModel(
      `${block(
        "{ density: 3000 [kg/m^3], viscosity: 1e22 [Pa s], shear_modulus: 10 [GPa], cohesion: 50 [MPa], heat_production: 1 [uW/m^3] }",
        { options: `, T, gravity: 0 [m/s^2]${WEAK}` },
      )}
      evolve to 5e11 [s] {
        solve V, P with flow(max_step: 1e11 [s], tol: 1e-4) { equations() }
        solve T with lithosphere.heat(body: body) {
          body.capacity * ddt(T) + div(body.heat_flux) = body.heat_production + body.shear_heating
        }
        lithosphere.advect(body)
        report stress = mean(body.carried.stress.yy), strain = mean(body.carried.plastic_strain)
      }
      report warming = mean(body.carried.T) - 1000 [K]`,
      { backend },
    );
    let [stress, strain, heat] = [0, 0, 0];
    series.stress.forEach((found, step) => {
      const trial = (stress + 2e7) / 1.1;
      const next = Math.min(trial, 5e7);
      strain += ((trial - next) * 1.1) / 1e10;
      heat += 1e-6 * 1e11 + 2 * next * (1e-3 - (next - stress) / 2e10);
      stress = next;
      expect(found / stress, `step ${step}`).toBeCloseTo(1, 3);
    });
    expect(series.stress).toHaveLength(5);
    expectNear(reports, { strain, warming: heat / 3e6 }, 2);
  });
});

test("friction feels the effective pressure, and dilation, softening and healing follow the plastic strain", async () => {
  const { series } = await runModel(
    `${block(
      `{ density: 0, viscosity: 1e23 [Pa s], compressibility: 1e-11 [1/Pa], cohesion: 20 [MPa], friction: 30 [deg],
         dilation: 10 [deg], pore_pressure_ratio: 0.4, weakening: 0.5, weakening_strain: 1, healing: 0.5 }`,
      { options: `${WEAK}, plastic_strain: 0.4, compressible: true` },
    )}
    evolve to 2e11 [s] {
      solve V, P with flow(max_step: 1e11 [s], tol: 1e-4) { equations() }
      report P = mean(P), stress = mean(body.stress.yy), strain = mean(body.carried.plastic_strain)
    }`,
  );
  const strength = (P, strain) => (1 - strain / 2) * (20e6 * Math.cos(Math.PI / 6) + 0.6 * P * 0.5);
  const plastic = (stress) => 2e-14 - stress / 1e23;
  const first = strength(0, 0.4);
  const strain = 1e11 * (plastic(first) - (0.5 * first) / 1e23);
  let P = 0;
  for (let k = 0; k < 20; k++)
    P = (1e11 * Math.sin(Math.PI / 18) * plastic(strength(P, 0.4 + strain))) / 1e-11;
  const found = {
    first: series.stress[0],
    strain: series.strain[0] - 0.4,
    P: series.P[1],
    second: series.stress[1],
  };
  expectNear(found, { first, strain, P, second: strength(P, 0.4 + strain) }, 3);
});

test("rock that is squeezed from all sides compresses, and rock that is heated pushes back", async () => {
  const { series } = await runModel(
    `${block(
      "{ density: 3000 [kg/m^3], viscosity: 1e20 [Pa s], compressibility: 1e-11 [1/Pa], expansivity: 3e-5 [1/K] }",
      {
        options: ", T, gravity: 0 [m/s^2], compressible: true",
        walls: "all: stokes.free_slip(V, (if t > 0 then -rate else 0) * position)",
        dim: 3,
      },
    )}
    evolve to 3e11 [s] {
      solve V, P with flow(max_step: 1e11 [s]) { equations() }
      solve T with lithosphere.heat(body: body) { ddt(T) = (if step == 1 then 10 [K] else 0) / dt }
      report P = mean(P)
    }`,
  );
  const squeezed = 3e-3 / 1e-11;
  expect(series.P[1] / squeezed).toBeCloseTo(1, 3);
  expect(series.P[2] / (2 * squeezed + (3e-5 * 10) / 1e-11)).toBeCloseTo(1, 3);
});

test("rising rock cools along its adiabat, and melting takes up latent heat", async () => {
  const { reports } = await runModel(
    `${block(
      `{ density: 3000 [kg/m^3], viscosity: 1e20 [Pa s], expansivity: 3e-5 [1/K], conductivity: 1e-6 [W/m K] },
       { density: 3000 [kg/m^3], viscosity: 1e20 [Pa s], conductivity: 1e-6 [W/m K], latent_heat: 400 [kJ/kg],
         solidus: fn(p) = 1100 [K], liquidus: fn(p) = 1500 [K] }`,
      { options: `, T${WEAK}`, phase: "if x < 2 [km] then 0 else 1", walls: "all: V = 1 [m/yr] * up" },
    )}
    V = 1 [m/yr] * up
    evolve to 100 [kyr] by 10 [kyr] {
      solve T with lithosphere.heat(body: body, max_change: 2 [K]) {
        let source = if x > 2 [km] then 3e6 [J/m^3 K] * 500 [K] / 100 [kyr] else 0
        body.capacity * ddt(T) + div(body.heat_flux) = body.adiabatic_heating + source
      }
    }
    report cooled = log(mean(T, left) / 1000 [K]), heated = mean(T, right), melt = max(body.melt)`,
  );
  expect(reports.cooled / ((-3e-5 * 9.81 * 1e5) / 1000)).toBeCloseTo(1, 1);
  // 100 K go to reach the solidus, and each kelvin after that costs twice as much.
  expect(reports.heated).toBeCloseTo(1300, -1);
  expect(reports.melt).toBeCloseTo(0.5, 1);
});

test("heat leaves through a free surface that lies between the centres of cells", async () => {
  const { reports } = await runModel(`use lithosphere, surface
    grid { x: 0 [km] .. 4 [km], y: 0 [km] .. 10 [km], cells: (2, 10) }
    let land = surface.chain(7.8 [km])
    particles rock where y < 7.8 [km] { per_cell: 5 }
    field V: vector [m/s] at faces
    field P: scalar [Pa]
    field T = 300 [K]
    boundary T { all: dot(grad(T), normal) = 0; top: T = 300 [K]; bottom: T = 378 [K] }
    let body = lithosphere.body(rock, 0, [{ density: 3000 [kg/m^3], viscosity: 1e20 [Pa s] }], V, P, T, surface: land)
    evolve to 50 [Myr] by 5 [Myr] {
      solve T with lithosphere.heat(body: body) { body.capacity * ddt(T) + div(body.heat_flux) = 0 }
    }
    report error = max(abs(T - max(378 [K] - 10 [K/km] * y, 300 [K])))`);
  expect(reports.error).toBeLessThan(0.05);
});

describe("the control of the step", () => {
  test("rejects a step that would carry the rock too far", async () => {
    const { reports } = await runModel(`${block("{ density: 0, viscosity: 1e20 [Pa s] }")}
      evolve until step == 1 { solve V, P with flow(max_step: 1 [Gyr], courant: 0.2) { equations() } }
      report dt, rejections = lithosphere.rejections`);
    expect(reports.rejections).toBe(1);
    expect(reports.dt / ((0.2 * 1e3) / 8e-11)).toBeCloseTo(1, 0);
  });

  test("names the place where the rheology will not converge", async () => {
    const fickle = "if x > 3 [km] and y > 3 [km] and mod(passes, 2) == 1 then 1e22 [Pa s] else 1e21 [Pa s]";
    await expect(
      runModel(`var passes = 0${block(`{ density: 0, viscosity: ${fickle}, cohesion: 1 [TPa] }`, { options: WEAK })}
      proc counted(system) {
        stokes.auto(system, linear: krylov.minres, widen: false, tol: 1e-4)
        passes += 1
      }
      evolve to 1 [kyr] { solve V, P with flow(max_step: 1 [kyr], solver: counted) { equations() } }`),
    ).rejects.toThrow(/the rheology does not converge.*x = 3\.5 km, y = 3\.5 km/s);
  });
});

test("an internal wall drags the fluid beside it", async () => {
  const { reports } = await runModel(`use krylov, stokes
    grid { x: 0 .. 1 periodic, y: 0 .. 1, cells: (4, 10) }
    field V: vector at faces
    field P
    boundary V { all: V = 0 }
    let light = stokes.auto(linear: krylov.minres)
    solve V, P with stokes.internal_wall(region: 0.4 < y < 0.7, velocity: (2, 0), solver: light) {
      grad(P) = div(2 * sym(grad(V)))
      div(V) = 0
    }
    report error = max(abs(V.x - 2 * min(y / 0.45, 1, (1 - y) / 0.35)))`);
  expect(reports.error).toBeLessThan(1e-3);
});

test("a box that follows its walls keeps its markers' stress even", async () => {
  const { reports } = await runFile("verify/models/marker_maxwell.geo", { set: { n: 4, steps: 5 } });
  expectNear(reports, { stress: 200 * (1 - 1.2 ** -5), width: 10 * (1 - 2e-3) ** 5 }, 4);
});

test("a free surface sinks with a layer that is stretched in a box that follows its walls", async () => {
  const { reports } = await runModel(`use krylov, lithosphere, stokes, surface
    grid { x: 0 [km] .. 8 [km], y: 0 [km] .. 8 [km], z: 0 [km] .. 10 [km], cells: (4, 2, 10) }
    let land = surface.chain(7.2 [km])
    particles rock where z < 7.2 [km]
    field V: vector [m/s] at faces
    field P: scalar [Pa]
    boundary V { all: stokes.free_slip(V, 1e-14 [1/s] * (x, 0, -z)) }
    let body = lithosphere.body(rock, 0, [{ density: 3000 [kg/m^3], viscosity: 1e20 [Pa s] }], V, P, surface: land, stabilisation: 0)
    evolve to 1e13 [s] {
      solve V, P with lithosphere.flow(body: body, max_step: 1e12 [s], solver: stokes.auto(linear: krylov.minres)) {
        div(body.stress) - grad(P) + body.weight = 0
        div(V) = 0
      }
      report error = max(abs(P - 3000 [kg/m^3] * 9.81 [m/s^2] * (land.height - z) + 2 [MPa]), land.is_rock)
      lithosphere.advect(body, follow_walls: true)
    }
    report height = mean(land.height), width = grid.max.x`);
  expect(reports.error).toBeLessThan(1e4);
  expectNear(reports, { height: 7200 * Math.exp(-0.1), width: 8000 * 1.01 ** 10 }, 2);
});

test("the pressure in a closed box is zero on its top wall", async () => {
  const { reports } = await runModel(`${block("rocks.water()")}
    evolve to 1 [yr] { solve V, P with flow(max_step: 1 [yr]) { equations() } }
    report error = max(abs(P - 9810 [Pa/m] * (4 [km] - y)))`);
  expect(reports.error).toBeLessThan(1e3);
});

test.each([2, 3])("a body's own gravity obeys Gauss's law in %i dimensions", async (dimensions) => {
  const set = { dimensions, n: dimensions === 2 ? 64 : 32 };
  const { reports } = await runFile("verify/models/self_gravity.geo", { set });
  expect(reports.error).toBeLessThan(0.03);
});

const STIFF = "density: 1 [kg/m^3], viscosity: 1e20 [Pa s]";

test.each([
  [`{ ${STIFF} }`, "if x > 3 [km] then 1 else 0", /a marker has no material.*x = 3\.25 km/s],
  [`{ ${STIFF} }, { ${STIFF} }`, "0.5", /a marker has no material/],
  [`{ ${STIFF}, friction: 30 }`, "0", /angles from 0 to under 90°/],
  ["{ density: 0, viscosity: -1 [Pa s] }", "0", /a positive viscosity/],
])("the run stops at %s with the phase %s", async (materials, phase, message) => {
  await expect(runModel(block(materials, { phase, options: WEAK }))).rejects.toThrow(message);
});

test.each([
  [`{ ${STIFF}, cohesian: 1 [MPa] }`, "", /a material has no property `cohesian`/],
  ["{ viscosity: 1 [Pa s] }", "", /a material needs a `density`/],
  ["{ density: 1 [kg/m^3] }", "", /a material needs a `viscosity`/],
  [`{ ${STIFF}, cohesion: 1 [MPa] }`, "", /needs a `min_viscosity`/],
  [`{ ${STIFF}, shear_modulus: 1 [Pa s] }`, "", /different units.*material.shear_modulus/s],
  ["rocks.mantle", WEAK, /these materials depend on a temperature/],
])("the compiler refuses %s", (materials, options, message) => {
  expect(compileText(block(materials, { options })).messages).toMatch(message);
});
