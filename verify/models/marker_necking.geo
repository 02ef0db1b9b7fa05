# Half of a slab of power-law rock hangs from a plate, and necks under its own weight (Schmalholz 2011, Earth Planet.
# Sci. Lett. 304, 45, with the values of ASPECT's benchmark). The neck shows up any lag in the rheology's iteration.
use lithosphere, materials, stokes

param n = 25
param t_end = 14.5 [Myr]
param tight = false

grid { x: 0 [km] .. 500 [km], y: -660 [km] .. 0 [km], cells: (n, round(1.32 * n)) }
particles rock { per_cell: 4 }
field phase at rock = if y > -80 [km] or (x < 40 [km] and y > -330 [km]) then 1 else 0
field V: vector [cm/yr] at faces
field P: scalar [MPa]
field T = 1000 [K]
boundary V { all: stokes.free_slip(V); right: V = 0 }

let power_law = materials.creep((2 * 4.75e11 [Pa s^(1/4)])^-4, 4, 0, test: "invariants")
let mantle = { density: 3150 [kg/m^3], viscosity: 1e21 [Pa s] }
let slab = { density: 3300 [kg/m^3], viscosity: 1e25 [Pa s], dislocation: power_law }
let body = lithosphere.body(rock, phase, [mantle, slab], V, P, T, min_viscosity: 1e21 [Pa s])
let flow = if settled(tight) then lithosphere.flow(tol: 1e-4) else lithosphere.flow

var passes = 0
evolve to t_end {
  solve V, P with flow(body: body, max_step: 0.5 [Myr]) {
    div(body.stress) - grad(P) + body.weight = 0
    div(V) = 0
  }
  passes += body.passes
  lithosphere.advect(body)
}
field width = sum((body.density - mantle.density) / (slab.density - mantle.density), layers) * grid.spacing.x / 40 [km]
report neck = min(width, -250 [km] < y < -80 [km]), passes, step
