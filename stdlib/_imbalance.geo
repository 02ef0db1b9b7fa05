# Tells of a net source that a solver took away, unless rounding or sampling on the grid can explain it.
use _algebra as algebra

# `sources` lists those of each component, with the boundary fluxes, and `removed` the mean size of what was taken from
# each. For each unknown, up to `doubts` may be an error of the solve. `slack` is the part that the grid may leak.
proc confess(unknowns, sources, removed, doubts, slack) {
  fn own(parts, k) = algebra.share(unknowns, parts, k)
  let is_even = grid.uniform and not in_elements(unknowns)
  if seldom(any([max(own(removed, k)) > scaled(doubts[k]) for k in indices(unknowns)])) {
    field supply like scaled(components(unknowns)) = sources
    var amounts = [scaled(mean(abs(part))) for part in supply]
    let explained = _sampling_errors(supply, amounts, is_even)
    fn unexplained(k) {
      let taken, errors, amount = [own(removed, k), own(explained, k), own(amounts, k)]
      let least = scaled(doubts[k]) + (if is_even then 1e-6 else slack) * sum(amount)
      let is_real = any([taken[j] > least + scaled(errors[j]) for j in indices(taken)])
      if is_real then sum(taken) / max(sum(taken), sum(amount)) else 0
    }
    var percent = 100 * max(unexplained(k) for k in indices(unknowns))
    let digit = 10^(floor(log10(max(percent, 1e-9))) - 1)
    let shown = round(percent / digit) * digit
    warn(
      percent > 0, "the sources and boundary fluxes do not balance, and the solver removed their excess of {shown}%",
      "as written, these equations have no solution; balance them, or fix the value on a side",
    )
  }
}

# How far the mean of each source over the points may be from its true mean.
proc _sampling_errors(supply, amounts, is_even) {
  let cells = max(components(grid.cells))
  var errors = (if is_even then 1e-4 else 4 / cells^2) * amounts
  if is_even {
    for a in axes {
      field bend like supply = [_inside(_bend(part, a), a, 2) for part in supply]
      errors += [scaled(_midpoint_error(part, a)) for part in bend]
    }
  }
  return [min(errors[k], amounts[k] / cells) for k in indices(amounts)]
}

# The midpoint rule errs by a 24th of the mean second difference, which is tripled for safety. At a jump or a kink it
# errs by more, and there the fourth difference outgrows the second.
fn _midpoint_error(bend, a) = abs(mean(bend)) / 8 + mean(_inside(max(abs(_bend(bend, a)) - abs(bend), 0), a, 3)) / 12

fn _bend(value, a) = shift(mirrored(value), a, -1) - 2 * value + shift(mirrored(value), a, 1)

# The cells beside a wall hold its flux, which is no sample of a smooth source.
fn _inside(value, a, margin) = if grid.periodic[a] or margin <= index[a] < grid.cells[a] - margin then value else 0
