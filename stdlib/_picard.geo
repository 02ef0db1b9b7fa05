# Picard's iteration for a flow whose viscosity depends on it: how to hasten it, and how far off it still is.
use _algebra as algebra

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
proc progress(passes) {
  var least = { error: 0, pass: 0 }
  proc idle_passes(error) {
    if passes == 1 or error < 0.9 * least.error { least = { error: error, pass: passes } }
    return passes - least.pass
  }
  return idle_passes
}
