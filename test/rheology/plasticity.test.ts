import { expect, test } from "vitest";
import { runModel } from "../support/model.js";
import { atPoint, deviation } from "./point.js";

const [SIN, COS] = [0.5, Math.sqrt(3) / 2];
const SIN_DILATION = Math.sin(Math.PI / 18);

/** A trial stress whose invariant is 100 MPa, with a cohesion of 20 MPa and a friction angle of 30°. */
const returned = (pressure, options = "", viscosity = "1e20 [Pa s]") =>
  atPoint(
    `field size = 100 [MPa]
    let trial = { stress: size * ((0.6, 0.8), (0.8, -0.6)), viscosity: ${viscosity} }
    let rock = rheology.drucker_prager(trial, ${pressure}, 30 [deg], 20 [MPa], ${options})`,
    {
      xx: "rock.stress.xx",
      xy: "rock.stress.xy",
      pressure: "rock.pressure",
      rate: "rock.plastic_rate",
      viscosity: "rock.viscosity",
    },
  );

test("inside the cone nothing changes", async () => {
  const rock = await returned("200 [MPa]", "dilation: 10 [deg], bulk_modulus: 20 [GPa]");
  expect(rock.rate).toBe(0);
  expect(deviation(rock.xy, 80e6)).toBeLessThan(1e-6);
  expect(deviation(rock.pressure, 200e6)).toBeLessThan(1e-6);
});

test("the return lands on the surface, by the flow rule, with dilation and pore pressure", async () => {
  const options =
    "10 [deg], plastic_viscosity: 1e19 [Pa s], bulk_modulus: 20 [GPa], fluid_pressure: 30 [MPa]";
  const { xx, xy, pressure, rate, viscosity } = await returned("80 [MPa]", options);
  const size = Math.hypot(xx, xy);
  expect(deviation(size, 20e6 * COS + (pressure - 30e6) * SIN + 1e19 * rate)).toBeLessThan(1e-6);
  expect(deviation(size, 100e6 - 1e20 * rate)).toBeLessThan(1e-6);
  expect(deviation(pressure, 80e6 + 20e9 * 1e10 * SIN_DILATION * rate)).toBeLessThan(1e-6);
  expect(deviation(xy / xx, 0.8 / 0.6)).toBeLessThan(1e-6);
  expect(deviation(viscosity, (1e20 * size) / 100e6)).toBeLessThan(1e-6);
});

test("a trial stress a million times the strength loses no digits", async () => {
  const { size } = await atPoint(
    `field rate = 1e-12 [1/s]
    let trial = rheology.response(rheology.viscous(1e25 [Pa s]), rate * ((1, 0), (0, -1)))`,
    { size: "rheology.drucker_prager(trial, 0, cohesion: 20 [MPa], friction: 0).stress.xx" },
  );
  expect(deviation(size, 20e6)).toBeLessThan(1e-6);
});

test("past the tip no shear stress is left, and dilation brings the pressure back to it", async () => {
  const dilatant = await returned("-500 [MPa]", "dilation: 10 [deg], bulk_modulus: 20 [GPa]");
  const plain = await returned("-500 [MPa]");
  expect([dilatant.xy, plain.xy]).toEqual([0, 0]);
  expect(deviation(dilatant.pressure, (-20e6 * COS) / SIN)).toBeLessThan(1e-5);
  expect(deviation(plain.pressure, -500e6)).toBeLessThan(1e-6);
  expect(deviation(plain.rate, 100e6 / 1e20)).toBeLessThan(1e-6);
});

test("softening is linear down to the residual strength", async () => {
  const at = (strain) => `rheology.softened(intact, intact / 4, ${strain}, critical: 0.1)`;
  const found = await atPoint("field intact = 40 [MPa]", { none: at(0), half: at(0.05), past: at(3) });
  expect(found).toEqual({ none: 40e6, half: 25e6, past: 10e6 });
});

test("a block in pure shear loads elastically, then hardens as it dilates against its walls", async () => {
  const { series } = await runModel(`use pt, rheology, stokes
    grid { x: -1 .. 1, y: -1 .. 1, cells: 4 }
    field V at faces = 0.1 * (x, -y)
    field P
    field tau: symmetric at edges
    boundary V { all: stokes.free_slip(V, 0.1 * (x, -y)) }
    let trial = rheology.response(rheology.elastic(1, old(tau)), sym(grad(V)))
    let squeezed = rheology.compressed(old(P), 2, sym(grad(V)))
    let rock = rheology.drucker_prager(trial, squeezed, 30 [deg], 0.6, 10 [deg], bulk_modulus: 2)
    evolve to 6 by 1 {
      solve V, P, tau with pt.elastic(2 + 4 / 3) { div(tau) = grad(P); P = rock.pressure; tau = rock.stress }
      report stress = mean(tau.xx)
    }`);
  const [strength, hardening] = [0.6 * COS, 2 * SIN * SIN_DILATION];
  expect(series.stress).toHaveLength(6);
  series.stress.forEach((stress, k) => {
    const elastic = 0.2 * (k + 1);
    const plastic = strength + ((elastic - strength) * hardening) / (1 + hardening);
    expect(stress).toBeCloseTo(Math.min(elastic, plastic), 5);
  });
});
