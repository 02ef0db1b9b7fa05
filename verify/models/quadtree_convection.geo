# examples/convection.geo on a quadtree: only the grid and the `adapt` line differ.
use stokes, time, fv, quadtree

param n = 16
param Ra = 1e4
param contrast = 1
param t_end = 0.25

grid { x: 0 .. 1, y: 0 .. 1, cells: (n, n), refinements: 2 }

field T = 1 - y + 0.1 * cos(pi * x) * sin(pi * y)
field V: vector at faces
field P: scalar
boundary V { all: stokes.free_slip(V) }
boundary T {
  bottom: T = 1
  top: T = 0
  left, right: dot(grad(T), normal) = 0
}

let tau = 2 * contrast^(-T) * sym(grad(V))
evolve to t_end {
  every 10 steps { adapt(split: quadtree.variation(T) > 0.04, merge: quadtree.variation(T) < 0.015, buffer: 2) }
  solve V, P with stokes.multigrid {
    div(tau) - grad(P) + Ra * T * up = 0
    div(V) = 0
  }
  dt = fv.courant(V, 0.5)
  solve T with time.backward_euler { ddt(T) + div(fv.van_leer(V, old(T))) = div(grad(T)) }
  every t_end / 10 { save T, V }
}
report nusselt = -mean(dot(grad(T), up), top)
report v_rms = sqrt(mean(dot(V, V)))
