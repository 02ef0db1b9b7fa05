# A block of sand is squeezed and sheared as it falls. It is the twin of bench/baselines/mpm.c.
use mpm

param dimensions = 3
param n = 64
param steps = 100
param cubes = 1  # one above another, in 3D

if dimensions == 2 {
  grid { x: 0 .. 1, y: 0 .. 1, cells: n }
} else {
  grid { x: 0 .. 1, y: 0 .. 1, z: 0 .. cubes, cells: (n, n, cubes * n) }
}
let r = stack([position[a] / grid.max[a] - 0.5 for a in axes])
particles sand where max([abs(r[a]) for a in axes]) < 3 / 8 { per_cell: 2 }

let material = mpm.drucker_prager(0.84e6, 0.3, friction: 19.8 * pi / 180, cohesion: 200, cone: mpm.inner_cone)
let flow = dot(r, up) * along(0) + (r[0] + dot(r, up)) * up - r
let body = mpm.body(sand, density: 2650, material: material, velocity: flow, average_pressure: true)

evolve until step >= steps {
  dt = mpm.stable_step(body)
  mpm.step(body, gravity: 9.81, walls: { all: mpm.free_slip, bottom: mpm.no_slip }, damping: 0.025)
}
report check = sum(body.mass * dot(body.velocity, body.velocity)) / 2
report strain = mean(body.plastic_strain)
