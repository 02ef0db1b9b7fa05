use mpm
param shape = "ugimp"
grid { x: 0 .. 3 [m], y: 0 .. 1.5 [m], cells: (12, 6) }
particles block where 0.5 [m] < x < 1.5 [m] and y < 0.75 [m] { per_cell: 2 }
let cone = mpm.plane_strain_cone(20 [deg])
fn capped(trial, motion) {
  let limit = cone.intercept * 3 [kPa] + cone.slope * max(-tr(trial.stress) / 3, 0)
  let size = norm(dev(trial.stress)) / sqrt(2)
  { stress: trial.stress - (1 - limit / max(size, limit)) * dev(trial.stress), excess: max(size / limit - 1, 0) }
}
let clay = mpm.plastic(mpm.elastic(1 [MPa], 0.3), capped, memory: { excess: 0 })
let basis = if shape == "ugimp" then mpm.ugimp else if shape == "linear" then mpm.linear
  else if shape == "bspline" then mpm.bspline else mpm.cpgimp(stretch: mpm.det_F)
let body = mpm.body(block, density: 2000 [kg/m^3], material: clay, basis: basis, velocity: (1 [m/s], 0))
let floor = if shape == "ugimp" then mpm.frictional(0.2) else mpm.free_slip
evolve to 0.04 [s] by 0.002 [s] {
  mpm.step(body, gravity: 9.81 [m/s^2], walls: { all: mpm.open, bottom: floor })
}
report speed = mean(body.velocity.x), load = mean(body.stress.yy), sunk = mean(body.displacement.y)
