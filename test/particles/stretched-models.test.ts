// The schemes that are built on particles, on stretched axes, against theory.
import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

const STOKES = "stokes.auto(linear: krylov.minres, widen: false, tol: 1e-5)";
const expectNear = (found: number, exact: number, tolerance: number): void =>
  expect(Math.abs(found / exact - 1)).toBeLessThan(tolerance);

/** How fast a load at the middle of a box of height 1 and viscosity 1 moves, between walls of free slip. */
function sinkingRate(k: number): number {
  const odd = Array.from({ length: 200 }, (_, m) => (2 * m + 1) * Math.PI);
  return odd.reduce((sum, l) => sum + (2 * k ** 2) / (k ** 2 + l ** 2) ** 2, 0);
}

test("a Rayleigh-Taylor instability grows at the rate of linear theory", async () => {
  const { reports } = await runModel(`use krylov, markers, stokes
    grid { x: 0 .. 1 stretched fn(s) = s + s^2 / 3, y: 0 .. 1 stretched fn(s) = sinh(4 * (s - 0.5)), cells: (12, 20) }
    particles rock { per_cell: (2, 4) }
    field density at rock = if y > 0.5 then 1 else 0
    field is_at_interface: boolean at rock = abs(y - 0.5) < 0.005
    move(rock, 0.01 * cos(pi * x) * sin(pi * y) * up)
    field V: vector at faces
    field P
    field rho: vector at faces
    boundary V { all: stokes.free_slip(V) }
    let amplitude = integral((y - 0.5) * cos(pi * x), is_at_interface and rock.id >= 0)
    var first = amplitude
    evolve to 4 by 1 {
      markers.to_grid(rho, density, rock)
      solve V, P with ${STOKES} { div(2 * sym(grad(V))) - grad(P) - (rho.y - 0.5) * up = 0; div(V) = 0 }
      markers.advect(V, rock, markers.rk2)
    }
    report rate = (amplitude / first)^(1 / 4) - 1`);
  expectNear(reports.rate, sinkingRate(Math.PI), 0.03);
});

test("a lithosphere's free surface relaxes", async () => {
  const { reports } = await runModel(`use krylov, lithosphere, stokes, surface
    grid {
      x: 0 [km] .. 100 [km] stretched fn(s) = s + s^2 / 3, y: -100 [km] .. 6 [km] stretched fn(s) = 2.4 * s - s^2,
      cells: (10, 16),
    }
    let wave = cos(pi * x / 100 [km])
    let land = surface.chain(1 [km] * wave)
    particles rock where y < 1 [km] * wave { per_cell: 3 }
    field phase at rock = 0
    field V: vector [m/s] at faces
    field P: scalar [Pa]
    boundary V { all: stokes.free_slip(V) }
    let mantle = { density: 3000 [kg/m^3], viscosity: 1e21 [Pa s] }
    let earth = lithosphere.body(rock, phase, [mantle], V, P, gravity: 10 [m/s^2], surface: land, stabilisation: 0.5)
    let relief = 2 * mean(land.height * wave)
    var first = relief
    evolve to 40 [kyr] {
      solve V, P with lithosphere.flow(body: earth, max_step: 10 [kyr], solver: ${STOKES}) {
        div(earth.stress) - grad(P) + earth.weight = 0
        div(V) = 0
      }
      lithosphere.advect(earth)
    }
    report rate = log(first / relief) / t, level = mean(land.height)`);
  // A layer of depth h on a floor of free slip: rho g / (2 eta k) sinh^2(kh) / (sinh(kh) cosh(kh) + kh).
  const [k, kh] = [Math.PI / 1e5, Math.PI];
  const exact = ((3e4 / (2e21 * k)) * Math.sinh(kh) ** 2) / (Math.sinh(kh) * Math.cosh(kh) + kh);
  expectNear(reports.rate, exact, 0.05);
  expect(Math.abs(reports.level)).toBeLessThan(10);
});

test("elastic rock in pure shear follows Maxwell's law, under its own weight and with its geotherm", async () => {
  const { reports } = await runModel(`use krylov, lithosphere, stokes
    grid { x: 0 [km] .. 4 [km] stretched fn(s) = s + s^2, y: 0 [km] .. 4 [km] stretched fn(s) = 3 * s - s^2, cells: 6 }
    particles rock { per_cell: 3, outflow: all }
    field phase at rock = 0
    field V: vector [m/s] at faces
    field P: scalar [Pa]
    field T = 1000 [K] - 100 [K/km] * y
    boundary V { all: stokes.free_slip(V, 1e-14 [1/s] * (-x, y)) }
    boundary T { all: dot(grad(T), normal) = 0; bottom: T = 1000 [K]; top: T = 600 [K] }
    let stone = {
      density: 3000 [kg/m^3], viscosity: 1e21 [Pa s], shear_modulus: 1e10 [Pa], conductivity: 3 [W/m K],
      heat_capacity: 1000 [J/kg K],
    }
    let body = lithosphere.body(rock, phase, [stone], V, P, T, gravity: 10 [m/s^2])
    evolve to 4e10 [s] {
      solve V, P with lithosphere.flow(body: body, max_step: 1e10 [s], solver: ${STOKES}) {
        div(body.stress) - grad(P) + body.weight = 0
        div(V) = 0
      }
      solve T with lithosphere.heat(body: body) { body.capacity * ddt(T) + div(body.heat_flux) = 0 }
      lithosphere.advect(body)
    }
    report stress = mean(body.carried.stress.yy), pressure = max(abs(P - 3e4 [Pa/m] * (4 [km] - y)))
    report drift = max(abs(body.carried.T - 1000 [K] + 100 [K/km] * y))`);
  // Each implicit step is a tenth of the Maxwell time.
  expectNear(reports.stress, 2e7 * (1 - 1.1 ** -4), 1e-3);
  expect(reports.pressure).toBeLessThan(1e-3 * 1.2e8);
  expect(reports.drift).toBeLessThan(10);
});

test.each(["linear", "ugimp", "bspline", "cpdi"])(
  "a standing wave is back after a period, with %s",
  async (basis) => {
    const { reports } = await runModel(`use mpm
    grid { x: 0 .. 1 periodic stretched fn(s) = s + 0.08 * sin(2 * pi * s), cells: 40 }
    particles bar
    field shape at bar = sin(2 * pi * x)
    let body = mpm.body(bar, 4, mpm.neo_hookean(100, 0), mpm.${basis}, velocity: 1e-3 * shape * up)
    evolve to 0.2 {
      dt = mpm.stable_step(body)
      mpm.step(body)
    }
    report amplitude = 2 * integral(shape * body.velocity.x) / 1e-3, mass = sum(body.mass)`);
    expectNear(reports.amplitude, 1, 0.01);
    expectNear(reports.mass, 4, 1e-6);
  },
);

test("a block of material points settles under its weight", async () => {
  const { reports } = await runModel(`use mpm
    grid { x: 0 .. 1 stretched fn(s) = s + s^2, y: 0 .. 2 stretched fn(s) = s + 2 * s^2, cells: (4, 10) }
    particles block where index.x < 2 and index.y < 7
    let body = mpm.body(block, 2, mpm.elastic(1e5, 0), mpm.linear)
    mpm.quasi_static(body, gravity: 10, walls: { left: mpm.free_slip, bottom: mpm.free_slip })
    report stress = integral(body.stress.yy) / integral(1, block), sag = -integral(body.displacement.y) / integral(1, block)`);
  const height = (2 * (0.7 + 2 * 0.7 ** 2)) / 3;
  expectNear(reports.stress, -10 * height, 1e-3);
  expectNear(reports.sag, (20 * height ** 2) / 3e5, 0.02);
});
