# Thermal convection in a spherical shell, on the yin-yang grid (Tackley 2008): four plumes at the corners of a
# tetrahedron. The equations are those of convection.geo.
use stokes, time, fv, coordinates

param n = 16
param Ra = 7000
param contrast = 1
param t_end = 0.4

let r_b, r_t = [1.22, 2.22]
grid { r: r_b .. r_t, cells: (3 * n, n, n), curved: coordinates.yin_yang }

let harmonic = sqrt(105 / (32 * pi)) * cos(lat)^2 * sin(lat) * (cos(2 * lon) + sin(2 * lon))
field T = r_b * (r_t - r) / r + 0.01 * harmonic * sin(pi * (r - r_b))
field V: vector at faces
field P: scalar
boundary V { all: stokes.free_slip(V) }
boundary T {
  bottom: T = 1
  top: T = 0
}

let tau = 2 * contrast^(0.5 - T) * sym(grad(V))
evolve to t_end {
  solve V, P with stokes.multigrid(tol: 1e-3) {
    div(tau) - grad(P) + Ra * T * up = 0
    div(V) = 0
  }
  dt = fv.courant(V, 0.5)
  solve T with time.backward_euler { ddt(T) + div(fv.van_leer(V, old(T))) = div(grad(T)) }
  every t_end / 10 { save T, V }
}
report nusselt = -r_t / r_b * mean(dot(grad(T), up), top)
report v_rms = sqrt(mean(dot(V, V)))
