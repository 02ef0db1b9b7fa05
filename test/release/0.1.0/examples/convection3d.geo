# Steady convection in 3D between rigid plates, where two sets of rolls cross: case 1a of Busse et al. (1994).
#
# The sides are mirrors, so the box is a quarter of one cell of the pattern.
use convection, krylov, stokes

param n = 32
param Ra = 3e4

let a, b = [1.0079, 0.6283]
grid { x: 0 .. a, y: 0 .. b, z: 0 .. 1, cells: (n, round(n * b), n) }

let mantle = convection.nondimensional("boussinesq", Ra)
field T = 1 - z + 0.027 * (cos(pi * x / a) + cos(pi * y / b)) * sin(pi * z)
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V); bottom, top: stokes.no_slip(V) }
boundary T { all: dot(grad(T), normal) = 0; bottom: T = 1; top: T = 0 }

# Each step finds the flow, and goes part of the way to the temperature that would be steady in it.
evolve until max(abs(T - old(T))) < 1e-4 by 1 {
  assert step < 200, "the flow does not settle", "lower `Ra`, or give the heat equation its `ddt`"
  solve V, P with stokes.multigrid(tol: 1e-4) {
    div(convection.stress(mantle, 1, V)) - grad(P) + convection.buoyancy(mantle, T, P) = 0
    div(V) = 0
  }
  solve T with krylov.bicgstab(tol: 1e-5) { dot(V, grad(T)) = div(grad(T)) }
  T = old(T) + 0.65 * (T - old(T))
}

save T, V
report nusselt = convection.nusselt(T), v_rms = convection.rms(V)
report T_upper = mean(sample(T, (x, y, 0.75))), w_corner = sample(V.z, (0, 0, 0.5)), T_corner = sample(T, (0, 0, 0.5))
