// The laws of `materials` and the table `rocks`, against the papers' formulas worked out directly.
import { describe, expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

const R = 8.314462618;
const STEP = 1e11;

/** Elesin et al. (2010), Table 2, as the invariant of the strain rate at an invariant of the stress. */
function olivineRate(stress, T, P) {
  const s = Math.sqrt(3) * stress;
  const diffusion = 1.1e5 * 1e-6 ** 2.5 * s * Math.exp(-(3e5 + 6e-6 * P) / (R * T));
  const dislocation = 1.3e-12 * s ** 3 * Math.exp(-(5.1e5 + 14e-6 * P) / (R * T));
  const peierls =
    stress > 2e8 ? 1.3e12 * Math.exp((-5.4e5 / (R * T)) * (1 - Math.min(s / 9.1e9, 1)) ** 2) : 0;
  return (Math.sqrt(3) / 2) * (diffusion + Math.max(dislocation, peierls));
}

function stressByBisection(rate, T, P) {
  let [low, high] = [1e-3, 1e11];
  for (let k = 0; k < 100; k++) {
    const stress = Math.sqrt(low * high);
    const total = olivineRate(stress, T, P) + stress / 2e25 + stress / (2 * 6.5e10 * STEP);
    if (total > rate) high = stress;
    else low = stress;
  }
  return low;
}

describe.each(BACKENDS)("on %s", (backend) => {
  test("olivine shares its strain rate as the laws say, from 100 K to 2000 K, with no overflow", async () => {
    const { fields } = await runModel(
      `use materials, rocks
      grid { x: 0 .. 20, y: 0 .. 9, cells: (20, 9) }
      field T = 100 [K] * (index.x + 1)
      field rate = 1e-20 [1/s] * 10^index.y
      field stress: scalar [Pa]
      evolve to ${STEP} [s] by ${STEP} [s] {
        let rock = materials.of(0, [{ ...rocks.mantle, cohesion: 1 [TPa] }], 2 [GPa])
        let viscosity = materials.response(rock, rate, T, 2 [GPa], 0, 1e10 [Pa s]).viscosity
        stress = 2 * rate / (1 / viscosity + 1 / (65 [GPa] * dt))
      }`,
      { backend, read: ["stress"] },
    );
    fields.stress.values.forEach((stress, k) => {
      const [T, rate] = [100 * ((k % 20) + 1), 10 ** (Math.floor(k / 20) - 20)];
      expect(stress / stressByBisection(rate, T, 2e9), `${T} K, ${rate} /s`).toBeCloseTo(1, 3);
    });
  });

  test("melting changes the density, the viscosity and the heat that a rock holds", async () => {
    const { reports } = await runModel(
      `use materials
      grid { x: 0 .. 1, cells: 2 }
      field T = 1300 [K]
      field P = 1 [GPa]
      let magma = {
        density: 3000 [kg/m^3], viscosity: 1e22 [Pa s], expansivity: 3e-5 [1/K], compressibility: 1e-11 [1/Pa],
        conductivity: 0.64 [W/m K], lattice_conduction: 807 [W/m],
        solidus: fn(p) = 1000 [K] + 100 [K/GPa] * p, liquidus: fn(p) = 1500 [K] + 100 [K/GPa] * p,
        latent_heat: 300 [kJ/kg], melt_curve: -0.01 [1/K], melt_density: 2500 [kg/m^3], melt_viscosity: 1e14 [Pa s],
      }
      let rock = materials.of(index.x, [magma, { density: 1 [kg/m^3], viscosity: 1 [Pa s] }], P)
      let heat = materials.thermal(rock, T, P)
      evolve to 1 [yr] by 1 [yr] {
        let viscosity = materials.response(rock, 1e-14 [1/s], T, P, 0, 1e10 [Pa s]).viscosity
        report melt = max(materials.melt_fraction(rock, T)), density = max(materials.density(rock, T, P))
        report viscosity = max(viscosity), other = min(viscosity), conductivity = min(heat.conductivity)
        report capacity = max(heat.capacity), adiabatic = max(heat.adiabatic)
      }`,
      { backend },
    );
    const melt = Math.expm1(-2) / Math.expm1(-5);
    const slope = (-0.01 * Math.exp(-2)) / Math.expm1(-5);
    const at = (density, T) => density * (1 - 3e-5 * (T - 273.15) + 1e-11 * (1e9 - 1e5));
    const density = at(3000, 1100) * (1 - melt) + at(2500, 1600) * melt;
    const exact = {
      ...{ melt, density, other: 1, conductivity: (0.64 * 1300 + 856.28) / 1377 },
      viscosity: 1e14 * Math.exp(2.5 + (1 - melt) * ((1 - melt) / melt) ** 0.48),
      capacity: density * (1000 + 3e5 * slope),
      adiabatic: 3e-5 * 1300 + density * 3e5 * slope * 1e-7,
    };
    for (const [name, value] of Object.entries(exact)) expect(reports[name] / value, name).toBeCloseTo(1, 3);
  });
});

test("the table's crust has the paper's strength and creep", async () => {
  const { reports } = await runModel(`use materials, rocks
    fn of(material) = materials.of(0, [material], 0)
    fn viscosity(law) {
      let rock = of({ density: 0, viscosity: 1e35 [Pa s], dislocation: law })
      materials.response(rock, 1e-15 [1/s], 700 [K], 0, 0, 1e10 [Pa s]).viscosity
    }
    evolve to 1 [yr] by 1 [yr] {
      report quartzite = viscosity(rocks.wet_quartzite), anorthosite = viscosity(rocks.anorthosite)
      report diabase = viscosity(rocks.diabase), olivine = viscosity(rocks.wet_olivine)
    }
    report crust = materials.strength(of(rocks.upper_crust), 100 [MPa], 0)
    report sediment = materials.strength(of({ ...rocks.sediment, pore_pressure_ratio: 0.4 }), 100 [MPa], 0.1)`);
  const viscosity = (A, n, E) =>
    ((2e-15 / Math.sqrt(3) / A) * Math.exp(E / (R * 700))) ** (1 / n) / Math.sqrt(3) / 2e-15;
  const exact = {
    quartzite: viscosity(4e-18, 2.3, 1.5e5),
    anorthosite: viscosity(2.1e-23, 3.2, 2.4e5),
    diabase: viscosity(8e-25, 3.4, 2.6e5),
    olivine: viscosity(2e-14, 3, 4.1e5),
    crust: 50e6 + 0.6 * 100e6,
    sediment: (20e6 + 0.3 * 60e6) * (1 - 0.3),
  };
  for (const [name, value] of Object.entries(exact)) expect(reports[name] / value, name).toBeCloseTo(1, 4);
});
