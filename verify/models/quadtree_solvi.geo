# SolVi, a stiff disc in pure shear (Schmid and Podladchikov 2003), with changes of level that cut through the jump in
# viscosity, as in Gerya, May and Duretz (2013).
use stokes

param n = 40
# Cells are halved this far to each side of x = 0.
param fine = 0.2

grid { x: -1 .. 1, y: -1 .. 1, cells: n, refinements: 1 }
adapt(split: abs(x) < fine)

let R, contrast = [0.5, 1000]
let A = (contrast - 1) / (contrast + 1)
let is_inside = x^2 + y^2 < R^2
let r2 = max(x^2 + y^2, R^2)
let cubed = (x^3 - 3 * x * y^2, 3 * x^2 * y - y^3)
let exact_V = if is_inside then (1 - A) * (x, -y)
  else (x, -y) - A * R^2 * ((x, -y) / r2 + cubed / r2^2) + A * R^4 * cubed / r2^3
let exact_P = if is_inside then 0 else -4 * A * R^2 * (x^2 - y^2) / r2^2
let eta = if is_inside then contrast else 1

field V: vector at faces
field P
boundary V { all: V = exact_V }
solve V, P with stokes.auto {
  div(2 * eta * sym(grad(V))) - grad(P) = 0
  div(V) = 0
}

field error = abs(P - exact_P - mean(P - exact_P))
# Two declared cells to each side of x = ±0.2.
let is_beside = abs(abs(x) - 0.2) < 4 / n
report worst_beside = max(error, is_beside)
report worst_in_disc = max(error, is_beside and x^2 + y^2 < (R - 6 / n)^2)
