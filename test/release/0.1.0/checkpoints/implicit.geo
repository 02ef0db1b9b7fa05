use fv, stokes, time
param t_end = 0.02
param Ra = 5e3
grid { x: 0 .. 1, y: 0 .. 1, cells: 8 }
field T = 1 - y + 0.1 * cos(pi * x) * sin(pi * y)
field C = sin(pi * x) * sin(pi * y)
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V) }
boundary T { bottom: T = 1; top: T = 0; left, right: dot(grad(T), normal) = 0 }
boundary C { all: C = 0 }
evolve to t_end by 0.004 {
  solve V, P with stokes.multigrid { div(2 * sym(grad(V))) - grad(P) + Ra * T * up = 0; div(V) = 0 }
  solve T with time.bdf2 { ddt(T) + div(V * T) = div(grad(T)) }
  solve C with time.bdf2 { ddt(C) = div(3 * grad(C)) + 5 * T }
}
save T, C, V
report nusselt = -mean(dot(grad(T), up), top), v_rms = sqrt(mean(dot(V, V)))
