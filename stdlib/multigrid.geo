# Geometric multigrid (Brandt 1977, Math. Comp. 31, 333), for elliptic equations on any number of cells.
#
#   solve T with multigrid.auto { div(k * grad(T)) + H = 0 }
#   solve T with multigrid.cycles(cycle: "F") { … }
#   solve T with krylov.cg(preconditioner: multigrid.preconditioner(cycle: "W")) { … }
#
# The equations and their boundary conditions are rediscretised on each level, with averaged coefficients.
use _algebra as algebra, _elements as elements, _tree as tree, basis, krylov, quadtree, solver

# V-cycles, accelerated by a Krylov method. The other options are those of `krylov`.
proc auto(
  system, cycle = "V", sweeps = 2, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true,
) {
  krylov.auto(system, preconditioner(cycle: cycle, sweeps: sweeps), tol, max_iterations, null_space, widen)
}

# Cycles alone, with no Krylov method around them.
proc cycles(
  system, cycle = "F", sweeps = 2, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = false,
) {
  krylov.richardson(system, preconditioner(cycle: cycle, sweeps: sweeps), tol, max_iterations, null_space, widen)
}

# One cycle, with sweeps before and after each coarse correction. "V" and "W" are symmetric, as CG needs.
proc preconditioner(problem, cycle = "V", sweeps = 2) {
  let build = if in_elements(problem.fields) then _by_degree
    else _by_levels(smoother: if grid.structured then _red_black else _chebyshev)
  return build(problem, cycle, sweeps)
}

proc _work_fields(problem) {
  kept field b like scaled(problem.unknowns)
  kept field e like b
  kept field defect like b
  kept field weight like b
  return { b: b, e: e, defect: defect, weight: weight }
}

proc _by_levels(problem, cycle, sweeps, smoother) {
  let work = _work_fields(problem)
  let u, b, e, defect = [problem.fields, work.b, work.e, work.defect]
  let smoothing = smoother(problem, work)
  let linear = rediscretise(problem, smoothing.prepare)
  let residual = b - scaled(solver.apply(linear, e))

  proc relax(level, is_rising) { smoothing.relax(residual, sweeps * (if grid.levels == 1 then 4 else 1), is_rising) }
  proc find_defect() { defect = [_to_restrict(residual[k], u[k]) for k in indices(u)] }
  proc descend() { [b, e] = [[_restricted(part) for part in defect], 0 * e] }
  proc ascend() { e += [prolonged(e[k], u[k]) for k in indices(u)] }
  proc guess(r) {
    [b, e] = [scaled(r), 0 * e]
    walk(cycle, relax, find_defect, descend, ascend)
    return scaled(e)
  }
  return guess
}

# Other elements are smoothed in their own space, and corrected from Q1 on the same cells.
proc _by_degree(problem, cycle, sweeps) {
  let u = problem.fields
  let corners = rebased(_with_stored_coefficients(problem).operator, u, elements.Q1)
  let q = corners.unknowns
  kept wide field broad like q
  let coarse = { ...problem, operator: corners.residuals, variables: q, fields: q }
  let correct = _by_levels(
    { ...coarse, unknowns: if is_wide(problem.unknowns) then broad else q }, cycle, sweeps, _chebyshev,
  )
  let is_lowest = not any([not lives_at(part, nodes) for part in u])
  if is_lowest { return correct } else { return _above(problem, q, correct, sweeps + 1) }
}

proc _above(problem, q, correct, sweeps) {
  let work = _work_fields(problem)
  let u, b, e = [problem.fields, work.b, work.e]
  let smoothing = _chebyshev(problem, work)
  if problem.is_new { smoothing.prepare(problem.operator, 0) }
  let residual = b - scaled(solver.apply(problem, e))
  proc guess(r) {
    b = scaled(r)
    smoothing.start(residual, sweeps)
    work.defect = residual
    let defects, corners = [from_nodes(work.defect, u), from_nodes(q, q)]
    let correction = correct(components([restricted(defects[k], corners[k]) for k in indices(q)]))
    let functions = from_nodes(e, u)
    functions += scaled(from_nodes(correction, q))
    smoothing.relax(residual, sweeps, true)
    return scaled(e)
  }
  return guess
}

proc _red_black(problem, work) {
  var balance = [scaled(sqrt(mean(w))) for w in problem.weight]
  # Points of one colour change together, so any coupling between them calls for a shorter step.
  proc prepare(operator, level) {
    let slope = scaled(diagonal(operator, problem.variables))
    let bound = scaled(row_sums(operator, problem.variables, scaled(balance))) / balance
    fn inverse(k) = scaled(solver.ratio(sign(slope[k]), max(abs(slope[k]), scaled(bound[k] / 2))))
    work.weight = [inverse(k) for k in indices(slope)]
  }
  proc relax(residual, sweeps, is_rising) {
    proc sweep() {
      for k in 1 .. 2 * sweeps {
        work.e += scaled(work.weight * residual) where colour(2) == mod(if is_rising then k + 1 else k, 2)
      }
    }
    hold_halos(work.e, sweep)
  }
  return { prepare: prepare, relax: relax }
}

# Chebyshev's polynomials of the fourth kind (Lottes 2023, Numer. Linear Algebra Appl. 30, e2518) need no colours, and
# only the largest eigenvalue.
proc _chebyshev(problem, work) {
  let e, weight = [work.e, work.weight]
  kept field stride like e
  proc prepare(operator, level) {
    weight = [scaled(solver.ratio(1, slope)) for slope in diagonal(operator, problem.variables)]
    let size = sqrt(abs(scaled(weight)))
    e = [scaled((2 * random(k) - 1) * size[k]) for k in indices(e)]
    var growth = [1, 1]
    # The power method follows the peak, which shows a mode that is confined to a few cells far sooner than a mean does.
    for k in 1 .. 10 {
      stride = scaled(weight * solver.apply({ ...problem, operator: operator }, e))
      growth = [solver.peak([scaled(solver.ratio(stride[j], size[j])) for j in indices(e)]), growth[0]]
      e = solver.ratio(1, growth[0]) * stride
    }
    weight *= solver.ratio(1, 1.15 * sqrt(growth[0] * growth[1]))
  }
  proc advance(residual, from, upto) {
    for k in from .. upto {
      stride = (max(0, 2 * k - 3) * stride + (8 * k - 4) * scaled(weight * residual)) / (2 * k + 1)
      e += stride
    }
  }
  proc relax(residual, sweeps, is_rising) { advance(residual, 1, sweeps) }
  # From zero, the first residual is known.
  proc start(residual, sweeps) {
    stride = 4 / 3 * scaled(weight * work.b)
    e = stride
    advance(residual, 2, sweeps)
  }
  return { prepare: prepare, relax: relax, start: start }
}

proc _with_stored_coefficients(problem) {
  let parts = split_coefficients(lagged(problem.operator, problem.variables), problem.variables)
  # A coefficient need not be finite where no equation uses it, as on a wall.
  fn usable(value) = if is_finite(value) and abs(value) < 1e37 then value else 0
  if problem.is_new { parts.fields = [usable(value) for value in parts.values] }
  return parts
}

# A periodic axis keeps two cells, so in a thin periodic strip the cycles needed grow with its length.
fn _patience() = 300 + 30 * max(
  if grid.periodic[a] then algebra.cells_across() / grid.cells[a] else 0 for a in axes
)

# The rest is for building a cycle with a smoother of your own.

# Stores the coefficients of a correction problem, takes them down the levels by `coarsen`, and calls
# `prepare(operator, level)` on each, finest first. It gives a problem for `solver.apply` that holds on every level.
# `patience` is the most cycles without progress: by default 300, and more on a periodic grid, most in a thin strip.
proc rediscretise(problem, prepare, coarsen = broad_mean, patience = _patience()) {
  let parts = _with_stored_coefficients(problem)
  let carried = components([parts.fields, parts.others])
  problem.pace = { batch: 1, patience: patience }
  if problem.is_new {
    for level in 0 .. grid.levels - 1 {
      if level > 0 { on level level { carried = [coarsen(part) for part in carried] } }
      on level level { prepare(parts.operator, level) }
    }
  }
  return { ...problem, operator: parts.operator }
}

# Visits the levels in the order of a cycle. `relax(level, is_rising)` smooths, `find_defect()` ends the work on a
# level, `descend()` starts that on the next coarser, and `ascend()` takes its correction back.
#
# Every cycle is a series of descents to the coarsest level. They differ only in how far they rise in between.
proc walk(cycle, relax, find_defect, descend, ascend) {
  assert cycle == "V" or cycle == "W" or cycle == "F" or cycle == "full", "there is no cycle \"{cycle}\"",
    "the cycles are \"V\", \"W\", \"F\" and \"full\""
  let depth = grid.levels - 1
  let descents = if cycle == "V" then 1 else if cycle == "W" then 2^(depth - 1)
    else if cycle == "F" then depth else depth + 1
  var level = 0
  # The coarsest patches are twice as many cells across as the coarsest box, so smoothing takes four times as long.
  # A deep W-cycle comes back to them often enough to need less.
  proc smooth(is_rising) {
    if grid.seamless {
      relax(level, is_rising)
    } else {
      let coarsest = if cycle == "W" then clamp(6 - level, 2, 4) else 4
      for round in 1 .. (if grid.levels == 1 then coarsest else 1) { relax(level, is_rising) }
    }
  }
  for descent in 1 .. max(1, descents) {
    while true {
      on level level { if cycle != "full" or descent > 1 or grid.levels == 1 { smooth(false) } }
      if level == depth { break }
      on level level { find_defect() }
      level += 1
      on level level { descend() }
    }
    var rise = if cycle == "V" then depth else if cycle == "W" then 1 else descent
    while cycle == "W" and mod(descent, 2^rise) == 0 { rise += 1 }
    while true {
      on level level { smooth(true) }
      if level <= max(0, depth - rise) { break }
      level -= 1
      on level level { ascend() }
    }
  }
}

# Linear interpolation of a correction to `unknown`, from the next coarser level.
fn prolonged(correction, unknown) {
  let whole = if _hangs(unknown) then tree.filled(correction) else correction
  _near_walls(unknown) * gather(whole, _from_coarser(_linear), level: 1)
}

fn _hangs(unknown) = not grid.conforming and stagger(unknown) == (0, 0)

# Restriction is the transpose of that, in two halves: the first on the finer level, and the second on the coarser.
fn _to_restrict(residual, unknown) = scaled(_near_walls(unknown) * _volume_of(unknown) * residual)

fn _restricted(defect) {
  let sums = gather(defect, _from_finer(_linear), level: -1)
  if grid.structured then scaled(sums / volume())
    else scaled(solver.ratio(if _hangs(defect) then tree.returned(sums) else sums, _volume_of(defect)))
}

fn _volume_of(value) = if grid.structured then volume()
  else quadtree.area(stagger(value)) / product(components(grid.max - grid.min))

# The mean of the finer level's values, over the cells that they overlap.
fn arithmetic_mean(value) = _mean_of_finer(value, _overlap)

# A mean as far as interpolation reaches. The coarse equations are then no softer than the fine ones, so that a
# correction cannot overshoot, whatever the jumps.
fn broad_mean(value) = _mean_of_finer(value, _linear)

# The geometric mean of the finer level's values. It follows a coefficient that changes by orders of magnitude smoothly.
# On a stretched axis each value counts by its width. Where the sign changes, it is the arithmetic mean.
fn geometric_mean(value) {
  let sense = arithmetic_mean(sign(scaled(value)))
  let order = log(max(abs(scaled(value)), 1e-37))
  let graded = [grid.structured and not even for even in grid.even]
  fn by_width(part) = arithmetic_mean(part * product(if graded[a] then grid.spacing[a] else 1 for a in axes))
  let size = exp(
    if any(graded) then solver.ratio(by_width(order), abs(by_width(sign(scaled(value)))))
      else arithmetic_mean(order)
  )
  if abs(sense) < 0.9999 then arithmetic_mean(value) else scaled(sign(sense) * size)
}

fn _mean_of_finer(value, shape) {
  let around = _from_finer(shape)
  gather(value, around, level: -1) / sum(point.weight for point in around(stagger(value)))
}

# The mean of the coarser level's cells that overlap each cell.
fn injected(value) = gather(value, _from_coarser(_overlap), level: 1)

# The volume of a cell on the present level, as a part of that of the box.
fn volume() {
  let unseen = product(grid.scales[a] for a in dim .. length(grid.scales) - 1)
  unseen * product(scaled(grid.spacing[a] * grid.cells[a] / (grid.max[a] - grid.min[a])) for a in axes)
}

# Interpolation holds the outermost coarse value up to the wall. This factor gives it the boundary condition instead.
fn _near_walls(unknown) {
  fn along(a) {
    let outside = (1 - cells_on(1)[a] / grid.cells[a]) / 2
    fn reflection(way) = jacobian(scaled(mirrored(shift(unknown, a, way))), unknown, scaled(1))
    if grid.periodic[a] or stagger(unknown)[a] == 0 then 1 else 1 + outside * (reflection(-1) + reflection(1) - 2)
  }
  if grid.structured then product(along(a) for a in axes) else 1
}

# A shape gives the weight of a coarse point at a fine one, from their distance and the fine width in coarse cells.
let _linear = { weight: fn(distance, width, stagger) = max(0, 1 - abs(distance)), reach: fn(stagger) = 1 }
let _overlap = {
  weight: fn(distance, width, stagger) = if stagger == 0
    then max(0, 1 - abs(distance))
    else clamp((0.5 - abs(distance)) / width + 0.5, 0, 1),
  reach: fn(stagger) = if stagger == 0 then 1 else 0.5,
}

fn _own_index(a) = index[a] - first_cell(0)[a]

# Where a fine point lies among the coarse ones, whose indices count from 0.
fn _among_coarse(fine, stagger, width, coarse_cells, axis) {
  let place = (fine + stagger) * width - stagger
  if grid.periodic[axis] or stagger == 0 then place else clamp(place, 0, coarse_cells - 1)
}

fn _from_coarser(shape) = if not grid.structured then quadtree.from_coarser
  else fn(stagger) = basis.product_of([_coarse_points(shape, a, stagger[a]) for a in axes])

fn _coarse_points(shape, a, stagger) {
  let cells = cells_on(1)[a]
  let width = cells / grid.cells[a]
  let place = _among_coarse(_own_index(a), stagger, width, cells, a)
  let near = shape.weight(place - floor(place), width, stagger)
  let below = first_cell(1)[a] + floor(place)
  [{ index: below, weight: near }, { index: below + 1, weight: 1 - near }]
}

fn _from_finer(shape) = if not grid.structured then quadtree.from_finer
  else fn(stagger) = basis.product_of([_fine_points(shape, a, stagger[a]) for a in axes])

fn _fine_points(shape, a, stagger) {
  let cells = cells_on(-1)[a]
  let width = grid.cells[a] / cells
  let reach = shape.reach(stagger)
  let own = _own_index(a)
  let first = if reach == 1 then floor((own + stagger - 1) / width - stagger) + 1 else floor(own / width)
  # A node on a wall stands for half a cell.
  fn share(k, count) = if grid.periodic[a] then 1
    else if stagger == 0 then (if 0 < k < count then 1 else if k == 0 or k == count then 0.5 else 0)
    else (if 0 <= k < count then 1 else 0)
  fn point(k) {
    let weight = shape.weight(_among_coarse(k, stagger, width, grid.cells[a], a) - own, width, stagger)
    { index: first_cell(-1)[a] + k, weight: weight * width * share(k, cells) / share(own, grid.cells[a]) }
  }
  [point(first + k) for k in 0 .. 2 * reach + 1]
}
