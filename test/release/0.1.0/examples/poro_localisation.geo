# Shear bands spread from a weak pocket in a fluid-saturated rock under pure shear, and drive its pore fluid:
# Biot poroelasticity, with viscoplastic yield on the effective pressure. The rock's properties have no units,
# and are those of Alkhimenkov and Podladchikov (2025), Geosci. Model Dev. 18, 563.
use pt, rheology, solver, stokes

param n = 96
param increments = 20
param strain_rate = 1e-4
param drag = 100
param cohesion = 0.0101
param friction = 30 [deg]
param eta_plastic = 0.03
param tol = 1e-6
param widen = true

grid { x: -0.5 .. 0.5, y: -0.5 .. 0.5, cells: n }

let medium = rheology.biot(drained: 1, shear_modulus: 1, alpha: 0.2958, skempton: 0.0833)
field c = if norm(position) < 1 / 16 then 0.85 * cohesion else cohesion

# The rock starts just short of yielding.
let pure_shear = strain_rate * (-x, y)
field V at faces = pure_shear
field q: vector at faces
field tau: symmetric at edges = 0.016 * ((-1, 0), (0, 1))
field P = 0.018
field Pf
field plastic_strain
boundary V { all: stokes.free_slip(V, pure_shear) }
boundary q { all: dot(q, normal) = 0 }

field turned like tau
let trial = rheology.response(rheology.elastic(medium.shear_modulus, turned), sym(grad(V)))
let pressure = rheology.pressures(medium, old(P), old(Pf), div(V), div(q))
let rock = rheology.drucker_prager(
  trial, pressure.total, friction, c, plastic_viscosity: eta_plastic, fluid_pressure: pressure.fluid,
)

evolve to increments by 1 {
  turned = tau + dt * rheology.jaumann(tau, grad(V))
  solve V, q, tau, P, Pf with pt.poroelastic(medium, drag, tol: tol, widen: widen) {
    div(tau) - grad(P) = 0
    drag * q = -grad(Pf)
    tau = rock.stress
    P = rock.pressure
    Pf = pressure.fluid
  }
  plastic_strain += dt * rock.plastic_rate
  every 10 steps { save plastic_strain, P, Pf }
}
report localisation = max(plastic_strain) / mean(plastic_strain), iterations = solver.iterations
