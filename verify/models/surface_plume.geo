# A light blob rises beneath a stiff lid and lifts a free surface (Crameri et al. 2012, case 2).
use lithosphere, stokes, surface

param n = 192
param t_end = 3 [Myr]

grid { x: -1400 [km] .. 1400 [km], y: -700 [km] .. 25 [km], cells: (n, 58) }
let land = surface.chain(0 [km])
particles rock where y < 0 [km] { per_cell: 4 }
field phase at rock = if y > -100 [km] then 1 else if norm(position - (0 [km], -400 [km])) < 50 [km] then 2 else 0
field V: vector [cm/yr] at faces
field P: scalar [MPa]
boundary V { all: stokes.free_slip(V); bottom: stokes.no_slip(V) }

let materials = [
  { density: 3300 [kg/m^3], viscosity: 1e21 [Pa s] },
  { density: 3300 [kg/m^3], viscosity: 1e23 [Pa s] },
  { density: 3200 [kg/m^3], viscosity: 1e20 [Pa s] },
]
let earth = lithosphere.body(rock, phase, materials, V, P, gravity: 10 [m/s^2], surface: land)
evolve to t_end {
  solve V, P with lithosphere.flow(body: earth, max_step: t_end / 60) {
    div(earth.stress) - grad(P) + earth.weight = 0
    div(V) = 0
  }
  lithosphere.advect(earth)
}
report summit = max(land.height)
