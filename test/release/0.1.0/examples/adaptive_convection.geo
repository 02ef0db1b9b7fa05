# Steady convection on a quadtree that follows the boundary layers (Leng and Zhong 2011, Geochem. Geophys. Geosyst. 12,
# Q04006). The defaults are their case TC1. With `contrast = 1000` it is TC2, and with `dissipation = 0.5` too, TC3,
# which needs `relaxation = 0.25`.
use fe, multigrid, quadtree, stokes

param n = 16
param refinements = 3
param buffer = 10  # five cells of the size that splits
param Ra = 1e4
param contrast = 1
param dissipation = 0
param T_surface = 0.091
param relaxation = 0.5

grid { x: 0 .. 1, y: 0 .. 1, cells: n, refinements: refinements }

field T: scalar in fe.Q1 = 1 - y + 0.1 * cos(pi * x) * sin(pi * y)
field V: vector in fe.Q1
# The pressure over the density, which keeps the form symmetric.
field Q: scalar in fe.Q1
boundary V { all: dot(V, normal) = 0 }
boundary T {
  bottom: T = 1
  top: T = 0
}

let rho = exp(dissipation * (1 - y))
let eta = contrast^(-T)
let tau = 2 * eta * dev(sym(grad(V)))
fn outflow(u) = rho * (div(u) - dissipation * u.y)
let w, q = test([V, Q])
# The mean temperature at each height only adds to the pressure, which the stabilisation would turn into a leak.
field T_mean like T
let buoyancy = rho * Ra * (T - T_mean)
let flow = integral(dot(tau, grad(w)) - Q * outflow(w) - buoyancy * w.y - q * outflow(V))

let heating = dissipation * (dot(tau, grad(V)) / Ra - rho * V.y * (T + T_surface))
let heat = integral((rho * dot(V, grad(T)) - heating) * fe.supg(V, T, 1) + dot(grad(T), grad(test(T))))

# The flow and the steady temperature that it would carry are found in turn. The mesh follows until they nearly agree.
var change = 1
for pass in 1 .. 500 {
  if change > 2e-3 {
    let steepness = quadtree.variation(T)
    adapt(split: top or bottom or steepness > 0.05, merge: steepness < 0.025, buffer: buffer)
  }
  T_mean = 0
  for k in 1 .. 2 * n { T_mean += sample(T, ((k - 0.5) / (2 * n), y)) / (2 * n) }
  # With a density that varies, quadrature hides that the level of Q is free.
  solve V, Q with stokes.auto(tol: 1e-5, null_space: [[(0, 0), 1]]) { flow + fe.pressure_stabilisation(Q, eta) = 0 }
  field before = T
  solve T with multigrid.auto(tol: 1e-5) { heat = 0 }
  change = max(abs(T - before))
  if change < 1e-4 { break }
  T = before + relaxation * (T - before)
}
assert change < 1e-4, "the flow has not settled", "lower `relaxation`"

save T, V
report nusselt = -mean(fe.boundary_flux(heat, T, top), top), v_rms = sqrt(mean(dot(V, V))), leaves = sum(1)
