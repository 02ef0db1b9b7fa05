# The accelerated pseudo-transient iteration for Stokes flow (Räss et al. 2022), written out by hand:
# a weak inclusion in pure shear, for a fixed number of iterations. `pt.stokes` runs it to convergence.
# It is the twin of bench/baselines/stokes2d.c.
use stokes

param n = 2048
param steps = 50

let L = 10
grid { x: -L / 2 .. L / 2, y: -L / 2 .. L / 2, cells: n }

let pure_shear = (-x, y)
field mu = if norm(position) < 1 then 1e-3 else 1
field V at faces = pure_shear
field P
field tau like sym(grad(V))
boundary V { all: stokes.free_slip(V, pure_shear) }

let r = 1
let Re = 5 * pi
let speed = 0.8 / sqrt(dim) * spacing
let inertia = speed * L / Re
let stiffness = speed^2 / (inertia * (r + 2))
field mu_max = max(mu, max(max(shift(mirrored(mu), axis, k) for k in [-1, 1]) for axis in axes))

evolve until step >= steps {
  P -= r * stiffness * mu_max * div(V)
  tau += (2 * mu * sym(grad(V)) - tau) * stiffness / (1 + stiffness)
  V += inertia / mu_max * (div(tau) - grad(P))
}
report check = max(P) - min(P)
