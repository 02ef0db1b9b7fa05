# A body's own gravity, on a Cartesian grid (Gerya and Yuen 2007, Phys. Earth Planet. Inter. 163, 83).
#
#   let g = gravity.attraction(rho)
use krylov, multigrid

# The constant of gravitation (CODATA 2018).
let G = 6.6743e-11 [m^3/kg s^2]

# Solves div(grad(potential)) = 4 pi `factor` G `density`, and gives the acceleration on faces. In 2D the body is
# a cylinder, and a `factor` of 2/3 gives a uniform one the gravity inside a sphere. On the walls, the potential is that
# of the whole mass at its centre, so the body should be round or keep clear of them.
proc attraction(density, factor = 1, tol = 1e-5) {
  assert dim > 1 and not any(grid.periodic), "self-gravity needs two or three axes, and none that is periodic"
  field rho at centres = density
  assert rho >= 0, "a density cannot be negative"
  var usual = mean(rho)
  assert usual > 0, "there is no mass to attract"
  var centre = mean(rho * position) / usual
  let size = grid.max[0] - grid.min[0]
  let strength = factor * G * usual * product(components((grid.max - grid.min) / size)) * size^2
  let distance = norm(position - centre) / size

  kept field potential = 0 * strength
  boundary potential { all: potential = if dim == 2 then 2 * strength * log(distance) else -strength / distance }
  solve potential with krylov.cg(preconditioner: multigrid.preconditioner, tol: tol) {
    div(grad(potential)) = 4 * pi * factor * G * rho
  }
  field acceleration at faces = -grad(potential)
  return acceleration
}
