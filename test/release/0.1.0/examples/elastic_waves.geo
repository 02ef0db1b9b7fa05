# A blow inside the crust sends out a fast P wave and a slower S wave.
# One text of the velocity-stress equations serves 2D and 3D: try `--set dims=3`.
use time

param dims = 2
param n = if dims == 2 then 384 else 96
param rho = 2700 [kg/m^3]
param p_speed = 6 [km/s]
param s_speed = 3.5 [km/s]
param blow = 1 [mm/s]
param width = if dims == 2 then 400 [m] else 1 [km]
param t_end = 1.3 [s]

let extent = -10 [km] .. 10 [km]
if dims == 2 {
  grid { x: extent periodic, y: extent periodic, cells: n }
} else {
  grid { x: extent periodic, y: extent periodic, z: extent periodic, cells: n }
}

let mu = rho * s_speed^2
let lambda = rho * p_speed^2 - 2 * mu

field V: vector [mm/s] at faces = blow * up * exp(-dot(position, position) / width^2)
field stress: symmetric [kPa] at edges

evolve to t_end by 0.4 * spacing / p_speed {
  solve V, stress with time.leapfrog {
    rho * ddt(V) = div(stress)
    ddt(stress) = lambda * div(V) * I + 2 * mu * sym(grad(V))
  }
  every t_end / 10 { save V, pressure = -tr(stress) / 3 in [kPa] }
}

# The waves carry all the kinetic energy of the blow.
let strain = (stress - lambda / (3 * lambda + 2 * mu) * tr(stress) * I) / (2 * mu)
let energy = integral(rho * dot(V, V) + dot(stress, strain)) / 2
let energy_of_blow = rho * blow^2 / 2 * (sqrt(pi / 2) * width)^dim
report energy_error = energy / energy_of_blow - 1
