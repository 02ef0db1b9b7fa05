# Picard's iteration for a flow whose viscosity depends on it: how to hasten it, and how far off it still is.
use _algebra as algebra, _tensors as tensors

# The passes that are remembered.
let _DEPTH = 3

# Anderson's acceleration (Walker and Ni 2011, SIAM J. Numer. Anal. 49, 1715). The last few solves are mixed so as to
# make the change in V least. The `others` that a solve finds are mixed alike, and so still meet its linear equations.
#
# It gives a proc that runs the proc `pass` and mixes, and the var `distance`: how far V is then thought to be from
# its limit, as a part of its root mean square. `passes` counts from 0 whenever the equations are new.
proc accelerated(V, others, passes) {
  let state = components([V, others])
  field given like V
  field change like V
  field last_change like V
  field last_state like state
  field turns like [V for k in 1 .. _DEPTH]
  field strides like [state for k in 1 .. _DEPTH]
  # The unit of the sums, which keeps their squares in range.
  var speed = 0
  var distance = 0
  fn inner(a, b) = mean(dot(algebra.ratio(scaled(a), speed), algebra.ratio(scaled(b), speed)))
  fn pushed(newest, older) = [if k == 0 then newest else older[k - 1] for k in indices(older)]

  proc run(pass) {
    given = V
    pass()
    change = V - given
    speed = max(scaled(algebra.peak([V, given])), if passes == 0 then 0 else speed)
    if passes == 0 {
      [turns, strides] = 0 * [turns, strides]
    } else {
      [turns, strides] = [pushed(change - last_change, turns), pushed(state - last_state, strides)]
    }
    [last_change, last_state] = [change, state]

    var sums = {
      whole: inner(V, V), change: inner(change, change), overlaps: [inner(turn, change) for turn in turns],
      products: [[inner(a, b) for b in turns] for a in turns],
    }
    var shares = _least_squares(sums.products, sums.overlaps)
    let leap = -sum(shares[k] * strides[k] for k in indices(strides))
    let move = change + stack([leap[a] for a in axes])
    var planned = { length: sqrt(algebra.ratio(inner(move, move), sums.change)), is_onward: inner(move, change) > 0 }
    # A move against the change heads for a state that the flow is leaving, such as one with no faults yet.
    if planned.is_onward { state += 10 / max(planned.length, 10) * leap }
    # A pass of creep with the exponent n goes 1 / n of the way. It takes three to see what the rate truly is.
    let unseen = if passes < 2 or not planned.is_onward then 4 else 1
    distance = max(planned.length, unseen) * sqrt(algebra.ratio(sums.change, sums.whole))
  }
  return { run: run, distance: distance }
}

# Solves the normal equations, scaled to a unit diagonal. That is raised a little, since passes may be nearly alike.
fn _least_squares(products, overlaps) {
  let rows = indices(overlaps)
  let scales = [algebra.ratio(1, sqrt(products[k][k])) for k in rows]
  let matrix = stack(
    [stack([if i == j then 1.001 else products[i][j] * scales[i] * scales[j] for j in rows]) for i in rows]
  )
  scales * components(inverse(matrix) * stack(scales * overlaps))
}

# Gives a proc that takes the error after each pass, and gives the passes that have gone by since it fell by a tenth.
proc _progress(passes) {
  var least = { error: 0, pass: 0 }
  proc idle_passes(error) {
    if passes == 1 or error < 0.9 * least.error { least = { error: error, pass: passes } }
    return passes - least.pass
  }
  return idle_passes
}

# Gives a proc that finds the misfit of a `lithosphere.body`, and says what to do about it. The stress that was `solved`
# is compared with what the markers' laws now make of the flow, whose `distance` from its limit is known.
proc judge_of(body, solved, passes, distance, tol, max_passes) {
  let idle_in_stress, idle_in_all = [_progress(passes), _progress(passes)]
  var stalls = 0
  proc judge(longest_step) {
    field misfit = tensors.squared(body.stress - solved)
    # At rest the stress is rounding, and the pressure sets the scale.
    let size = tensors.squared(solved) + (1e-5 * body.P)^2
    let fluidity = algebra.ratio(1, body.grid.effective[0, 0])
    var errors = {
      stress: sqrt(algebra.ratio(mean(misfit), mean(size))),
      work: sqrt(algebra.ratio(mean(misfit * fluidity), mean(size * fluidity))),
    }
    # The misfit in work bounds what another pass would change, so rock that is all but linear needs none.
    body.misfit = max(errors.stress, min(distance, 10 * errors.work))
    let stress_idle, all_idle = [idle_in_stress(errors.stress), idle_in_all(body.misfit)]
    let is_spent = body.passes >= max_passes
    let is_lost = errors.stress > max(tol, 0.05) and stress_idle >= 5
    let has_stalled = all_idle >= 20 and errors.stress <= max(tol, 0.05)
    if is_lost { stalls += 1 }
    if stalls > 12 {
      let error = errors.stress
      status("at a step of {dt}, the stress is still off by the part {error}")
      assert misfit < max(misfit), "the rheology does not converge, and is worst",
        "raise `tol` or `min_viscosity`, or give the rock a `shear_modulus`"
    }
    # Over a shorter step, more of the strain is elastic, and so linear.
    let may_shorten = is_lost or (has_stalled and body.kind.is_elastic and dt > longest_step / 8)
    let gives_up = is_spent or (has_stalled and not may_shorten)
    let reached, taken = [body.misfit, body.passes]
    warn(
      gives_up and reached > tol,
      "the rheology has not converged: after {taken} passes its misfit is {reached}, and `tol` is {tol}",
      "lower `max_step`, or raise `min_viscosity`, `max_passes` or `tol`",
    )
    return { is_over: reached <= tol or gives_up, needs_shorter_step: may_shorten }
  }
  return judge
}
