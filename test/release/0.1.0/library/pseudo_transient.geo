use pt, stokes, time
grid { x: 0 .. 1, y: 0 .. 1, cells: 8 }
field V: vector at faces
field P
field tau like sym(grad(V))
boundary V { all: stokes.free_slip(V) }
field eta = 1 + x
solve V, P, tau with pt.stokes(viscosity: eta) {
  div(tau) - grad(P) + cos(pi * x) * up = 0
  div(V) = 0
  tau = 2 * eta * sym(grad(V))
}
field H = sin(pi * x) * sin(pi * y)
field q: vector at faces
boundary H { all: H = 0 }
evolve to 0.03 by 0.01 {
  solve H, q with time.backward_euler(solver: pt.diffusion(diffusivity: 1)) { ddt(H) + div(q) = 0; q = -grad(H) }
}
report v_rms = sqrt(mean(dot(V, V))), peak = max(H)
