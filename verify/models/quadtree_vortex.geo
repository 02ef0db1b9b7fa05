# A vortex draws a disc of tracers out into a spiral and winds it back, on a quadtree that follows its edge (Leng and
# Zhong 2011).
use fe

param refinements = 2
param buffer = 3
param period = 8

grid { x: 0 .. 1, y: 0 .. 1, cells: 16, refinements: refinements }
let distance = norm(position - (0.5, 0.75)) - 0.15
for pass in 1 .. refinements { adapt(split: abs(distance) < grid.spacing.x / 2, buffer: buffer) }

# Each leaf starts with 25 or so.
particles tracers where false { per_cell: 5 * 2^refinements }
field kind at tracers = if distance < 0 then 1 else 0
insert(tracers, random(1) < sample(4^(grid.depth - refinements), tracers.position))
field C = fe.tracer_ratio(kind, tracers)
field V: vector in fe.Q1

evolve to period by spacing / 2 {
  V = cos(pi * (t + dt / 2) / period) * (-sin(pi * x)^2 * sin(2 * pi * y), sin(pi * y)^2 * sin(2 * pi * x))
  fe.advect_tracers(V, tracers)
  C = fe.tracer_ratio(kind, tracers, otherwise: C)
  every 2 steps {
    adapt(split: 0.01 < C < 0.99, merge: true, buffer: buffer)
    fe.control_tracers(tracers, kind, C)
  }
}

save C
report area = integral(C), misplaced = integral(abs(C - (if distance < 0 then 1 else 0))), count = tracers.count
