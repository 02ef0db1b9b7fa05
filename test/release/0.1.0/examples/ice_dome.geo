# An ice dome spreads under its own weight, by Glen's flow law in the shallow-ice approximation.
# The run is compared with the similarity solution of Halfar (1983).
use time

param n = 128
param softness = 1e-16 [Pa^-3 / yr]
param rho = 910 [kg/m^3]
param g = 9.81 [m/s^2]
param height = 3600 [m]
param radius = 750 [km]
param t_end = 25 [kyr]

grid { x: -1200 [km] .. 1200 [km], y: -1200 [km] .. 1200 [km], cells: n }

let glen = 3
let Gamma = 2 * softness * (rho * g)^glen / (glen + 2)

# Halfar's dome, for an exponent of 3, has the given height and radius at this age.
let age = (7 / 4)^3 * radius^4 / (18 * Gamma * height^7)
let spread = (1 + t / age)^(1 / 18)
let reach = norm(position) / (spread * radius)
let exact = height / spread^2 * max(1 - reach^(4 / 3), 0)^(3 / 7)

field H: scalar [m] = exact
boundary H { all: H = 0 }

let diffusivity = Gamma * H^(glen + 2) * dot(grad(H), grad(H))^((glen - 1) / 2)

evolve to t_end {
  # The ice slows as it thins, so the stable step grows.
  dt = 0.1 * spacing^2 / max(diffusivity)
  solve H with time.euler { ddt(H) = div(diffusivity * grad(H)) }
  every t_end / 10 { save H, error = H - exact in [m] }
}

report summit = max(H), volume = integral(H) in [km^3]
report relative_error = integral(abs(H - exact)) / integral(exact)
