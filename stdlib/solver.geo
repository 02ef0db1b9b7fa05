# What the implicit schemes share: the outer iteration, and the tests for convergence and failure.
#
# The solution and its residual are kept wide. Each pass finds a correction in the fields' own precision,
# as in iterative refinement (Wilkinson 1963, Rounding Errors in Algebraic Processes), with the equations
# linearised afresh, as in Newton's method.
use _algebra as algebra, _null_spaces as null_spaces

# The iterations that all solves have taken so far.
var iterations = 0

let inner = algebra.inner
let peak = algebra.peak
let ratio = algebra.ratio

# The matrix of a correction problem, times a list of components.
fn apply(problem, direction) = scaled(jacobian(problem.operator, problem.variables, scaled(direction)))

# A diagonal matrix that bounds the matrix of a correction problem from above, by Gershgorin's theorem.
fn bound(problem) = [_bound(problem, k) for k in indices(problem.operator)]

fn _bound(problem, k) {
  let sums = scaled(row_sums(problem.operator[k], problem.variables, scaled(sqrt(problem.weight))))
  max(sums / scaled(sqrt(problem.weight[k])), scaled(1 / problem.weight[k]))
}

# Follows an iteration that measures its own error. `finished(error, count)` says whether to stop after
# `count` more iterations, and ends the run if the error grows, stalls or outlasts the cap.
proc watch(tol, max_iterations, advice) {
  var spent = 0
  var best = 0
  var best_at = 0
  status("")
  proc finished(error, count) {
    var now = error
    spent += count
    iterations += count
    status("iteration {spent}: residual {now}")
    if spent == count or now < 0.9 * best { [best, best_at] = [now, spent] }
    if now > tol {
      assert now < 1e8 * best, "this solve diverges: its residual has grown from {best} to {now}", advice
      assert spent - best_at < 200 + 50 * algebra.cells_across(),
        "this solve stalls at a residual of {best}, above its tolerance of {tol}", "raise `tol`, or {advice}"
      assert spent < max_iterations, "this solve has not converged in {spent} iterations",
        "raise `max_iterations`"
    } else {
      status("")
    }
    return now <= tol
  }
  return finished
}

# The default of `max_iterations`, which grows with the grid.
fn default_cap() = 20000 + 3000 * algebra.cells_across()

# Scales each equation by its own diagonal. `operator` holds the residuals to differentiate.
# It gives the `setup` that `refine` takes: a record of `operator`, `scale`, `weight`, `emphasis` and `refresh`.
proc by_diagonal(unknowns, operator) {
  let u = components(unknowns)
  let rows = components(operator)
  field weight like scaled(u)
  var orientation = [1 for row in rows]
  proc refresh(state) {
    weight = scaled(diagonal(rows, u))
    var typical = { slope: [mean(w) for w in weight], size: [mean(abs(w)) for w in weight] }
    orientation = [if slope < 0 then -1 else 1 for slope in typical.slope]
    weight = [algebra.inverse_size(weight[k], typical.size[k]) for k in indices(u)]
  }
  return { operator: orientation * rows, scale: orientation, weight: weight, emphasis: 1, refresh: refresh }
}

# Iterates until the error of each unknown, relative to its largest value, is estimated to be below `tol`.
#
# `setup` is a record like that of `by_diagonal`. `linear` is a proc that takes a correction problem:
#   unknowns             components that start as zero, and take the correction
#   rhs                  what the matrix times the correction should equal
#   operator, variables  the matrix is the derivative of the one by the other: see `apply`
#   fields               the components being solved for, which have the boundary conditions
#   is_new               whether the matrix has changed since the last pass
#   pace                 vars: the steps between checks, as `batch`, and the most without progress, as `patience`
#   weight               the inverse size of the matrix's diagonal
#   reduction            the part of the residual that may be left
#   enough               a larger part, for a method that reduces the error as fast as the residual
#   free                 procs that take the free motions out of a correction, and their sources out of a residual
#   repeat(step, left, reduction)   calls the proc `step` until `left()` is down to `reduction`
# A step that raises the residual by more than the factor `growth` is shortened.
proc refine(system, setup, linear, tol, max_iterations, null_space = [], widen = false, growth = 1) {
  let unknowns = system.unknowns
  let straight = is_linear(system.residuals, unknowns)
  status("")
  if in_elements(unknowns) { _warn_of_unstable_pair(system) } else if not straight { _leave_degenerate_start(system) }

  kept wide field solution like unknowns
  field correction like (if settled(widen) then solution else unknowns)
  let u, precise, d = [components(unknowns), components(solution), components(correction)]
  # The last solve's wide value is the better start where it still holds: in a stiff body, rounding is a stress.
  precise = [if _rounds_to(precise[k], u[k]) then precise[k] else u[k] for k in indices(u)]
  field residual like scaled(d)
  let weight = setup.weight * setup.emphasis
  fn residual_at(state) = scaled(substitute(components(system.residuals), u, state))
  # A coefficient may hang on differences that rounding wipes out, as a viscosity does in a rigid plug.
  let variables = if settled(widen) and not straight then precise else u
  let operator = substitute(setup.operator, u, variables)

  var state = _FIRST_PASS
  # In a time loop, one solve changes the unknowns about as much as the last did.
  kept var usual_change = 1
  let free = null_spaces.of(setup.operator, unknowns, null_space)
  let measure = _error_gauge(unknowns, correction, residual, setup, state, straight, tol)
  let expect_progress = _failure_guard(state, straight, tol, max_iterations)

  while true {
    if not straight {
      let merit = _size(setup.scale * residual, weight, state.height)
      _search_line(residual, fn(fraction) = residual_at(precise + fraction * d), merit, state, growth)
    }
    precise += state.fraction * d
    u = precise
    if straight { residual = residual_at(precise) }

    if state.passes == 0 or not straight {
      setup.refresh(state)
      free.detect()
      if not grid.seamless { _warn_of_jump_on_seam(setup.weight[length(u) - 1]) }
    }
    residual = setup.scale * residual
    free.remove_sources(residual)
    state.height = peak([scaled(residual[k] * sqrt(weight[k])) for k in indices(u)])
    let verdict = measure()
    free.note_sources(verdict)
    if state.passes == 1 { usual_change = state.change }
    if verdict.converged { break }
    expect_progress(verdict)

    var reduction = if straight then _still_needed(state, tol) else _forcing(state)
    let error = if state.passes == 0 then usual_change else state.change * state.fall
    let enough = if straight then clamp(0.2 * tol / max(error, 1e-30), reduction, 0.1) else reduction
    d = 0
    var pace = { batch: 4, patience: 200 + 30 * algebra.cells_across() }
    linear({
      unknowns: d, rhs: -residual / state.height, operator: operator, variables: variables, fields: u,
      is_new: state.passes == 0 or not straight, weight: weight, reduction: reduction, enough: enough,
      free: free, pace: pace, repeat: _repeat(state: state, pace: pace, max_iterations: max_iterations),
    })
    d = scaled(state.height * d)
    free.remove_modes(d)
    state.passes += 1
  }
  free.confirm(scaled(jacobian(setup.operator, u, scaled(precise))))
  # Eliminated fluxes come from the wide solution, since differences of rounded values would spoil them.
  if has(system, "derived") { system.derived.fields = substitute(system.derived.values, unknowns, solution) }
  status("")
}

let _FIRST_PASS = {
  passes: 0, spent: 0,  # corrections made, and the linear iterations that they took
  stalls: 0,            # how long there has been no progress
  solved: false,        # whether the last linear solve did what was asked
  fraction: 1,          # the part of its correction that was taken
  change: 1,            # the size of that correction, relative to the solution
  height: 1,            # the peak of the weighted residual
  first: 0, merit: 0,   # the size of the weighted residual, at first and now
  fall: 1,              # what the last pass multiplied that size by
}

# As much as a linear solve in single precision can be trusted to do.
let _REDUCTION = 1e-4

# A pass that should only confirm the last one can be shorter.
fn _still_needed(state, tol) = clamp(ratio(1e-3 * tol, state.change * state.fall), _REDUCTION, 0.01)

# Far from the solution an exact linear solve is wasted (Eisenstat and Walker 1996, SIAM J. Sci. Comput. 17, 16).
fn _forcing(state) = clamp(if state.passes == 0 then 0.01 else 0.1 * state.fall^2, _REDUCTION, 0.03)

# A residual's weighted size. It is summed in units of `height`, so that no square leaves the range of a float.
fn _size(residual, weight, height) {
  let parts = [min(abs(scaled(ratio(residual[k] * sqrt(weight[k]), height))), 1e15) for k in indices(residual)]
  height * sqrt(inner(parts, parts))
}

fn _rounds_to(precise, u) = not is_wide(u) and abs(precise - u) < 6e-8 * abs(u)

fn _is_finite(value) = is_finite(value) and abs(scaled(value)) < 1e30

# Runs a linear method in batches that lengthen, since each check makes the host wait for the device.
proc _repeat(step, left, reduction, state, pace, max_iterations) {
  var count = 0
  var least = 1
  var least_at = 0
  while true {
    var batch = max(pace.batch, ceil(count / 8))
    for k in 1 .. batch { step() }
    var now = left()
    [count, state.spent, iterations] += batch
    status("iteration {state.spent}: residual {now * state.merit / state.first}")
    if now < least / 2 { [least, least_at] = [now, count] }
    state.solved = now <= reduction
    let is_hopeless = now > 1e6 or count - least_at > pace.patience
    if state.solved or is_hopeless or state.spent >= max_iterations { break }
  }
}

# Halves the step until the residual falls enough (Armijo 1966, Pacific J. Math. 16, 1).
proc _search_line(residual, residual_after, merit, state, growth) {
  var fallback = 0
  var searching = state.passes > 0
  state.fraction = 1
  while true {
    residual = [if not searching or _is_finite(r) then r else 1e30 for r in residual_after(state.fraction)]
    if not searching { break }
    var found = { merit: merit, finite: peak(residual) < 5e29 }
    if found.finite and found.merit <= growth * (1 - 1e-4 * state.fraction) * state.merit { break }
    # With no way down, a long step that does no great harm is the best hope of leaving the place.
    if found.finite and found.merit < 1e3 * state.merit { fallback = max(fallback, state.fraction) }
    searching = state.fraction > max(1e-3 * fallback, 1e-30)
    state.fraction = if searching then state.fraction / 2 else fallback
  }
}

# A multiplier with as many nodes as each component that it constrains has modes that nothing holds. One constant in
# each cell is let pass, since the one mode that it may have does the velocity no harm.
proc _warn_of_unstable_pair(system) {
  let u = system.unknowns
  if length(u) == 2 and rank(u[0]) == 1 and rank(u[1]) == 0 and not depends(system.residuals[1], u[1]) {
    let count = length(components(u[1]))
    # On a line, the slopes of the velocity are exactly a discontinuous space with as many nodes.
    let spare = if dim == 1 and not element_of(u[1]).continuous then 1 else 0
    let is_rich = count >= length(components(u[0])) / dim + spare and element_of(u[1]).nodes > 1
    warn(
      is_rich and element_of(u[0]).continuous, "these elements are an unstable pair, so the pressure will oscillate",
      "take `fe.Q2` with `fe.Q1` or `fe.DP1`, or add `fe.pressure_stabilisation` to the form",
    )
  }
}

# A halo that is interpolated across a jump puts the soft side's gradient into the stiff side's flux.
proc _warn_of_jump_on_seam(weight) {
  fn inset(a) = min(index[a] - first_cell(0)[a], first_cell(0)[a] + grid.cells[a] - 1 - index[a])
  fn is_sharp(a) {
    let pair = [shift(weight, a, -1), shift(weight, a, 1)]
    inset(a) > 0 and max(pair) > 30 * min(pair)
  }
  warn(
    min(inset(0), inset(1)) < 2 and (is_sharp(0) or is_sharp(1)),
    "a coefficient jumps more than thirtyfold on the seam between the patches, so the solution may be far out",
    "fluxes do not balance there; spread the jump over several cells, or keep it off the seam",
  )
}

# At a uniform start, a coefficient such as H^3, 1 / T or a power of the gradient may vanish or be infinite, and
# the Jacobian then says nothing. Such an unknown starts from a hump instead.
proc _leave_degenerate_start(system) {
  let u, rows = [components(system.unknowns), scaled(components(system.residuals))]
  for k in indices(u) {
    if depends(rows[k], u[k]) and not is_linear(rows[k], u[k]) {
      var is_plain = min(u[k]) == max(u[k]) or _mostly(u[k] == 0)
      if is_plain {
        if _is_degenerate(rows[k], u[k]) { _start_from_hump(rows[k], u[k]) }
      }
    }
  }
}

fn _mostly(condition) = mean(if condition then 1 else 0) > 0.5

fn _is_degenerate(row, u) {
  let slope = diagonal(row, u)
  let level_seems_free = not any(jacobian(row, u, scaled(1)) != 0)
  let level_matters = any(substitute(row, u, u + scaled(1)) != row)
  let is_flat = _mostly(slope == 0) or (level_seems_free and level_matters)
  any(not _is_finite(slope) or not _is_finite(row)) or (is_flat and any(row != 0))
}

# The hump stands on the level of the walls. If that is zero, its height roughly solves the equation on average.
proc _start_from_hump(row, u) {
  fn passed(a) = if not grid.cartesian then (index[a] - first_cell(0)[a] + stagger(u)[a]) / grid.cells[a]
    else (position - grid.min)[a] / (grid.max - grid.min)[a]
  let hump = product(sin(pi * passed(a)) for a in axes)
  let has_sides = any([not wraps for wraps in grid.periodic])
  fn highest(value) = if has_sides then max(max(value), max(value, all)) else max(value)
  var range = { low: scaled(-highest(-u)), high: scaled(highest(u)) }
  var level = if range.high >= -range.low then range.high else range.low
  var height = if level == 0 then 1e-12 else level / 10
  var first = 0
  while level == 0 {
    let trial = substitute(row, u, scaled(height * hump))
    var side = sign(mean(if _is_finite(trial) then scaled(hump * trial) else 0))
    if first == 0 { first = side }
    if side * first < 0 or height > 1e12 { break }
    height = if height > 0 then -height else -4 * height
  }
  u = scaled(level + (if level == 0 and height > 1e12 then 1 else height) * hump)
}

# Gives a proc that judges the latest pass by its correction, and by the residual that it left.
proc _error_gauge(unknowns, correction, residual, setup, state, straight, tol) {
  let u = components(unknowns)
  let weight = setup.weight * setup.emphasis
  var at_start = [peak(unknown) for unknown in unknowns]

  proc measure() {
    # What a like error in every value would do to the residual: the yardstick for rounding.
    let shaken = [scaled((2 * random(k) - 1) * u[k]) for k in indices(u)]
    let response = abs(scaled(jacobian(setup.operator, u, scaled(shaken))))
    var sizes = {
      merit: _size(residual, weight, state.height),
      value: [scaled(peak(unknown)) for unknown in unknowns],
      step: [scaled(peak(part)) for part in correction],
      jacobi: _peaks(unknowns, setup.weight * residual),
      coupling: _peaks(unknowns, setup.weight * response),
      unbalanced: _means(unknowns, abs(residual)),
      noise: _means(unknowns, response),
      work: _means(unknowns, scaled(u * jacobian(setup.operator, u, u))),
      softest: _peaks(unknowns, weight),
      level: if length(u) == 1 then _error_of_level(residual[0], setup.operator[0], u[0]) else 0,
    }
    # An unknown that is truly zero is held to the rounding of the others, or of its own start.
    let rounding = 1e-13 * 10^min(state.stalls, 2)
    let reference = sizes.value + min(rounding / tol, 1e-3) * sizes.coupling + 1e-15 * scaled(at_start)
    fn relative(errors) = max(ratio(errors[k], max(errors[k], reference[k])) for k in indices(errors))

    # A residual that dwindles to nothing while the steps stay long has underflowed: it has no root.
    let has_settled = not any([sizes.step[k] > tol * scaled(at_start[k]) for k in indices(unknowns)])
    let is_root = sizes.merit == 0 and (straight or has_settled or state.merit > 1e-15 * state.first)
    # A field that has decayed to the end of a float's range has no digits left to get right.
    let is_gone = max(sizes.value + sizes.jacobi) < (if is_wide(unknowns) then 1e-290 else 1e-25)
    var is_exact = is_root or (is_gone and state.passes > 0)

    let change = relative(sizes.step)
    var shrinkage = if state.passes > 1 then ratio(change, state.change) else 0.5
    [state.change, state.fall, state.merit] = [change, ratio(sizes.merit, state.merit), sizes.merit]
    if state.passes == 0 { state.first = state.merit }
    let to_come = state.change * _still_to_come(max(state.fall, shrinkage), state)
    var error = max(to_come, relative(sizes.jacobi), relative([sizes.level]))

    # A stiff body adrift in soft matter hardly shows in the weighted residual, so forces must balance too.
    # Where rounding hides the balance, only a wide linear solve can be trusted to have found the body.
    let hidden = if is_wide(correction) then rounding / 10 else 0
    fn is_unbalanced(k) {
      let typical = scaled(ratio(abs(sizes.work[k]), reference[k]))
      let least = scaled(10 * reference[k] / sizes.softest[k] / algebra.cells_across()^2)
      sizes.unbalanced[k] > scaled(0.1 * sqrt(tol) * max(typical, least)) + hidden * sizes.noise[k]
    }
    var balanced = not any([is_unbalanced(k) for k in indices(unknowns)])
    let converged = is_exact or (state.solved and balanced and error <= tol)
    return { converged: converged, error: error, unbalanced: sizes.unbalanced, noise: sizes.noise }
  }
  return measure
}

# How far the level of u is out. Where the equation holds it only weakly, nothing else shows that.
fn _error_of_level(residual, row, u) {
  scaled(ratio(abs(mean(residual)), mean(abs(jacobian(row, u, scaled(1))))))
}

# The error that is left, as a multiple of the last correction, if corrections go on shrinking by `rate`.
# One fast pass does not promise another, so a small rate is taken to be a hundred times worse.
fn _still_to_come(rate, state) {
  let series = if rate < 1 and state.fraction == 1 then max(2 * rate / (1 - rate), min(100 * rate, 1)) else 1e3
  if state.solved then min(series, 30) else series
}

# Gives a proc that records a pass, and ends the run if the iteration grows, stalls or outlasts the cap.
proc _failure_guard(state, straight, tol, max_iterations) {
  let advice = if straight
    then "check that the boundary conditions fix the solution, and that the scheme suits the equations"
    else "start nearer the solution, take a smaller time step, or try another scheme; there may be no solution"
  let remedy = "lessen the contrast in the coefficients, or give the scheme `widen: true`"
  var best = { merit: 0, change: 1 }
  proc expect_progress(verdict) {
    let spent, residual, error = [state.spent, state.merit / state.first, min(verdict.error, 1)]
    status("iteration {spent}: residual {residual}, error {error}")
    state.stalls += if state.solved or straight then 1 else 4
    let target = best.merit * (if state.solved or straight then 0.9 else 0.1)
    if state.passes == 0 or state.merit < target { [best.merit, state.stalls] = [state.merit, 0] }
    if state.solved and state.change < 0.9 * best.change { [best.change, state.stalls] = [state.change, 0] }

    assert 0 < state.merit < 1e12 * best.merit, "this solve diverges", advice
    assert spent < max_iterations, "this solve has not converged in {spent} iterations",
      "raise `max_iterations`, or {advice}"
    if state.stalls >= (if straight then 4 else 20) {
      assert residual < 1e3, "this solve diverges", advice
      assert error < 1e-3, "this solve stalls far from a solution", advice
      assert error <= tol, "this solve stalls at an error of {error}, above its tolerance of {tol}",
        "raise `tol`, or {remedy}"
      assert false, "this solve stalls, and rounding hides whether it has converged", remedy
    }
  }
  return expect_progress
}

# The peak and the mean of each unknown's share of a list of components.
fn _peaks(unknowns, parts) = [scaled(peak(algebra.share(unknowns, parts, k))) for k in indices(unknowns)]

fn _means(unknowns, parts) = [
  scaled(mean(sum(scaled(dot(part, 1)) for part in algebra.share(unknowns, parts, k)))) for k in indices(unknowns)
]
