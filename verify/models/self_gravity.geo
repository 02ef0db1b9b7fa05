# The gravity of a body with a dense core, which lies off the centre of its box.
use gravity, markers

param dimensions = 2
param n = 128
param factor = 1

let R, core, inner, outer = [3000 [km], 1500 [km], 10000 [kg/m^3], 4000 [kg/m^3]]
let L = 1.3 * R
if dimensions == 2 {
  grid { x: -L .. L, y: -L .. L, cells: n }
} else {
  grid { x: -L .. L, y: -L .. L, z: -L .. L, cells: n }
}
let away = position - 0.1 * R * along(0)
let r = norm(away)
particles planet { per_cell: 3 }
field density at planet = if r < core then inner else if r < R then outer else 0
field rho: scalar [kg/m^3]
markers.to_grid(rho, density, planet, support: "local")
let g = gravity.attraction(rho, factor)

# Gauss's law, in a cylinder or a sphere.
let enclosed = (inner - outer) * min(r, core)^dim + outer * min(r, R)^dim
let exact = -4 * pi / dim * factor * 6.6743e-11 [m^3/kg s^2] * enclosed * away / r^dim
field error at faces = g - exact
report error = max(norm(error)) / max(norm(exact))
