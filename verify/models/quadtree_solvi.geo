# SolVi, a stiff disc in pure shear, with changes of level that cut through the jump in viscosity, as in
# Gerya, May and Duretz (2013).
use stokes, "solvi.geo" as solvi

param n = 40
# Cells are halved this far to each side of x = 0.
param fine = 0.2

grid { x: -1 .. 1, y: -1 .. 1, cells: n, refinements: 1 }
adapt(split: abs(x) < fine)

let R = 0.5
let exact = solvi.solution(R, 1000)

field V: vector at faces
field P
boundary V { all: V = exact.V }
solve V, P with stokes.auto {
  div(2 * exact.eta * sym(grad(V))) - grad(P) = 0
  div(V) = 0
}

field error = abs(P - exact.P - mean(P - exact.P))
# Two declared cells to each side of x = ±0.2.
let is_beside = abs(abs(x) - 0.2) < 4 / n
report worst_beside = max(error, is_beside)
report worst_in_disc = max(error, is_beside and x^2 + y^2 < (R - 6 / n)^2)
