# Shear bands rise from a weak spot at the base of a layer under sticky air, as its walls part or close.
use lithosphere, rocks, stokes

param n = 400
param speed = 0.5 [cm/yr]  # of each wall, outwards
param dilation = 0 [deg]
param t_end = 70 [kyr]

grid { x: -50 [km] .. 50 [km], y: 0 [km] .. 12 [km], cells: (n, round(0.12 * n)) }
particles rock { per_cell: 3, jitter: 1, outflow: left or right }
field phase at rock = if y > 10 [km] then 0 else if abs(x) < 1 [km] and y < 1 [km] then 2 else 1
let stretching = speed * (x / 50 [km], 0)
field V: vector [cm/yr] at faces = stretching
field P: scalar [MPa]
boundary V { all: stokes.free_slip(V, stretching) }

# Its strength is 50 MPa + 0.6 P.
let crust = {
  density: 3000 [kg/m^3], viscosity: 1e25 [Pa s], shear_modulus: 50 [GPa],
  cohesion: 62.5 [MPa], friction: asin(0.6), dilation: dilation, weakening: 0.6, weakening_strain: 0.2,
}
let materials = [rocks.air(1e16 [Pa s]), crust, { density: 3000 [kg/m^3], viscosity: 1e19 [Pa s] }]
let layer = lithosphere.body(rock, phase, materials, V, P, min_viscosity: 1e18 [Pa s])
evolve to t_end {
  solve V, P with lithosphere.flow(body: layer, max_step: 0.5 [kyr]) {
    div(layer.stress) - grad(P) + layer.weight = 0
    div(V) = layer.expansion
  }
  lithosphere.advect(layer)
}

# The slope of the line that fits the ridge of strain rate on each level, between the spot and the surface.
field rate = layer.strain_rate
field sharp = if abs(x) < 20 [km] then (rate / max(rate))^4 else 0
field ridge = sum(sharp * abs(x), layers) / sum(sharp, layers)
let is_between = 2 [km] < y < 8 [km]
report dip = atan(mean((y - 5 [km])^2, is_between) / mean((y - 5 [km]) * ridge, is_between)) in [deg]
save rate
