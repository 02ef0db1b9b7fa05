# A dense lid drips into the mantle under a free surface (Kaus et al. 2010). Long steps need the stabilisation.
use lithosphere, stokes, surface

param n = 64
param theta = 1
param max_step = 10 [kyr]
param t_end = 2.09 [Myr]

let width = 500 [km]
grid { x: 0 [km] .. width, y: -width .. width / 8, cells: (n, 9 * n / 8) }
let land = surface.chain(0 [km])
particles rock where y < 0 [km] { per_cell: 5, jitter: 0.5 }
field phase at rock = if y > -100 [km] - 5 [km] * cos(2 * pi * x / width) then 1 else 0
field V: vector [cm/yr] at faces
field P: scalar [MPa]
boundary V { all: stokes.free_slip(V); bottom: stokes.no_slip(V) }

let materials = [{ density: 3200 [kg/m^3], viscosity: 1e20 [Pa s] }, { density: 3300 [kg/m^3], viscosity: 1e21 [Pa s] }]
let earth = lithosphere.body(rock, phase, materials, V, P, surface: land, stabilisation: theta)
evolve to t_end {
  solve V, P with lithosphere.flow(body: earth, max_step: max_step) {
    div(earth.stress) - grad(P) + earth.weight = 0
    div(V) = 0
  }
  lithosphere.advect(earth)
}
report depth = max(if phase == 1 then -y else 0 [km]) in [km], relief = max(abs(land.height))
report rejections = lithosphere.rejections
