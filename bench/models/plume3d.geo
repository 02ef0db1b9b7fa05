# examples/plume.geo in three dimensions: markers, rheology, heat, melt and a free surface.
use lithosphere, rocks, stokes, surface

param n = 16
param t_end = 50 [kyr]

grid { x: -500 [km] .. 500 [km], y: -500 [km] .. 500 [km], z: -450 [km] .. 150 [km], cells: (n, n, n) }

let air, crust, mantle, plume = [0, 1, 2, 3]
let peridotite = { ...rocks.mantle, ...rocks.peridotite_melting, melt_density: 2900 [kg/m^3] }
let materials = [rocks.air(1e19 [Pa s]), rocks.lower_crust, peridotite, peridotite]

let land = surface.chain(0 [km])
let is_plume = norm(position - (0 [km], 0 [km], -325 [km])) < 100 [km]
particles rock { per_cell: 2, jitter: 0.5 }
field phase at rock = if z > 0 [km] then air else if z > -30 [km] then crust else if is_plume then plume else mantle

let adiabat = 1600 [K] - 0.5 [K/km] * z
field T = min(273 [K] + 1370 [K] * max(-z, 0) / 80 [km], adiabat) + (if is_plume then 250 [K] else 0)
boundary T { all: dot(grad(T), normal) = 0; top: T = 273 [K]; bottom: T = adiabat }

field V: vector [cm/yr] at faces
field P: scalar [GPa] = 3300 [kg/m^3] * 9.81 [m/s^2] * max(-z, 0)
boundary V { all: stokes.free_slip(V) }

let earth = lithosphere.body(rock, phase, materials, V, P, T, min_viscosity: 1e19 [Pa s])

evolve to t_end {
  solve V, P with lithosphere.flow(body: earth, max_step: 50 [kyr], courant: 0.5) {
    div(earth.stress) - grad(P) + earth.weight = 0
    div(V) = earth.expansion
  }
  solve T with lithosphere.heat(body: earth, max_change: 50 [K]) {
    let sources = earth.heat_production + earth.shear_heating + earth.adiabatic_heating
    earth.capacity * ddt(T) + div(earth.heat_flux) = sources
  }
  lithosphere.advect(earth)
  surface.advect(V, land)
  report most_melt = max(earth.melt)
}
