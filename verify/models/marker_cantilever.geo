# An elastic beam, 16 km long and 1 km thick, is fixed to the left wall and sags in a weak medium.
use lithosphere, rocks, stokes

param across = 8
param medium = 1e10 [Pa s]

grid { x: 0 [km] .. 18 [km], y: -2 [km] .. 2 [km], cells: (18 * across, 4 * across) }
particles rock { per_cell: 2 }
field phase at rock = if x < 16 [km] and abs(y) < 0.5 [km] then 1 else 0
field start at rock = position
field V: vector [m/s] at faces
field P: scalar [Pa]
boundary V { all: stokes.free_slip(V); left: stokes.no_slip(V) }

let beam = { density: 10 [kg/m^3], viscosity: 1e30 [Pa s], shear_modulus: 65 [GPa] }
let body = lithosphere.body(rock, phase, [rocks.air(medium), beam], V, P, gravity: 9.8 [m/s^2], mean: "arithmetic")
evolve to 5 [Myr] {
  solve V, P with lithosphere.flow(body: body, max_step: 0.5 [Myr], courant: 2) {
    div(body.stress) - grad(P) + body.weight = 0
    div(V) = body.expansion
  }
  lithosphere.advect(body)
  report deflection = max(if phase == 1 then start.y - y else 0 [m])
}
