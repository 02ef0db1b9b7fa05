# A bank of clay on a weak base slumps in three dimensions. Its cohesion is a random field, so it breaks unevenly
# along its length. After Wyser et al. (2021). Try another `seed`, or `--set deviation=0` for uniform clay.
use mpm, rheology

param h = 0.8 [m]
param width = 16 [m]
param deviation = 5 [kPa]
param seed = 1
param duration = 15 [s]

let H = 12.8 [m]
let nx, ny, nz = [round(64 [m] / h), max(round(width / h), 1), ceil(H / h) + 1]
grid { x: 0 .. nx * h, y: 0 .. ny * h, z: 0 .. nz * h, cells: (nx, ny, nz) }
particles bank where z < 0.15 * H or z < min(1.25 * (32 [m] - x), H) { per_cell: 2 }

# The paper's covariance is exp(-π r² / (4 λ²)), with λ = 2.5 m.
let noise = rheology.gaussian_field(2 * 2.5 [m] / sqrt(pi), seed, place: bank)
field cohesion [kPa] at bank = max(20 [kPa] + deviation * noise, 4 [kPa])
field friction [deg] at bank = if z < 0.3 * H then 7 [deg] else 20 [deg]

let clay = mpm.drucker_prager(
  young: 1 [MPa], poisson: 0.3, friction: friction, cone: mpm.inner_cone,
  cohesion: cohesion, softening: 60 [kPa/m] * h, residual: 4 [kPa],
)
let body = mpm.body(bank, density: 2700 [kg/m^3], material: clay, average_pressure: true)
report first_step = mpm.stable_step(body) in [s]

# The clay takes up its weight elastically, and may yield after 8 s.
evolve to duration {
  dt = mpm.stable_step(body)
  let gravity = 9.81 [m/s^2] * mpm.ramp(5.33 [s])
  mpm.step(body, gravity, walls: { all: mpm.free_slip }, damping: 0.1, plastic: t > 8 [s])
  every 3 [s] { save plastic_strain = body.plastic_strain, displacement = body.displacement, cohesion }
}
report slide = max(norm(body.displacement)) in [m], sideways = max(abs(body.displacement.y)) in [m]
report most_plastic_strain = max(body.plastic_strain)
