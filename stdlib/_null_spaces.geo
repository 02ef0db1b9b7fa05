# The motions that a solve's equations leave free, and the sources that would drive them without end.
use _algebra as algebra, _imbalance as imbalance, coordinates

let inner, peak, ratio = [algebra.inner, algebra.peak, algebra.ratio]

# A constant that can be added to a component is found by trial. `modes` lists any other free motions.
# The solution keeps the share of each that it started with.
proc of(operator, unknowns, modes) {
  let u = components(unknowns)
  # An element field has several components for each of its scalars, and they float together.
  let scalars = from_nodes(u, u)
  fn spread(values) = components([[values[k] for part in components(scalars[k])] for k in indices(scalars)])
  fn constant(k) = spread([scaled(if j == k then 1 else 0) for j in indices(scalars)])
  var floats = [0 for part in scalars]
  var excess = [0 for part in u]
  kept var sources = [0 for unknown in unknowns]
  # The excess that may be only rounding: in what earlier solves left behind, and in this one.
  var inherited = 1e-6 * sources
  var doubts = sources
  var portions = [0 for mode in modes]
  let spins = if not grid.cartesian and rank(unknowns[0]) == 1 then _rigid_rotations else _no_rotations
  let turning = spins(operator, u, unknowns[0])

  proc detect() {
    turning.detect()
    if in_elements(u) {
      # Quadrature leaves rounding where differences cancel exactly, so a rough trial sets the scale.
      for k in 0 .. length(scalars) - 1 {
        var sizes = [0, 0]
        for rough in 0 .. 1 {
          let trial = [wide(constant(k)[j] * (1 + rough * random(j))) for j in indices(u)]
          sizes = [sizes[1], scaled(peak(scaled(jacobian(operator, u, scaled(trial)))))]
        }
        floats = [if j != k then floats[j] else if sizes[0] <= 1e-10 * sizes[1] then 1 else 0 for j in indices(scalars)]
      }
    } else {
      floats = [if peak(scaled(jacobian(operator, u, constant(k)))) == 0 then 1 else 0 for k in indices(u)]
    }
  }
  fn shape_of(mode, parts) {
    let given = if in_elements(u) then substitute(u, unknowns, scaled(mode)) else components(mode)
    [scaled(scaled(given[k]) + 0 * parts[k]) for k in indices(u)]
  }
  proc remove_given(parts) {
    for m in indices(modes) {
      let shape = shape_of(modes[m], parts)
      portions[m] = scaled(inner(shape, parts) / inner(shape, shape))
      parts -= scaled(portions[m] * shape)
    }
  }
  proc remove_modes(parts) {
    parts -= spread(floats * [mean(part) for part in from_nodes(parts, u)])
    turning.remove(parts)
    remove_given(parts)
  }
  proc remove_sources(residual) {
    fn level(part) = scaled(sum(scaled(mean(kind)) for kind in components(part)) / length(components(part)))
    excess = spread(floats * [level(part) for part in from_nodes(residual, u)])
    residual -= scaled(excess)
    turning.remove(residual)
    remove_given(residual)
  }
  # Between patches, fluxes balance only to the error of the grid. For a balance of mass, the flow sets the scale.
  let slack = if grid.conservative then 1e-3 else 0.5 / grid.cells[1]
  fn leak(k) = if not grid.conservative and k > 0 and rank(unknowns[0]) == 1 then slack else 0
  proc note_sources(sizes) {
    sources = [max(sources[k], scaled(sizes.unbalanced[k] + leak(k) * sizes.noise[k])) for k in indices(unknowns)]
    fn doubt(k) = scaled(2 * sizes.unbalanced[k] + (1e-11 + leak(k) * slack) * sizes.noise[k])
    doubts = [inherited[k] + doubt(k) for k in indices(unknowns)]
    # A net torque would stall the iteration before it could be refused at the end.
    turning.confirm(slack * sources[0])
  }
  # `response` is the matrix times the solution.
  proc confirm(response) {
    for k in indices(unknowns) {
      assert max(algebra.share(unknowns, abs(excess), k)) <= slack * sources[k],
        "these equations have no solution: their sources and boundary fluxes do not balance",
        "nothing can leave through the sides; fix the value on one, or take the mean out of the source"
    }
    let taken = scaled(excess) + sum(scaled(portions[m] * shape_of(modes[m], u)) for m in indices(modes))
    let removed = [scaled(mean(abs(part))) for part in taken] + turning.removed
    imbalance.confess(unknowns, taken - response, removed, doubts, slack)
  }
  return {
    detect: detect, remove_modes: remove_modes, remove_sources: remove_sources, note_sources: note_sources,
    confirm: confirm,
  }
}

proc _no_rotations(operator, u, velocity) {
  proc detect() {}
  proc ignore(given) {}
  return { detect: detect, remove: ignore, confirm: ignore, removed: 0 }
}

# A curved grid may turn freely along a periodic axis, which is found by trial. A whole shell then turns every way.
proc _rigid_rotations(operator, u, velocity) {
  let V = components(velocity)
  fn at_nodes(parts) = if in_elements(u) then substitute(V, velocity, scaled(stack(parts))) else parts
  fn about(a) = at_nodes([if grid.periodic[a] and k == a then grid.scales[a] else 0 for k in axes])
  let trials = [[if k < length(V) then about(a)[k] else 0 for k in indices(u)] for a in axes]
  let is_shell = not grid.seamless
  fn turn(k) = if is_shell then at_nodes(components(coordinates.rotation(along(k)) / grid.max[dim - 1])) else about(k)
  # A motion that is exactly free must be known to every digit, or some of its source would be left.
  kept wide field precise like V
  kept field modes like [scaled(if is_shell then V else precise) for k in axes] = [scaled(turn(k)) for k in axes]
  kept var sizes = [inner(mode, mode) for mode in modes]
  var is_free = [0 for a in axes]
  var shares = [0 for a in axes]
  fn can_turn(a) = if is_shell then a == 0 else grid.periodic[a]

  proc detect() {
    for a in axes {
      let force = scaled(jacobian(operator, u, wide(scaled(trials[a]))))
      let drift = [scaled(ratio(force[k], diagonal(operator[k], u[k]))) for k in indices(V)]
      if can_turn(a) { is_free[a] = if peak(drift) < 1e-10 then 1 else 0 }
    }
  }
  proc remove(parts) {
    let own = [parts[k] for k in indices(V)]
    fn share(k) = is_free[if is_shell then 0 else k] * scaled(inner(modes[k], own) / sizes[k])
    shares = [if is_shell or can_turn(k) then share(k) else 0 for k in axes]
    own -= scaled(sum(if is_shell or can_turn(k) then shares[k] * modes[k] else 0 * modes[k] for k in axes))
  }
  proc confirm(allowed) {
    assert max(abs(shares)) <= scaled(allowed), "these equations have no solution: their torques do not balance",
      "nothing holds the whole from turning; fix the velocity on a wall, or take the net torque out of the force"
  }
  fn taken(a) = if a < dim and not is_shell then abs(shares[a]) * sqrt(sizes[a]) else 0
  let removed = [taken(floor(k * dim / length(V))) for k in indices(u)]
  return { detect: detect, remove: remove, confirm: confirm, removed: scaled(removed) }
}
