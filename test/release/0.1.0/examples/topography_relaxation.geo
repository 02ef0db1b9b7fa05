# A cosine of topography relaxes on a mantle under a stiff lid, with a true free surface and no air (Crameri et al.
# 2012, Geophys. J. Int. 189, 38, case 1). At these values its relief falls by 1/e in 14.825 kyr.
use lithosphere, stokes, surface

param n = 48
param eta_mantle = 1e21 [Pa s]
param eta_lid = 1e23 [Pa s]
param gravity = 10 [m/s^2]
param amplitude = 7 [km]

let width = 2800 [km]
grid { x: 0 [km] .. width, y: -700 [km] .. 50 [km], cells: (n, 15 * ceil(n / 6)) }

let wave = cos(2 * pi * x / width)
let land = surface.chain(amplitude * wave)
particles rock where y < amplitude * wave { per_cell: 4 }
field phase at rock = if y > -100 [km] then 1 else 0

field V: vector [cm/yr] at faces
field P: scalar [MPa]
boundary V { all: stokes.free_slip(V); bottom: stokes.no_slip(V) }

let layers = [{ density: 3300 [kg/m^3], viscosity: eta } for eta in [eta_mantle, eta_lid]]
# A stabilisation of 1/2 makes the steps second order.
let earth = lithosphere.body(
  rock, phase, layers, V, P, gravity: gravity, surface: land, mean: "layered", stabilisation: 0.5,
)

let relief = 2 * mean(land.height * wave)
var goal = relief / exp(1)
evolve until abs(relief) <= abs(goal) {
  # No step moves the surface by much over a fortieth of its relief, whatever the viscosities.
  solve V, P with lithosphere.flow(body: earth, max_step: 1 [Gyr], courant: abs(relief) / 40 / spacing) {
    div(earth.stress) - grad(P) + earth.weight = 0
    div(V) = 0
  }
  lithosphere.advect(earth)
  report relief in [km]
  every 10 steps { save V, P, phase }
}
report relaxation_time = t - dt * log(relief / goal) / log(relief / old(relief)) in [kyr]
