# A stiff circular inclusion in pure shear, against the exact solution.
# With `refinements`, cells split where the viscosity jumps.
use solver, stokes, "../../verify/models/solvi.geo" as solvi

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
let exact = solvi.solution(R, contrast)

for pass in 1 .. refinements { adapt(split: abs(sqrt(x^2 + y^2) - R) < grid.spacing.x, buffer: buffer) }

field V: vector at faces
field P
boundary V { all: V = exact.V }
solve V, P with stokes.auto(tol: 1e-5) {
  div(2 * exact.eta * sym(grad(V))) - grad(P) = 0
  div(V) = 0
}

report unknowns = sum(sum(1, abs(part) >= 0) for part in components([V, P]))
report velocity_error = integral(abs(V.x - exact.V.x)) + integral(abs(V.y - exact.V.y))
report pressure_error = integral(abs(P - exact.P - mean(P - exact.P)))
report iterations = solver.iterations
