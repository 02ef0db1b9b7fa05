use lithosphere, rocks, stokes, surface
param t_end = 30 [kyr]
param speed = 10 [mm/yr]
let width = 120 [km]
grid { x: 0 .. width, y: -60 [km] .. 15 [km], cells: (8, 5) }
let land = surface.chain(0.5 [km] * cos(pi * x / width))
particles rock where y < 0 [km] { per_cell: 3, jitter: 0.5, outflow: left or right }
field phase at rock = if y > -30 [km] then 0 else 1
field T = 273 [K] + 18 [K/km] * max(-y, 0) + 100 [K] * sin(pi * x / width) * max(-y, 0) / 60 [km]
boundary T { all: dot(grad(T), normal) = 0; top: T = 273 [K] }
field V: vector [mm/yr] at faces
field P: scalar [MPa] = 3000 [kg/m^3] * 9.81 [m/s^2] * max(-y, 0)
boundary V { all: stokes.free_slip(V, speed / width * (x, -y - 60 [km])) }
let plate = lithosphere.body(
  rock, phase, [rocks.lower_crust, rocks.mantle], V, P, T, min_viscosity: 1e20 [Pa s], surface: land,
  plastic_strain: 0.1 * x / width,
)
evolve to t_end {
  solve V, P with lithosphere.flow(body: plate, max_step: 10 [kyr], tol: 1e-3, solver: stokes.auto(tol: 1e-5)) {
    div(plate.stress) - grad(P) + plate.weight = 0
    div(V) = 0
  }
  solve T with lithosphere.heat(body: plate) {
    plate.capacity * ddt(T) + div(plate.heat_flux) = plate.heat_production + plate.shear_heating
  }
  lithosphere.advect(plate)
}
save T, V, stress = plate.carried.stress, strain = plate.carried.plastic_strain, heat = plate.carried.T
report relief = max(land.height) - min(land.height), rejections = lithosphere.rejections
