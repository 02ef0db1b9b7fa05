# Steps of convection in the shell of examples/shell_convection.geo, or in a box with as many cells of the same shape.
use stokes, time, fv, coordinates, solver

param shape = "shell"
param n = 32
param steps = 10

let r_b, r_t = [1.22, 2.22]
let quarter = pi * (r_b + r_t) / 4
if shape == "shell" {
  grid { r: r_b .. r_t, cells: (3 * n, n, n), curved: coordinates.yin_yang }
} else {
  grid { x: 0 .. 6 * quarter periodic, y: 0 .. quarter periodic, z: r_b .. r_t, cells: (6 * n, n, n) }
}

# Rolls of two sizes, which have about the same lengths in both.
let height = grid.coordinates[2] - r_b
let turn = 2 * pi / quarter
let rolls = sin(turn * x / 3 + 1) + cos(turn * x) * sin(turn * y + 1)
field T = 1 - height + 0.1 * rolls * sin(pi * height)
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V) }
boundary T { bottom: T = 1; top: T = 0 }

let tau = 2 * 20^(0.5 - T) * sym(grad(V))
var cycles = 0
evolve until step == steps by 2e-3 / n {
  var before = solver.iterations
  solve V, P with stokes.multigrid(tol: 1e-4) {
    div(tau) - grad(P) + 7000 * T * up = 0
    div(V) = 0
  }
  cycles += solver.iterations - before
  solve T with time.backward_euler { ddt(T) + div(fv.van_leer(V, old(T))) = div(grad(T)) }
}
report cycles, v_rms = sqrt(mean(dot(V, V)))
