use levelset, pls, vof
grid { x: -1 .. 1, y: -1 .. 1, cells: 16 }
fn shape(p) = 0.55 - norm(p - (0.11, 0.03))
field phi = shape(position)
field C = vof.fraction(shape)
let near = abs(phi) < 0.2
report facing = mean(x * levelset.normal(phi).x, near), bend = mean(levelset.curvature(phi), near)
report pull = mean(norm(levelset.surface_tension(phi, 0.07)))
let line = vof.normal(C)
report lines = mean(x * line.x)
particles tracers where false { per_cell: 4, jitter: 1 }
let tracked = pls.track(phi, tracers)
phi -= 0.06
pls.correct(tracked)
report repaired = integral(levelset.fraction(phi))
phi -= 0.1
pls.reseed(tracked)
report count = tracers.count
