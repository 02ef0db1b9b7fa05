# A sphere is drawn out into a thin sheet and brought back, as in the usual 3D deformation test.
# The flow has no divergence and reverses, so the sphere must end as it began.
use fv, levelset, pls

param n = 48
param method = "particles"  # or "levelset"
param period = 3

grid { x: 0 .. 1, y: 0 .. 1, z: 0 .. 1, cells: n }
fn swirl(a, b, c) = sin(pi * a)^2 * sin(2 * pi * b) * sin(2 * pi * c)
field pattern at faces = (2 * swirl(x, y, z), -swirl(y, z, x), -swirl(z, x, y))
let sphere = 0.15 - norm(position - (0.35, 0.35, 0.35))
field phi = sphere
var volume = integral(levelset.fraction(phi))

particles tracers where false { per_cell: 3, jitter: 1 }
let tracked = if settled(method == "particles") then pls.track(phi, tracers) else 0

var stride = fv.courant(pattern, 0.9)
var worst = 0
evolve to period by stride {
  field V = cos(pi * (t + dt / 2) / period) * pattern
  if settled(method == "particles") {
    pls.advect(V, tracked)
  } else {
    levelset.advect(V, phi)
    every 10 steps { levelset.reinitialise(phi) }
  }
  worst = max(worst, abs(integral(levelset.fraction(phi)) / volume - 1))
}
report worst_volume_error = worst, volume_error = integral(levelset.fraction(phi)) / volume - 1
report shape_error = integral(abs(levelset.fraction(phi) - levelset.fraction(sphere))) / volume
