# A 45° slope of weak soil, 20 m high, fails under its own weight. A curved slip surface grows from the toe to the
# crest, and the soil above it turns and slides. After Wyser et al. (2020).
use mpm

param h = 1 [m]
param duration = 7.22 [s]
param cohesion = 10 [kPa]
param friction = 20 [deg]

let nx, ny = [round(110 [m] / h), ceil(35 [m] / h) + 1]
grid { x: 0 .. 110 [m], y: 0 .. ny * h, cells: (nx, ny) }
particles ground where y < 15 [m] or (x + y < 63.75 [m] and y < 35 [m]) { per_cell: 3 }

let soil = mpm.mohr_coulomb(young: 70 [MPa], poisson: 0.3, friction: friction, cohesion: cohesion)
let body = mpm.body(ground, density: 2100 [kg/m^3], material: soil, basis: mpm.cpdi)

var least_step = duration
evolve to duration {
  dt = mpm.stable_step(body)
  mpm.step(body, gravity: 9.81 [m/s^2], walls: { all: mpm.free_slip, bottom: mpm.no_slip })
  least_step = min(least_step, mpm.stable_step(body))
  every 0.5 [s] {
    save plastic_strain = body.plastic_strain, displacement = body.displacement
    report slide = max(norm(body.displacement)) in [m]
  }
}

# Where the particle with the most plastic strain set out from.
let origin = mean(position - body.displacement, body.plastic_strain == max(body.plastic_strain))
report count = ground.count, least_step in [s], from_toe = norm(origin - (48.75 [m], 15 [m])) in [m]
