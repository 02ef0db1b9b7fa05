use mpm
param t_end = 0.1 [s]
param gravity = 15 [m/s^2]
grid { x: 0 .. 3 [m], y: 0 .. 1.5 [m], cells: (12, 6) }
particles sand where x < 1 [m] and y < 1 [m] { per_cell: 2 }
let grains = mpm.drucker_prager(1 [MPa], 0.3, 30 [deg], cohesion: 1 [kPa], softening: 5 [kPa])
let body = mpm.body(sand, density: 1600 [kg/m^3], material: grains, basis: mpm.cpgimp, average_pressure: true)
evolve to t_end {
  dt = mpm.stable_step(body)
  mpm.step(body, gravity, walls: { left: mpm.free_slip, bottom: mpm.no_slip })
}
save strain = body.plastic_strain, velocity = body.velocity, stress = body.stress, displacement = body.displacement
report reach = max(x, sand), volume = sum(body.volume)
