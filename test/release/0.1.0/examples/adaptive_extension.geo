# Brittle crust is pulled apart over a weak seed. Faults form as it softens, on a quadtree that follows the viscosity
# (Gerya, May and Duretz 2013, Geochem. Geophys. Geosyst. 14, 1200).
use markers, quadtree, rheology, stokes

param refinements = 3
param t_end = 300 [kyr]
param plastic_iterations = 2

grid { x: 0 .. 30 [km], y: 0 .. 10 [km], cells: (30, 10), refinements: refinements }

particles rock { per_cell: 2^(refinements + 1), jitter: 0.5, outflow: left or right }
field is_air: boolean at rock = y > 8 [km]
field is_seed: boolean at rock = abs(x - 15 [km]) < 3 [km] and y < 1 [km]
field viscosity at rock = if is_air then 1e19 [Pa s] else if is_seed then 1e20 [Pa s] else 1e22 [Pa s]
field strain at rock = 0
field own_rate [1/s] at rock

field rho: scalar [kg/m^3]
field eta: scalar [Pa s] averaged harmonic
field V: vector [cm/yr] at faces
field P: scalar [MPa]
let pull = 2e-14 [1/s]
boundary V { all: stokes.free_slip(V, pull * (x - 15 [km], -y)) }
let rate = rheology.invariant(sym(grad(V)))
let tau = 2 * eta * sym(grad(V))

proc follow_markers() {
  markers.to_grid(eta, viscosity, rock, mean: "geometric")
  let jump = quadtree.contrast(log10(eta / 1 [Pa s]))
  adapt(split: jump > 0.5, merge: jump < 0.2, buffer: 1)
}
for pass in 1 .. refinements { follow_markers() }

evolve to t_end by 2 [kyr] {
  follow_markers()
  markers.to_grid(rho, if is_air then 1 [kg/m^3] else 3000 [kg/m^3], rock)
  for iteration in 1 .. plastic_iterations {
    markers.to_grid(eta, viscosity, rock, mean: "geometric")
    solve V, P with stokes.auto(tol: 1e-2) {
      div(tau) - grad(P) - rho * 9.81 [m/s^2] * up = 0
      div(V) = 0
    }
    field flow = { rate: rate, stress: rheology.invariant(tau), P: max(P - mean(P, top), 0) }
    let local = sample(flow, rock.position)
    # A marker that is weaker than its cell bears nearly the same stress, and so deforms faster.
    own_rate = local.rate * (local.stress / (2 * viscosity * local.rate))^0.93
    let strength = rheology.softened(30 [MPa] + 0.6 * local.P, 20 [MPa] + 0.5 * local.P, strain, critical: 4)
    viscosity = clamp(strength / (2 * own_rate), 1e19 [Pa s], 1e22 [Pa s]) where not (is_air or is_seed)
  }
  strain += dt * own_rate where viscosity < 1e22 [Pa s]
  markers.advect(V, rock, scheme: markers.rk2)
  every t_end / 3 { save log_viscosity = log10(eta / 1 [Pa s]), rate }
}

# The parts of the faults, of the surface and of the whole box that the finest cells cover.
let finest = if grid.depth == refinements then 1 else 0
let is_fault = rate > 10 * pull and rho > 2990 [kg/m^3] and y > 1 [km]
report on_faults = mean(finest, is_fault), on_surface = mean(finest, 500 [kg/m^3] < rho < 2500 [kg/m^3])
report overall = mean(finest), leaves = sum(1)
