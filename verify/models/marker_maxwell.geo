# Stress builds up on the markers of a Maxwell body in pure shear, while the walls of the box move with it.
use lithosphere, stokes

param dimensions = 2
param n = 16
param eta = 1e22 [Pa s]
param G = 10 [GPa]
param rate = 1e-14 [1/s]
param relaxation_times = 1
param steps = 100

if dimensions == 2 {
  grid { x: 0 [km] .. 10 [km], y: 0 [km] .. 10 [km], cells: n }
} else {
  grid { x: 0 [km] .. 10 [km], y: 0 [km] .. 10 [km], z: 0 [km] .. 10 [km], cells: n }
}
particles rock { per_cell: 3, jitter: 1 }
let pure_shear = rate * (position[dim - 1] * up - x * along(0))
field V: vector [m/s] at faces
field P: scalar [Pa]
boundary V { all: stokes.free_slip(V, pure_shear) }

let block = lithosphere.body(rock, 0, [{ density: 0, viscosity: eta, shear_modulus: G }], V, P)
let t_end = relaxation_times * eta / G
evolve to t_end {
  solve V, P with lithosphere.flow(body: block, max_step: t_end / steps) {
    div(block.stress) - grad(P) = 0
    div(V) = 0
  }
  lithosphere.advect(block, follow_walls: true)
}
let stress = -block.carried.stress.xx
report stress = mean(stress) in [MPa], spread = max(stress) - min(stress) in [MPa], width = grid.max.x in [km]
