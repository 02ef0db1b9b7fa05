# examples/stokes_iterations.geo in 3D. Ten arrays depend on their own history, and two are only read.
use stokes

param n = 256
param steps = 20
param cubes = 1  # one above another

let L = 10
grid { x: -L / 2 .. L / 2, y: -L / 2 .. L / 2, z: -cubes * L / 2 .. cubes * L / 2, cells: (n, n, cubes * n) }

let pure_shear = (-x, 0, z)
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
