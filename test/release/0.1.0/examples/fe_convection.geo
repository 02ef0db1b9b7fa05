# Steady thermal convection in a box, by finite elements (Blankenbach et al. 1989).
# Ra = 1e4 is case 1a, Ra = 1e5 is 1b, and contrast = 1000 is 2a.
use fe, krylov, stokes

param n = 32
param Ra = 1e4
param contrast = 1
param relaxation = 0.5

grid { x: 0 .. 1, y: 0 .. 1, cells: n }

field T: scalar in fe.Q2 = 1 - y + 0.1 * cos(pi * x) * sin(pi * y)
field V: vector in fe.Q2
field P: scalar in fe.Q1
boundary V { all: dot(V, normal) = 0 }
boundary T {
  bottom: T = 1
  top: T = 0
}

let w = test(T)
let heat = integral(dot(V, grad(T)) * w + dot(grad(T), grad(w)))

# The flow and the steady temperature that it would carry are found in turn. T goes only part of the way each time.
var change = 1
for pass in 1 .. 500 {
  solve V, P with stokes.uzawa { fe.stokes(V, P, 2 * contrast^(-T) * sym(grad(V)), Ra * T * up) = 0 }
  field before = T
  solve T with krylov.bicgstab { heat = 0 }
  change = max(abs(T - before))
  if change < 1e-4 { break }
  T = before + relaxation * (T - before)
}
assert change < 1e-4, "the flow has not settled",
  "lower `relaxation`; above Ra = 1e6 or so there may be no steady state"

save T, V
report nusselt = -mean(fe.boundary_flux(heat, T, top), top)
report v_rms = sqrt(mean(dot(V, V)))
