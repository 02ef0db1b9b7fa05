# A stiff circular inclusion in pure shear, against the solution of Schmid and Podladchikov (2003), Geophys. J. Int.
# 155, 269. With `refinements`, cells split where the viscosity jumps.
use solver, stokes

param n = 32
param refinements = 4
param buffer = 2
param contrast = 1000

if refinements > 0 {
  grid { x: -1 .. 1, y: -1 .. 1, cells: n, refinements: refinements }
} else {
  grid { x: -1 .. 1, y: -1 .. 1, cells: n }
}

let R = 0.5
let A = (contrast - 1) / (contrast + 1)
let is_inside = x^2 + y^2 < R^2
let r2 = max(x^2 + y^2, R^2)
let cubed = (x^3 - 3 * x * y^2, 3 * x^2 * y - y^3)
let exact_V = if is_inside then (1 - A) * (x, -y)
  else (x, -y) - A * R^2 * ((x, -y) / r2 + cubed / r2^2) + A * R^4 * cubed / r2^3
let exact_P = if is_inside then 0 else -4 * A * R^2 * (x^2 - y^2) / r2^2
let eta = if is_inside then contrast else 1

for pass in 1 .. refinements { adapt(split: abs(sqrt(x^2 + y^2) - R) < grid.spacing.x, buffer: buffer) }

field V: vector at faces
field P
boundary V { all: V = exact_V }
solve V, P with stokes.auto(tol: 1e-5) {
  div(2 * eta * sym(grad(V))) - grad(P) = 0
  div(V) = 0
}

report unknowns = sum(sum(1, abs(part) >= 0) for part in components([V, P]))
report velocity_error = integral(abs(V.x - exact_V.x)) + integral(abs(V.y - exact_V.y))
report pressure_error = integral(abs(P - exact_P - mean(P - exact_P)))
report iterations = solver.iterations
