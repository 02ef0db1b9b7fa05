# Rock that creeps between two walls: driven by a pressure gradient ("channel"), or by the top wall across a
# gradient in temperature ("couette"), or by the top wall until shear heating is steady ("heating").
use krylov, lithosphere, materials, stokes

param case = "channel"
param n = 50
param barrier = 240  # E / (R T0), for "couette"
param C = 1e-33 [Pa s]  # the viscosity is C exp(E / (R T)), for "heating"

let h, T0, R = [20 [km], 1000 [K], 8.314462618 [J/mol K]]
grid { x: 0 [km] .. 4 * h / n periodic, y: 0 [km] .. h, cells: (4, n) }
particles rock { per_cell: 4 }

let speed = if case == "channel" then 0 else 0.1 [m/yr]
field V: vector [m/yr] at faces
field P: scalar [Pa]
boundary V { bottom: V = 0; top: V = (speed, 0) }
field T = T0 * (if case == "couette" then 1.01 - 0.01 * y / h else 1)
boundary T { bottom: dot(grad(T), normal) = 0; top: T = T0 }

# In the channel, the shear stress is `hardness` (du/dy)^(1/3).
let hardness, push = [1e12 [Pa s^(1/3)], if case == "channel" then 1e3 [Pa/m] else 0]
let energy = if case == "couette" then barrier * R * T0 else 1 [MJ/mol]
let law = if case == "channel" then materials.creep(1 / hardness^3, 3, 0, test: "shear") else
  materials.creep(1 / C, 1, energy, test: "shear")
# With a barrier of 600, C would be 1e-240 Pa s.
let steep = { ...materials.creep(1 / 1e20 [Pa s], 1, energy, test: "shear") }
let creep = if case == "couette" then { ...steep, log_rate: steep.log_rate + barrier } else law
let layer = lithosphere.body(
  rock, 0, [{ density: 3000 [kg/m^3], viscosity: 1e28 [Pa s], dislocation: creep, conductivity: 10 [W/m K] }], V, P, T,
  gravity: 0 [m/s^2], min_viscosity: 1e12 [Pa s],
)

let flow = lithosphere.flow(
  body: layer, max_step: 1 [Myr], courant: 1e6, tol: 1e-4, solver: stokes.auto(linear: krylov.minres),
)
evolve to (if case == "heating" then 30 [Myr] else 1 [Myr]) {
  solve V, P with flow {
    div(layer.stress) - grad(P) + push * along(0) = 0
    div(V) = 0
  }
  if settled(case == "heating") {
    solve T with lithosphere.heat(body: layer) {
      layer.capacity * ddt(T) + div(layer.heat_flux) = layer.shear_heating
    }
  }
}
report middle_speed = sample(V.x, (0 [km], h / 2)) in [m/yr]
report warming = max(T) - T0, stress = mean(layer.stress.xy)
