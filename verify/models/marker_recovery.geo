# An elastic slab on the floor is bent over by a sideways gravity, and springs back when that stops.
use lithosphere, rocks, stokes

param n = 50

grid { x: 0 [km] .. 400 [km], y: 0 [km] .. 200 [km], cells: (n, n / 2) }
particles rock { per_cell: 4 }
field phase at rock = if 96 [km] < x < 136 [km] and y < 136 [km] then 1 else 0
field start at rock = position
field V: vector [m/s] at faces
field P: scalar [Pa]
boundary V { all: stokes.free_slip(V); bottom: stokes.no_slip(V) }

let materials = [
  { density: 1 [kg/m^3], viscosity: 1e19 [Pa s], shear_modulus: 10 [GPa] },
  { density: 3300 [kg/m^3], viscosity: 1e25 [Pa s], shear_modulus: 10 [GPa] },
]
let g = (if t < 2 [kyr] then 1 else 0) * 9.81 [m/s^2] * along(0)
let body = lithosphere.body(rock, phase, materials, V, P, gravity: g, mean: "arithmetic", stabilisation: 0)
let deflection = sqrt(mean(norm(position - start)^2, phase == 1))
var peak = 0 [km]
evolve to 300 [kyr] {
  solve V, P with lithosphere.flow(body: body, max_step: if t < 2 [kyr] then 100 [yr] else 3 [kyr], courant: 0.1) {
    div(body.stress) - grad(P) + body.weight = 0
    div(V) = 0
  }
  lithosphere.advect(body)
  peak = max(peak, deflection)
}
report peak in [km], left = deflection / peak
