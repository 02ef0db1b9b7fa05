# Steady convection in physical units, with a change of phase. Friction and latent heat only move heat about, so as
# much must leave the top as enters the bottom.
use convection, krylov, stokes

param n = 61
param approximation = "extended"
param jump = 0.05

grid { x: 0 .. 2400 [km], y: -2000 [km] .. 0, cells: (n, n + 14) }

let k = 4 [W/m K]
let change = convection.phase_change(700 [km], 1700 [K], clapeyron: 4 [MPa/K], jump: jump, width: 150 [km])
let mantle = convection.fluid(
  approximation, density: 3300 [kg/m^3], expansivity: 3e-5 [1/K], heat_capacity: 1200 [J/kg K], gravity: 10 [m/s^2],
  temperature: 1600 [K], phase_changes: [change],
)

let s = mantle.depth / 2000 [km]
field T = 300 [K] + 3000 [K] * (s + 0.1 * cos(pi * x / 2400 [km]) * sin(pi * s))
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V) }
boundary T { bottom: T = 3300 [K]; top: T = 300 [K]; left, right: dot(grad(T), normal) = 0 }

let tau = convection.stress(mantle, 2e24 [Pa s] * 3^s, V)
let adiabatic = convection.adiabatic_heating(mantle, T, V)
let friction = convection.shear_heating(mantle, tau, V)

evolve until max(abs(T - old(T))) < 0.01 [K] by 1 [s] {
  assert step < 200, "the flow does not settle"
  solve V, P with stokes.multigrid {
    div(tau) - grad(P) + convection.buoyancy(mantle, T, P) = 0
    div(convection.mass_flux(mantle, V)) = 0
  }
  # Stored, or every iteration would work out their exponentials again.
  field flux: vector at faces = convection.mass_flux(mantle, V)
  field capacity at centres = convection.heat_capacity(mantle, T)
  field heating at centres = adiabatic + friction
  solve T with krylov.bicgstab { capacity * dot(flux, grad(T)) = div(k * grad(T)) + heating }
  T = old(T) + 0.65 * (T - old(T))
}
report nusselt = convection.nusselt(T)
report out_over_in = convection.nusselt(T) / convection.nusselt(T, bottom)
report friction_over_work = -integral(friction) / integral(adiabatic)
