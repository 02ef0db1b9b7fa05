# The accelerated pseudo-transient method: an elliptic equation becomes a damped wave equation in pseudo-time,
# which settles in a number of iterations proportional to the cells across the grid.
#
#   Räss, Utkin, Duretz, Omlin and Podladchikov (2022), Geosci. Model Dev. 15, 5757.
#   Alkhimenkov and Podladchikov (2025), Geosci. Model Dev. 18, 563.
#
# `auto` tunes itself to any elliptic equation. The others have the papers' parameters, and take the papers'
# first-order systems, with fluxes and stresses as unknowns. All iterate in wide precision unless told
# `widen: false`, with which rounding stops the residual of those others near 1e-4.
use _algebra as algebra, krylov, quadtree, solver

let _cap = solver.default_cap
let _MISFIT = "this scheme does not fit these unknowns"
let _ADVICE = "check the moduli given to the scheme, lower `courant`, or keep `widen: true`"

# Dynamic relaxation, tuned as in Duretz et al. (2026), Geosci. Model Dev. 19, 5343: the step comes from a bound
# on the largest eigenvalue, and the damping from a running estimate of the smallest.
proc auto(system, tol = 1e-6, max_iterations = _cap(), null_space = [], widen = true) {
  if has(system, "rhs") {
    _dynamic_relaxation(system)
  } else {
    krylov.newton(system, _dynamic_relaxation, tol, max_iterations, null_space, widen)
  }
}

proc _dynamic_relaxation(problem) {
  let x = problem.unknowns
  # With this mass no frequency exceeds 1, so any step below 2 is stable.
  field mass like problem.weight = solver.bound(problem)
  let stride = 1.9
  field r like x = scaled(problem.rhs)
  field velocity like x = scaled(stride / 2 * r / mass)
  var first = solver.inner(r, r / mass)
  var least = first

  # The slowest mode is damped a little less than critically, as its frequency is estimated from above.
  kept var frequency = min(1, pi / algebra.cells_across())
  var caution = 1
  let drag = min(0.85 * caution * frequency * stride, 1)

  proc step() {
    x += scaled(stride * velocity)
    r -= stride * solver.apply(problem, velocity)
    velocity = ((1 - drag) * velocity + scaled(stride * r / mass)) / (1 + drag)
  }
  proc left() {
    var sums = {
      residual: solver.inner(r, r / mass),
      stiffness: abs(solver.inner(velocity, solver.apply(problem, velocity))),
      mass: solver.inner(velocity, mass * velocity),
    }
    let rayleigh_quotient = solver.ratio(sums.stiffness, sums.mass)
    frequency = clamp(sqrt(rayleigh_quotient), frequency / 4, 2 * frequency)
    # The residual swings through zero, but this energy grows only if the matrix is far from symmetric.
    let energy = sums.residual + sums.stiffness
    if energy > 100 * least { [caution, least] = [2 * caution, energy] }
    least = min(least, energy)
    return sqrt(solver.ratio(energy, first))
  }
  problem.repeat(step, left, problem.reduction)
}

# The misfit of a time step falls at least this far, which leaves as small an error in its change.
let _LEAST_FALL = 1e-4

# Diffusion, steady or with a reaction or an implicit time step:
#
#   solve H, q with time.backward_euler(solver: pt.diffusion(diffusivity: D)) {
#     ddt(H) + div(q) = 0
#     q = -D * grad(H)
#   }
#
# `diffusivity` is the factor of div(grad(H)) in the first equation, and may depend on H. The error is the root
# mean square of that equation's residual, with the true flux, over `scale`: by default, the size of its terms.
# The residual of a time step then also falls ten-thousandfold, so that a small change on a large background is right.
# `tuning` multiplies the optimal Reynolds number, Re = π + √(π² + Da).
# `width` is the length of the problem: by default, the longest side of the grid.
proc diffusion(
  system, diffusivity, scale = 0, tuning = 1, width = _longest_side(),
  courant = min(0.99, 1 / sqrt(dim)), check_every = 10, tol = 1e-8, max_iterations = _cap(), widen = true,
) {
  assert _has_ranks(system, [0, 1]), _MISFIT, "write `solve H, q`, with the balance first and the flux law second"
  let work = _workspace(system, widen)
  let H, q = work.unknowns
  let balance, flux_law = work.residuals
  let D = work.of(diffusivity)
  let flux_error = _error_in(flux_law, q)
  let true_balance = substitute(balance, q, q - flux_error)
  var sense = _sense(work, true_balance, H)
  let reaction = abs(diagonal(balance, H))
  let reacting_part = mean(if reaction > 0 then 1 else 0)
  var typical = { reaction: solver.ratio(mean(reaction), reacting_part), D: max(D) }
  let speed = courant * spacing

  # Re √D stays finite where D vanishes.
  fn root_Re(D) = tuning * (pi * sqrt(D) + sqrt(pi^2 * D + width^2 * typical.reaction))
  fn relaxation(D) = speed * root_Re(D) / (speed * root_Re(D) + width * sqrt(D))
  let is_nonlinear = depends(D, H)
  field stored like scaled(system.unknowns[0])
  if not is_nonlinear { stored = scaled(_local_max(D) * root_Re(typical.D) / sqrt(typical.D) / (speed * width)) }
  let inertia = if is_nonlinear then sqrt(D) * root_Re(D) / (speed * width) else scaled(stored)

  proc step() {
    q -= relaxation(if is_nonlinear then D else typical.D) * flux_error
    H -= sense * balance / (inertia + reaction)
  }
  let terms = (typical.reaction + (if is_nonlinear then mean(D) else min(D)) / width^2) * solver.peak(H)
  # A short time step starts with a misfit that is tiny beside its terms, and must still be solved, as far as rounding allows.
  var at_start = _rms(true_balance)
  let rounding = (if is_wide(H) then 1e-13 else 1e-5) * (typical.reaction + typical.D / spacing^2) * solver.peak(H)
  let size = if typical.reaction > 0 then min(terms, max(_LEAST_FALL * at_start, rounding) / tol) else terms
  _iterate(step, [_rms(true_balance)], [if scale > 0 then scale else size], tol, check_every, max_iterations)
  work.store()
}

# Viscous or visco-elasto-plastic flow, compressible or not:
#
#   solve V, P, tau with pt.stokes(viscosity: eta) {
#     div(tau) - grad(P) + f = 0
#     div(V) = 0
#     tau = 2 * eta * sym(grad(V))
#   }
#
# `viscosity` is the effective one, without plasticity. The defaults are those that Räss et al. ran with. The
# theory for a uniform periodic box gives `reynolds: 3 * sqrt(10) * pi / 2` and `bulk_ratio: 0.5` in 2D.
# `width` is the length of the problem: by default, the longest side of the grid.
proc stokes(
  system, viscosity, reynolds = (3 + dim) * pi, bulk_ratio = 1, width = _longest_side(),
  courant = 0.8 / sqrt(dim), check_every = 200, tol = 1e-8, max_iterations = _cap(), widen = true,
) {
  assert _has_ranks(system, [1, 0, 2]), _MISFIT, "write `solve V, P, tau`, for momentum, mass and stress in turn"
  let work = _workspace(system, widen)
  let V, P, tau = work.unknowns
  let momentum, mass, law = work.residuals
  let eta = work.of(viscosity)
  let stress_error = _error_in(law, tau)
  var sense = _sense(work, substitute(momentum, tau, tau - stress_error), V)
  var squeeze = mean(algebra.to_divergence(system.residuals[1], system.unknowns[0]))
  let divergence = squeeze * mass
  let compliance = abs(squeeze * diagonal(mass, P))
  let speed = courant * spacing

  # The numerical shear modulus and the inverse of the numerical density, each times the pseudo-time step.
  field shear like scaled(system.unknowns[1])
  field mobility like scaled(shear)
  field relaxation like scaled(system.unknowns[2])
  proc tune() {
    shear = speed * reynolds * eta / (width * (bulk_ratio + 2))
    shear = _local_max(shear)
    mobility = speed^2 / ((bulk_ratio + 2) * shear)
    for part in components(relaxation) { part = shear / (shear + eta) }
  }
  tune()

  proc step() {
    if depends(eta, work.unknowns) { tune() }
    [P, tau] -= [divergence / (1 / (bulk_ratio * shear) + compliance), each(_times, relaxation, stress_error)]
    V -= sense * mobility * momentum
  }
  # The last term of each gives a size to the stress in rigid motion, and to the flow at rest.
  let stress = max(_range(P), solver.peak(tau) / 2, 1e-4 * min(eta) * solver.peak(V) / width)
  let flow = max(_range(V), 1e-4 * solver.peak(V), 1e-4 * _range(P) * width / max(eta))
  let misfits = [width * _rms(momentum), width * _rms(divergence), _rms(stress_error)]
  _iterate(step, misfits, [stress, flow, stress], tol, check_every, max_iterations)
  work.store()
}

# Compressible elasticity, with any creep or plasticity. The velocity comes first, and the stresses after it:
#
#   solve V, S with pt.elastic(modulus: (K + 4 / 3 * G) * dt) {
#     div(S) = 0
#     S = old(S) + dt * rheology.hooke(sym(grad(V)), K, G)
#   }
#
# `modulus` is the longitudinal modulus times the time step. In layered media, multiply `strouhal` by the soft
# phase's modulus, relative to the stiff one's, over its volume fraction.
# `width` is the length of the problem: by default, the longest side of the grid.
proc elastic(
  system, modulus, strouhal = 2 * pi * sqrt(dim), width = _longest_side(),
  courant = 0.95 / sqrt(dim), check_every = 20, tol = 1e-8, max_iterations = _cap(), widen = true,
) {
  let count = length(system.unknowns)
  assert count > 1 and rank(system.unknowns[0]) == 1, _MISFIT, "list the velocity first, and the stresses after it"
  var stiffest = max(modulus)
  let speed = courant * spacing
  let theta = strouhal * speed / width * stiffest / modulus
  let waves = { inertia: strouhal * stiffest / (speed * width), drags: [], thetas: [theta for k in 2 .. count] }
  _damp(waves, _workspace(system, widen), width, tol, check_every, max_iterations)
}

# Biot poroelasticity. The unknowns are the velocity, the Darcy flux, the stresses, and last the fluid pressure.
# `medium` comes from `rheology.biot`, and `drag` is the fluid's viscosity over the permeability.
# `width` is the length of the problem: by default, the longest side of the grid.
proc poroelastic(
  system, medium, drag, strouhal = 5.11 * sqrt(dim), width = _longest_side(),
  courant = 0.95 / sqrt(dim), check_every = 20, tol = 1e-8, max_iterations = _cap(), widen = true,
) {
  let u = system.unknowns
  let count = length(u)
  assert count > 3 and rank(u[0]) == 1 and rank(u[1]) == 1 and rank(u[count - 1]) == 0, _MISFIT,
    "write `solve V, q, tau, P, Pf`, with an equation for each"
  let modulus = medium.undrained + 4 / 3 * medium.shear_modulus
  var stiffest = max(modulus)
  let lag = medium.skempton / medium.alpha

  # The squared speeds of the two waves are the eigenvalues of a 2 × 2 matrix, and the faster one sets the step.
  let slow = lag * medium.biot_modulus / modulus
  let coupling = lag * (medium.skempton * medium.undrained / modulus)^2
  var speed = courant * spacing / sqrt(max((1 + slow) / 2 + sqrt((1 - slow)^2 / 4 + coupling)))

  let theta = strouhal * speed / width * stiffest / modulus
  let thetas = [if k == count then lag * theta else theta for k in 3 .. count]
  let waves = { inertia: strouhal * stiffest * dt / (speed * width), drags: [drag], thetas: thetas }
  _damp(waves, _workspace(system, widen), width, tol, check_every, max_iterations)
}

# The first unknown has inertia, and one more for each of `drags` has drag as well. The rest relax at `thetas`.
proc _damp(waves, work, width, tol, check_every, max_iterations) {
  let u, r = [work.unknowns, work.residuals]
  let V, force = [u[0], r[0]]
  let flowing = 1 .. length(waves.drags)
  let relaxing = length(waves.drags) + 1 .. length(u) - 1
  let fluxes = [u[k] for k in flowing]
  let pulls = [waves.drags[k - 1] * _error_in(r[k], u[k]) for k in flowing]
  let stresses = [u[k] for k in relaxing]
  let errors = [_error_in(r[k], u[k]) for k in relaxing]
  var sense = _sense(work, substitute(force, stresses, stresses - errors), V)

  proc step() {
    stresses -= waves.thetas / (1 + waves.thetas) * errors
    [V, fluxes] -= [sense * force / waves.inertia, pulls / (waves.inertia + waves.drags)]
  }
  let misfit = max(width * _rms([force, pulls]), _rms(errors))
  let stress = max(solver.peak(stresses), 1e-5 * waves.inertia * spacing * solver.peak(V))
  _iterate(step, [misfit], [stress], tol, check_every, max_iterations)
  work.store()
}

# Repeats `step` until each of the `misfits` is below `tol` times its size.
proc _iterate(step, misfits, sizes, tol, check_every, max_iterations) {
  assert check_every >= 1, "`check_every` must be at least 1"
  let finished = solver.watch(tol, max_iterations, _ADVICE)
  var spent = 0
  var first = [0 for size in sizes]
  var reference = [0 for size in sizes]
  while true {
    # Early checks catch an instability before it overflows.
    var batch = ceil(min(max(spent, 5), check_every - mod(spent, check_every)))
    for k in 1 .. batch { step() }
    var now = { misfits: misfits, sizes: sizes }
    for k in indices(sizes) {
      if first[k] == 0 { [first[k], reference[k]] = now.sizes[k] }
      # Sizes that blow up with their misfits would hide the growth, and a solution of zero has no size.
      if now.misfits[k] < now.sizes[k] { reference[k] = max(now.sizes[k], 1e-4 * first[k]) }
    }
    let done = finished(max(_relative(now.misfits[k], reference[k]) for k in indices(sizes)), batch)
    if done { break }
    spent += batch
  }
}

# The system on wide copies of its unknowns, if it needs them. `of` puts the copies into an expression.
proc _workspace(system, widen) {
  let u = system.unknowns
  if not widen or is_wide(u) {
    proc store() {}
    return { ...system, of: fn(value) = value, narrow: fn(value) = value, store: store }
  }
  wide field copy like u = u
  fn of(value) = substitute(value, u, copy)
  fn narrow(value) = substitute(value, copy, u)
  proc store() { u = copy }
  return { unknowns: copy, residuals: of(system.residuals), of: of, narrow: narrow, store: store }
}

# How far an unknown is from the value that its own equation gives it.
fn _error_in(residual, unknown) = each(solver.ratio, residual, diagonal(residual, unknown))

# +1 if the residual rises with its unknown, and -1 if it falls: an equation may be written either way round.
fn _sense(work, residual, unknown) {
  let slopes = components(work.narrow(diagonal(lagged(residual, unknown), unknown)))
  if sum(mean(slope) for slope in slopes) < 0 then -1 else 1
}

fn _has_ranks(system, ranks) {
  let u = system.unknowns
  length(u) == length(ranks) and not any([rank(u[k]) != ranks[k] for k in indices(ranks)])
}

fn _longest_side() = max(components(grid.max - grid.min))
fn _local_max(value) = max(value, max(max(quadtree.across(value, axis, k) for k in [-1, 1]) for axis in axes))
fn _range(value) = max(max(part) - min(part) for part in components(value))
fn _rms(value) = max(sqrt(mean(part^2)) for part in components(value))
fn _relative(error, size) = if error == 0 then 0 else if size > 0 then error / size else 1
fn _times(a, b) = a * b
