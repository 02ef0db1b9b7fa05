# Krylov solvers, and the nonlinear iterations around them.
#
#   solve T with krylov.cg { div(k * grad(T)) + H = 0 }
#   solve T with krylov.newton(linear: krylov.gcr(preconditioner: krylov.chebyshev), tol: 1e-9) { … }
#
# Each linear method is a scheme of its own, and can also be the `linear` solver of another. All take:
#   tol             the error allowed in each unknown, relative to its largest value
#   max_iterations  the most linear iterations for one solve
#   null_space      motions that the equations leave free, orthogonal to each other; constants are found unasked
#   widen           whether to iterate in wide precision, which is slower and survives far greater contrasts
use solver

let _TOL = 1e-6
let _cap = solver.default_cap

# Newton's method with a backtracking line search.
proc newton(system, linear = auto, tol = _TOL, max_iterations = _cap(), null_space = [], widen = true) {
  let setup = solver.by_diagonal(system.unknowns, system.residuals)
  solver.refine(system, setup, linear, tol, max_iterations, null_space, widen)
}

# Picard's method holds each coefficient at its latest value. It is slower than Newton's, but keeps symmetry.
proc picard(system, linear = auto, tol = _TOL, max_iterations = _cap(), null_space = [], widen = true) {
  let setup = solver.by_diagonal(system.unknowns, lagged(system.residuals, system.unknowns))
  solver.refine(system, setup, linear, tol, max_iterations, null_space, widen)
}

# CG if the matrix proves symmetric, and BiCGStab if not, within a mixture of Picard's and Newton's methods.
proc auto(system, preconditioner = jacobi, tol = _TOL, max_iterations = _cap(), null_space = [], widen = true) {
  let method = _by_symmetry(preconditioner: preconditioner)
  _run(system, _picard_then_newton, method, tol, max_iterations, null_space, widen)
}

# Conjugate gradients (Hestenes and Stiefel 1952, J. Res. Natl. Bur. Stand. 49, 409), for symmetric and definite
# matrices.
proc cg(system, preconditioner = jacobi, tol = _TOL, max_iterations = _cap(), null_space = [], widen = false) {
  _warn_of_split_faces(system)
  _run(system, picard, _cg(preconditioner: preconditioner), tol, max_iterations, null_space, widen)
}

# MINRES (Paige and Saunders 1975, SIAM J. Numer. Anal. 12, 617), for symmetric matrices, definite or not.
proc minres(system, preconditioner = jacobi, tol = _TOL, max_iterations = _cap(), null_space = [], widen = true) {
  _warn_of_split_faces(system)
  _run(system, picard, _minres(preconditioner: preconditioner), tol, max_iterations, null_space, widen)
}

# BiCGStab(2) (Sleijpen and Fokkema 1993, Electron. Trans. Numer. Anal. 1, 11), for matrices that are not symmetric.
proc bicgstab(system, preconditioner = jacobi, tol = _TOL, max_iterations = _cap(), null_space = [], widen = true) {
  _run(system, newton, _bicgstab(preconditioner: preconditioner), tol, max_iterations, null_space, widen)
}

# Generalised conjugate residuals (Eisenstat, Elman and Schultz 1983, SIAM J. Numer. Anal. 20, 345). Its residual
# never grows, and its preconditioner may change from one use to the next. It keeps the last `depth` directions.
proc gcr(
  system, preconditioner = jacobi, depth = 4, tol = _TOL, max_iterations = _cap(), null_space = [], widen = false,
) {
  _run(system, newton, _gcr(preconditioner: preconditioner, depth: depth), tol, max_iterations, null_space, widen)
}

# Richardson's iteration adds each guess as it comes, so its preconditioner must converge by itself.
proc richardson(system, preconditioner = jacobi, tol = _TOL, max_iterations = _cap(), null_space = [], widen = false) {
  _run(system, picard, _richardson(preconditioner: preconditioner), tol, max_iterations, null_space, widen)
}

# Picard's steps are the safer far from the solution. Either method hands over to the other when it falters.
proc _picard_then_newton(system, linear, tol, max_iterations, null_space, widen) {
  let exact = system.residuals
  let held = lagged(exact, system.unknowns)
  var is_newton = false
  let blend = if is_linear(exact, system.unknowns) then exact else if is_newton then exact else held
  let setup = solver.by_diagonal(system.unknowns, blend)
  proc refresh(state) {
    if state.fraction < 1 {
      is_newton = not is_newton
    } else if state.passes > 1 and (state.change < 0.02 or state.stalls > 3) {
      is_newton = true
    }
    setup.refresh(state)
  }
  solver.refine(system, { ...setup, refresh: refresh }, linear, tol, max_iterations, null_space, widen)
}

proc _run(system, outer, method, tol, max_iterations, null_space, widen) {
  if has(system, "rhs") { method(system) } else { outer(system, method, tol, max_iterations, null_space, widen) }
}

proc _warn_of_split_faces(system) {
  if not grid.conforming and not in_elements(system.unknowns) {
    warn(
      any([stagger(part)[0] != stagger(part)[1] for part in components(system.unknowns)]),
      "on a quadtree, the equations of a vector at faces are not symmetric, so this method may stall",
      "take `stokes.auto` or `krylov.auto` as they are, or `krylov.bicgstab`",
    )
  }
}

# A preconditioner takes a correction problem. It returns a fn or proc that guesses a correction from a residual.

# The preconditioner that multiplies by the inverse of the diagonal.
proc jacobi(problem) {
  return fn(r) = scaled(problem.weight * r)
}

# The preconditioner that multiplies by the same factor at every point.
proc identity(problem) {
  var weight = [mean(w) for w in problem.weight]
  return fn(r) = scaled(weight * r)
}

# A Chebyshev polynomial of the matrix: fewer iterations, and so fewer sums over the grid.
proc chebyshev(problem, degree = 6) {
  field weight = 1 / solver.bound(problem)
  let lowest = 1 / degree^2
  let centre = (1 + lowest) / 2
  let radius = (1 - lowest) / 2
  proc smooth(r) {
    field stride like r = scaled(weight * r / centre)
    field z like r = stride
    var rho = radius / centre
    for k in 2 .. degree {
      var next = 1 / (2 * centre / radius - rho)
      stride = next * rho * stride + scaled(2 * next / radius * weight * (r - solver.apply(problem, z)))
      z += stride
      rho = next
    }
    return scaled(z)
  }
  return smooth
}

proc _by_symmetry(problem, preconditioner) {
  fn probe(seed) = [scaled((2 * random(seed, k) - 1) * sqrt(problem.weight[k])) for k in indices(problem.weight)]
  field a = probe(1)
  field b = probe(2)
  let skew = scaled(a * solver.apply(problem, b)) - scaled(b * solver.apply(problem, a))
  let one = [1 + 0 * part for part in a]
  let guess = preconditioner(problem)
  proc prepared(same) { return guess }
  # Rounding leaves a sum that falls as the root of the number of points, and so does true asymmetry.
  if grid.symmetric and abs(solver.inner(skew, one)) * sqrt(product(components(grid.cells))) < 1e-5 {
    _cg(problem, prepared)
  } else {
    _bicgstab(problem, prepared)
  }
}

# Steps are launched in batches. Once this little of the residual is left they idle, lest they divide by noise.
let _SPENT = 1e-6

# Between patches a free motion is only nearly free, and would grow without bound. So it is taken out at every step.
proc _confine(problem, correction) {
  if not grid.conservative { problem.free.remove_modes(correction) }
}

proc _balance(problem, residual) {
  if not grid.conservative { problem.free.remove_sources(residual) }
}

# The square of a residual's size.
fn _energy(problem, r) = solver.inner(r, problem.weight * r)

proc _richardson(problem, preconditioner) {
  let x = problem.unknowns
  let guess = preconditioner(problem)
  field r like x = scaled(problem.rhs)
  var first = _energy(problem, r)
  proc step() {
    let z = guess(r)
    [x, r] = [x + z, r - solver.apply(problem, z)]
  }
  problem.repeat(step, fn() = sqrt(solver.ratio(_energy(problem, r), first)), problem.reduction)
}

proc _cg(problem, preconditioner) {
  let x = problem.unknowns
  let guess = preconditioner(problem)
  field r like x = scaled(problem.rhs)
  field p like x = guess(r)
  field q like r
  var rz = solver.inner(r, p)
  var first = rz
  proc step() {
    q = solver.apply(problem, p)
    var alpha = if rz > _SPENT^2 * first then solver.ratio(rz, solver.inner(p, q)) else 0
    x += scaled(alpha * p)
    r -= alpha * q
    let z = guess(r)
    var next = solver.inner(r, z)
    var beta = solver.ratio(next, rz)
    rz = next
    p = z + beta * p
  }
  problem.repeat(step, fn() = sqrt(abs(solver.ratio(rz, first))), problem.reduction)
}

# The Lanczos vectors are left unnormalised, and x lags by one step, so that a step takes two sweeps.
proc _minres(problem, preconditioner) {
  let x = problem.unknowns
  let guess = preconditioner(problem)
  let ratio = solver.ratio
  field r like x = scaled(problem.rhs)
  field z like x = guess(r)
  field r_before like r
  field w like z
  field w_before like z
  var beta = sqrt(abs(solver.inner(r, z)))
  var first = beta
  var left = beta
  var turn = { cos: -1, sin: 0, delta: 0, epsilon: 0, phi: 0, over_gamma: 0, over_gamma_before: 0, beta_ratio: 0 }
  var over_beta = ratio(1, beta)
  proc step() {
    r_before = over_beta * solver.apply(problem, z) - turn.beta_ratio * r_before
    var alpha = over_beta * solver.inner(z, r_before)
    var delta = (turn.cos * turn.delta + turn.sin * alpha) * turn.over_gamma
    x += scaled(turn.phi * w)
    [w, w_before] = [over_beta * z - turn.epsilon * turn.over_gamma_before * w_before - delta * w, w]
    [r, r_before] = [r_before - alpha * over_beta * r, r]
    z = guess(r)

    var next = sqrt(abs(solver.inner(r, z)))
    var pivot = turn.sin * turn.delta - turn.cos * alpha
    var over_gamma = ratio(1, sqrt(pivot^2 + next^2))
    let active = left > _SPENT * first and over_gamma > 0
    [turn, left, over_beta] = [
      {
        cos: pivot * over_gamma, sin: next * over_gamma, delta: -turn.cos * next, epsilon: turn.sin * next,
        phi: if active then pivot * over_gamma^2 * left else 0,
        over_gamma: over_gamma, over_gamma_before: turn.over_gamma, beta_ratio: next * over_beta,
      },
      if active then next * over_gamma * left else left,
      if active then ratio(1, next) else 0,
    ]
  }
  problem.repeat(step, fn() = ratio(left, first), problem.reduction)
  x += scaled(turn.phi * w)
}

# A step is half a round, and each round ends by minimising the residual over two directions. One direction is not
# enough where advection rules, as the eigenvalues then lie near the imaginary axis.
proc _bicgstab(problem, preconditioner) {
  let x = problem.unknowns
  let guess = preconditioner(problem)
  let ratio = solver.ratio
  # The residuals are preconditioned, and so are weighed as corrections are.
  fn inner(a, b) = solver.inner(a, scaled(b / problem.weight))
  field q like x = scaled(problem.rhs)
  field source like x = guess(q)
  _confine(problem, source)
  field r like [x, x, x] = [source, 0 * x, 0 * x]
  field u like r
  # The usual shadow, the first residual, soon has no overlap with the later ones where a flow carries them off.
  field shadow like x = [scaled((2 * random(3, k) - 1) / sqrt(problem.weight[k])) for k in indices(x)]
  var first = inner(source, source)
  var left = first
  var turn = { rho: 1, alpha: 0 }
  var half = 0
  # On patches a step refills halos twice, and so costs far more than a check.
  if not grid.seamless { problem.pace.batch = min(problem.pace.batch, 2) }
  proc raise(list) {
    q = solver.apply(problem, source)
    _balance(problem, q)
    list[2] = guess(q)
    _confine(problem, list[2])
    list[1] = if half == 0 then list[2] else list[1]
  }
  proc step() {
    let active = left > _SPENT^2 * first and left < 1e14 * first
    var rho = solver.inner(shadow, if half == 0 then r[0] else r[1])
    var beta = turn.alpha * ratio(rho, turn.rho)
    [u[0], u[1]] = [r[0] - beta * u[0], r[1] - beta * u[1]]
    source = if half == 0 then u[0] else u[1]
    raise(u)
    turn = { rho: rho, alpha: if active then ratio(rho, solver.inner(shadow, u[2])) else 0 }
    [x, r[0], r[1]] = [x + turn.alpha * u[0], r[0] - turn.alpha * u[1], r[1] - turn.alpha * u[2]]
    source = if half == 0 then r[0] else r[1]
    raise(r)
    if half == 1 {
      var sums = [inner(r[1], r[1]), inner(r[1], r[2]), inner(r[2], r[2]), inner(r[0], r[1]), inner(r[0], r[2])]
      let tilt = ratio(sums[1], sums[0])
      let across = sums[2] - tilt * sums[1]
      var second = if active and across > 1e-6 * sums[2] then (sums[4] - tilt * sums[3]) / across else 0
      var along = if active then ratio(sums[3], sums[0]) - tilt * second else 0
      turn.rho *= -second
      [x, r[0], u[0]] += [along * r[0] + second * r[1], -along * r[1] - second * r[2], -along * u[1] - second * u[2]]
    }
    left = inner(r[0], r[0])
    half = 1 - half
  }
  problem.repeat(step, fn() = sqrt(ratio(left, first)), problem.reduction)
}

proc _gcr(problem, preconditioner, depth) {
  let x = problem.unknowns
  let guess = preconditioner(problem)
  let earlier = 0 .. depth - 1
  field r like x = scaled(problem.rhs)
  field z like x
  field q like r
  field directions like [x for k in earlier]
  field images like [r for k in earlier]
  var first = _energy(problem, r)
  var left = first
  proc step() {
    z = guess(r)
    _confine(problem, z)
    q = solver.apply(problem, z)
    _balance(problem, q)
    var overlap = [solver.inner(images[k], problem.weight * q) for k in earlier]
    z -= sum(overlap[k] * directions[k] for k in earlier)
    q -= sum(overlap[k] * images[k] for k in earlier)
    var sums = { qq: _energy(problem, q), qr: solver.inner(q, problem.weight * r) }
    var unit = if left > _SPENT^2 * first then solver.ratio(1, sqrt(sums.qq)) else 0
    var alpha = sums.qr * unit^2
    x += alpha * z
    r -= alpha * q
    directions = [if k == 0 then unit * z else directions[k - 1] for k in earlier]
    images = [if k == 0 then unit * q else images[k - 1] for k in earlier]
    left = _energy(problem, r)
  }
  problem.repeat(step, fn() = sqrt(solver.ratio(left, first)), problem.reduction)
}
