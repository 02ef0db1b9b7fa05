# Steady convection of a compressible mantle: the benchmark of King et al. (2010), Geophys. J. Int. 180, 73.
#
# Rising rock cools as it expands, and friction gives the heat back. The same equations serve every approximation:
# try `--set approximation=tala`, `extended` or `boussinesq`.
use convection, krylov, stokes

param n = 64
param approximation = "ala"
param Ra = 1e4
param Di = 0.5

grid { x: 0 .. 1, y: 0 .. 1, cells: n }

# The top is at 273 K, and the bottom 3000 K hotter. The benchmark holds the compressibility uniform.
let mantle = convection.nondimensional(
  approximation, Ra, Di, T_zero: 273 / 3000, reference: { compressibility: fn(depth) = Di },
)

field T = 1 - y + 0.1 * cos(pi * x) * sin(pi * y)
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V) }
boundary T { bottom: T = 1; top: T = 0; left, right: dot(grad(T), normal) = 0 }

let tau = convection.stress(mantle, 1, V)
let flux = convection.mass_flux(mantle, V)
let adiabatic = convection.adiabatic_heating(mantle, T, V)
let friction = convection.shear_heating(mantle, tau, V)

# Each step finds the flow, and goes part of the way to the temperature that would be steady in it.
evolve until max(abs(T - old(T))) < 1e-5 by 1 {
  assert step < 200, "the flow does not settle", "lower `Ra`, or give the heat equation its `ddt`"
  solve V, P with stokes.multigrid {
    div(tau) - grad(P) + convection.buoyancy(mantle, T, P) = 0
    div(flux) = 0
  }
  solve T with krylov.bicgstab(tol: 1e-5) { dot(flux, grad(T)) = div(grad(T)) + adiabatic + friction }
  T = old(T) + 0.65 * (T - old(T))
}

save T, V, friction
report nusselt = convection.nusselt(T), v_rms = convection.rms(V), T_mean = mean(T)
report dissipation = mean(friction), work = -mean(adiabatic)
