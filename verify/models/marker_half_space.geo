# A wall heats a half-space by 1000 K. The markers carry the temperature.
use lithosphere

param n = 400
param t_end = 1 [Myr]

grid { x: 0 [km] .. 200 [km], y: 0 [km] .. 10 [km], cells: (n, 4) }
particles rock { per_cell: 3, jitter: 1 }
field V: vector [m/s] at faces
field P: scalar [Pa]
field T = 273 [K]
boundary T { all: dot(grad(T), normal) = 0; left: T = 1273 [K] }

let conductor = { density: 3000 [kg/m^3], viscosity: 1e21 [Pa s], conductivity: 30 [W/m K] }
let block = lithosphere.body(rock, 0, [conductor], V, P, T)
evolve to t_end by min(0.1 [kyr] * 1.03^step, 100 [kyr]) {
  solve T with lithosphere.heat(body: block) { block.capacity * ddt(T) + div(block.heat_flux) = 0 }
}
report warming = mean(T, abs(x - 10 [km]) < grid.spacing.x) - 273 [K]
