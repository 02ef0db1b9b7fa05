# An iron diapir sinks through a planet under its own gravity, on a quadtree that follows the jumps in viscosity (Gerya,
# May and Duretz 2013, Geochem. Geophys. Geosyst. 14, 1200).
use gravity, markers, quadtree, stokes

param refinements = 3
param t_end = 40 [kyr]
param start = 4900 [km]  # the diapir's x and y

let width = 14000 [km]
grid { x: 0 .. width, y: 0 .. width, cells: 20, refinements: refinements }
let centre = (width / 2, width / 2)

particles rock { per_cell: 2^(refinements + 1), jitter: 0.5 }
field is_iron: boolean at rock = norm(position - (start, start)) < 1000 [km]
field is_air: boolean at rock = norm(position - centre) > 5000 [km]
let density = if is_air then 1 [kg/m^3] else if is_iron then 10000 [kg/m^3] else 4000 [kg/m^3]
let viscosity = if is_air or is_iron then 1e20 [Pa s] else 1e22 [Pa s]

field rho: scalar [kg/m^3]
field eta: scalar [Pa s] averaged harmonic
field V: vector [cm/yr] at faces
field P: scalar [GPa]
boundary V { all: stokes.free_slip(V) }

proc follow_markers() {
  markers.to_grid(eta, viscosity, rock, mean: "geometric")
  let jump = quadtree.contrast(log10(eta / 1 [Pa s]))
  adapt(split: jump > 0.5, merge: jump < 0.125, buffer: 1)
}
for pass in 1 .. refinements { follow_markers() }

let middle = mean(rock.position, not is_air)
let diapir_distance = norm(mean(rock.position, is_iron) - middle)
let height = norm(rock.position - middle) - 5000 [km]
report first_distance = diapir_distance in [km]

evolve to t_end {
  follow_markers()
  markers.to_grid(rho, density, rock)
  markers.to_grid(eta, viscosity, rock, mean: "geometric")
  let g = gravity.attraction(rho, factor: 2 / 3)
  if step == 0 { report far_gravity = norm(sample(g, centre + (2000 [km], 2000 [km]))) in [m/s^2] }
  solve V, P with stokes.auto(tol: 1e-3) {
    div(2 * eta * sym(grad(V))) - grad(P) + rho * g = 0
    div(V) = 0
  }
  # The surface relaxes in about 1 kyr, and would slosh with a longer step.
  dt = min(0.5 * spacing / max(norm(V)), 0.5 [kyr])
  markers.advect(V, rock, scheme: markers.rk2)
  every t_end / 2 { save rho, V }
}
report last_distance = diapir_distance in [km], leaves = sum(1)
report relief = max(max(height, not is_air), -min(height, is_air)) in [km]
