# Brittle crust is pulled apart over a weak seed, on a quadtree that follows the viscosity (Gerya, May and Duretz 2013,
# Geochem. Geophys. Geosyst. 14, 1200).
use markers, quadtree, rheology, stokes

param refinements = 3
param t_end = 12 [kyr]

grid { x: 0 .. 30 [km], y: 0 .. 10 [km], cells: (30, 10), refinements: refinements }

particles rock { per_cell: 2^(refinements + 1), jitter: 0.5, outflow: left or right }
field is_air: boolean at rock = y > 8 [km]
field is_seed: boolean at rock = abs(x - 15 [km]) < 3 [km] and y < 1 [km]
field strain at rock = 0
field viscosity at rock = if is_air then 1e19 [Pa s] else if is_seed then 1e20 [Pa s] else 1e22 [Pa s]

field rho: scalar [kg/m^3]
field eta: scalar [Pa s] averaged harmonic
field V: vector [cm/yr] at faces
field P: scalar [MPa]
let pull = 3e-10 [m/s] * ((x - 15 [km]) / 15 [km], -y / 15 [km])
boundary V { all: stokes.free_slip(V, pull) }

proc weigh_markers() {
  markers.to_grid(rho, if is_air then 1 [kg/m^3] else 3000 [kg/m^3], rock)
  markers.to_grid(eta, viscosity, rock, mean: "geometric")
}
proc follow_markers() {
  weigh_markers()
  let jump = quadtree.contrast(log10(eta / 1 [Pa s]))
  adapt(split: jump > 0.25, merge: jump < 0.1, buffer: 1)
}
for pass in 1 .. refinements { follow_markers() }

# Each step is also one turn of the iteration between the flow and the viscosity that keeps the rock at yield.
evolve to t_end by 0.2 [kyr] {
  follow_markers()
  weigh_markers()
  solve V, P with stokes.auto(tol: 1e-3) {
    div(2 * eta * sym(grad(V))) - grad(P) - rho * 9.81 [m/s^2] * up = 0
    div(V) = 0
  }
  P -= mean(P, top)
  field rate = rheology.invariant(sym(grad(V)))
  field local at rock = { rate: sample(rate, rock.position), P: max(sample(P, rock.position), 0) }
  let strength = rheology.softened(30 [MPa], 20 [MPa], strain, 4) + rheology.softened(0.6, 0.5, strain, 4) * local.P
  viscosity = clamp(strength / (2 * local.rate), 1e19 [Pa s], 1e22 [Pa s]) where not (is_air or is_seed)
  strain += dt * local.rate where viscosity < 1e22 [Pa s]
  markers.advect(V, rock, scheme: markers.rk2)
  every t_end / 2 { save eta, rate }
}

# How often the cells have been halved, on average.
let is_crust = 1.5 [km] < y < 7.5 [km]
let rate = rheology.invariant(sym(grad(V)))
report band_depth = mean(grid.depth, is_crust and rate > 3 * mean(rate, is_crust)),
  crust_depth = mean(grid.depth, is_crust)
report surface_depth = mean(grid.depth, 500 [kg/m^3] < rho < 2500 [kg/m^3]), leaves = sum(1)
