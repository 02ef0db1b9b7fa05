// The schemes read sign, scale and units from the equations, however those are written.
import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

const reportsOf = async (text) => (await runModel(text)).reports;

test("diffusion in 3D and SI units, with both equations turned round", async () => {
  const { peak, start } = await reportsOf(`use pt, time
    grid { x: 0 .. 8 [km], y: 0 .. 8 [km], z: 0 .. 8 [km], cells: 8 }
    field T = 100 [K] * product(sin(pi * position[axis] / 8 [km]) for axis in axes)
    field q: vector [W/m^2] at faces
    boundary T { all: T = 0 }
    report start = max(T)
    let k = 3 [W/m K]
    evolve to 1e13 [s] by 1e13 [s] {
      solve T, q with time.backward_euler(solver: pt.diffusion(diffusivity: k)) {
        -div(q) = 3e6 [J/m^3 K] * ddt(T)
        -grad(T) = q / k
      }
    }
    report peak = max(T)`);
  const eigenvalue = 3 * (2e-3 * Math.sin(Math.PI / 16)) ** 2;
  expect(peak / start).toBeCloseTo(1 / (1 + 1e13 * 1e-6 * eigenvalue), 6);
});

test("steady diffusion across a jump, and then to a solution of zero", async () => {
  const { flux, left } = await reportsOf(`use pt
    grid { x: 0 .. 1, cells: 20 }
    field D averaged harmonic = if x < 0.5 then 1 else 0.01
    field H
    field q: vector at faces
    var held = 1
    boundary H { left: H = held; right: H = 0 }
    for pass in 1 .. 2 {
      solve H, q with pt.diffusion(D) { div(q) = 0; q = -D * grad(H) }
      if pass == 1 { report flux = mean(q.x) }
      held = 0
    }
    report left = max(abs(H))`);
  expect(flux * (0.5 / 1 + 0.5 / 0.01)).toBeCloseTo(1, 6);
  expect(left).toBeLessThan(1e-8);
});

test("a compressible column settles under its weight, with every equation turned round", async () => {
  const { error } = await reportsOf(`use pt
    grid { x: 0 .. 10 [km], cells: 16 }
    field V: vector [m/s] at faces
    field P: scalar [Pa]
    field tau like (1 [Pa s] * sym(grad(V)))
    boundary V { all: V = 0 }
    let eta, bulk, weight = [1e21 [Pa s], 3e21 [Pa s], 3e4 [N/m^3]]
    solve V, P, tau with pt.stokes(viscosity: eta) {
      grad(P) + weight * up = div(tau)
      -P = bulk * div(V)
      sym(grad(V)) = tau / (2 * eta)
    }
    let exact = weight * x * (x - 10 [km]) / (2 * (bulk + 2 * eta))
    report error = max(abs(V.x - exact)) / max(abs(V.x))`);
  expect(error).toBeLessThan(1e-6);
});

test("power-law flow in a channel converges to the exact profile", async () => {
  const { speed } = await reportsOf(`use pt, rheology, stokes
    grid { x: 0 .. 0.125 periodic, y: -1 .. 1, cells: (2, 32) }
    field V: vector at faces
    field P
    field tau: symmetric at edges
    boundary V { all: stokes.no_slip(V) }
    let creep = rheology.series([rheology.viscous(5), rheology.power_law(0.5, 1, 3)])
    let ice = rheology.response(creep, sym(grad(V)))
    solve V, P, tau with pt.stokes(viscosity: ice.viscosity, tol: 1e-4) {
      div(tau) - grad(P) + (1, 0) = 0
      div(V) = 0
      tau = ice.stress
    }
    report speed = max(V.x)`);
  // The shear stress is |y|, so the velocity gradient is |y| / 5 + 2 |y|^3. The margin is a few times spacing².
  expect(Math.abs(speed / (1 / 10 + 1 / 2) - 1)).toBeLessThan(0.01);
});

test("rigid motion, which has no stress to measure the error by", async () => {
  const { flow, solid } = await reportsOf(`use pt, rheology
    grid { x: 0 .. 1, y: 0 .. 1, cells: 6 }
    let rigid = (0.3 - y, x)
    field V: vector at faces
    field P
    field tau like sym(grad(V))
    field S: symmetric at edges
    boundary V { all: V = rigid }
    for pass in 1 .. 2 {
      solve V, P, tau with pt.stokes(1) { div(tau) = grad(P); div(V) = 0; tau = 2 * sym(grad(V)) }
    }
    report flow = max(abs(V.x - rigid.x))
    V = 0
    for pass in 1 .. 2 {
      solve V, S with pt.elastic(7 / 3) { 0 = div(S); rheology.hooke(sym(grad(V)), 1, 1) = S }
    }
    report solid = max(abs(V.x - rigid.x))`);
  expect(Math.max(flow, solid)).toBeLessThan(1e-6);
});

test("a poroelastic column consolidates, in SI units", async () => {
  const { decay } = await reportsOf(`use pt, rheology
    grid { x: 0 .. 100 [m], cells: 16 }
    let rock = rheology.biot(drained: 8 [GPa], shear_modulus: 6 [GPa], alpha: 0.8, skempton: 0.6)
    let drag = 1e-3 [Pa s] / 1e-15 [m^2]
    field V: vector [m/s] at faces
    field q: vector [m/s] at faces
    field tau: symmetric [Pa] at edges
    field P: scalar [Pa]
    field Pf = 1 [MPa] * cos(pi * x / 100 [m])
    boundary V { all: V = 0 }
    boundary q { all: q = 0 }
    var start = max(Pf)
    let pressure = rheology.pressures(rock, old(P), old(Pf), div(V), div(q))
    evolve to 3e5 [s] by 1e5 [s] {
      solve V, q, tau, P, Pf with pt.poroelastic(rock, drag) {
        grad(P) = div(tau)
        -grad(Pf) / drag = q
        tau = rheology.stress(rheology.elastic(rock.shear_modulus, old(tau)), sym(grad(V)))
        pressure.total = P
        pressure.fluid = Pf
      }
    }
    report decay = max(Pf) / start`);
  const biotModulus = (8e9 * 0.6) / (0.8 * (1 - 0.8 * 0.6));
  const storage = 1 / biotModulus + 0.8 ** 2 / (8e9 + (4 / 3) * 6e9);
  const eigenvalue = ((2 / 6.25) * Math.sin(Math.PI / 32)) ** 2;
  expect(decay).toBeCloseTo((1 + (1e5 * eigenvalue) / (1e12 * storage)) ** -3, 5);
});
