# Slow viscous flow: solvers for a velocity on faces and a pressure at centres, and the usual walls.
#
#   boundary V { all: stokes.free_slip(V) }
#   solve V, P with stokes.auto {
#     div(2 * eta * sym(grad(V))) - grad(P) + rho * g = 0
#     div(V) = 0
#   }
#
# The viscosity is read from the equations, and may depend on V and P: it is then found by Picard's method.
# In a closed box the pressure keeps the mean that it started with. The options are those of `krylov`.
use _algebra as algebra, krylov, multigrid as levels, pt as transient, quadtree, solver

# No shear stress, and no flow through the wall but the normal part of `velocity`.
fn free_slip(V, velocity = 0 * V) {
  let traction = dot(sym(grad(V)), normal)
  dot(V, normal) = dot(velocity, normal)
  traction = dot(traction, normal) * normal
}

# The fluid is at rest on the wall.
fn no_slip(V) {
  V = 0
}

# The fluid moves at `velocity` on the wall.
fn given_velocity(V, velocity) {
  V = velocity
}

# Fluid passes freely, with no shear stress. The pressure needs `open_pressure` on the same side.
fn open(V) {
  dot(sym(grad(V)), normal) = 0
}

# The normal stress on an open side balances the pressure `outside`.
fn open_pressure(P, stress, outside = 0) {
  P = outside + dot(normal, dot(stress, normal))
}

# Solves by `solver`, with the fluid in a `region` moving at `velocity`, as a wall inside the box does. A drag holds it
# there, 10,000 times stiffer than any other term.
proc internal_wall(system, region, velocity, solver = auto) {
  let V = _staggered(_velocity_and_pressure(system))[0]
  let forces, mass = system.residuals
  let slopes = components(diagonal(lagged(forces, system.unknowns), V))
  var stiffness = 1e4 * algebra.peak(slopes) * sign(sum(scaled(mean(slope)) for slope in slopes))
  field drag like V = scaled(stack([if region then stiffness else 0 for a in axes]))
  field target like V = velocity
  V = target where region
  let held = scaled(stack([drag[a] * (V[a] - target[a]) for a in axes]))
  solver({ ...system, residuals: [forces + held, mass] })
}

# MINRES on velocity and pressure together (Silvester and Wathen 1994, SIAM J. Numer. Anal. 31, 1352). By default
# `linear` preconditions their blocks by a V-cycle and the viscosity. A stiff or weak body adds a few small eigenvalues,
# which cost it little. Advection of momentum breaks the symmetry that MINRES needs: give `linear: krylov.bicgstab`.
proc auto(
  system, linear = _by_blocks, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true,
) {
  let setup = if in_elements(system.unknowns) then _weak_saddle_point else _saddle_point
  solver.refine(system, setup(system), linear, tol, max_iterations, null_space, widen, growth: 2)
}

# Overlapping patches spoil the symmetry, and so do the split faces of a quadtree.
proc _by_blocks(problem) {
  let is_split = not grid.conforming and not in_elements(from_nodes(problem.fields, problem.fields))
  let method = if grid.symmetric and not is_split then krylov.minres else krylov.bicgstab
  method(problem, if is_split then _block_triangle else _block_cycle)
}

# With no symmetry to keep, the velocity can answer to the new pressure too.
proc _block_triangle(problem) {
  let blocks = _blocks(problem)
  let velocity = levels.preconditioner(blocks.velocity)
  proc guess(r) {
    let pressure = scaled(-blocks.viscosity * blocks.of_pressure(r))
    return components([velocity(scaled(blocks.of_velocity(r)) - blocks.gradient(pressure)), pressure])
  }
  return guess
}

# A V-cycle for the velocity, and the viscosity for the pressure.
proc _block_cycle(problem) {
  let blocks = _blocks(problem)
  let velocity = levels.preconditioner(blocks.velocity)
  proc guess(r) {
    return components([velocity(blocks.of_velocity(r)), scaled(blocks.viscosity * blocks.of_pressure(r))])
  }
  return guess
}

# The parts of a correction problem. An element field has several components for each scalar.
fn _blocks(problem) {
  let count = length(problem.fields) - length(components(from_nodes(problem.fields, problem.fields)[dim]))
  fn of_velocity(list) = [list[k] for k in 0 .. count - 1]
  fn of_pressure(list) = [list[k] for k in count .. length(list) - 1]
  let v, p = [of_velocity(problem.variables), of_pressure(problem.variables)]
  let momentum, mass = [of_velocity(problem.operator), of_pressure(problem.operator)]
  {
    of_velocity: of_velocity, of_pressure: of_pressure, viscosity: of_pressure(problem.weight) / _pressure_emphasis(),
    velocity: {
      ...problem, unknowns: of_velocity(problem.unknowns), operator: momentum, variables: v,
      fields: of_velocity(problem.fields), weight: of_velocity(problem.weight),
    },
    gradient: fn(pressure) = scaled(jacobian(momentum, p, scaled(pressure))),
    outflow: fn(V, P) = scaled(jacobian(mass, problem.variables, scaled(components([V, P])))),
  }
}

# Conjugate gradients on the pressure's Schur complement, as in Citcom (Zhong, Yuen and Moresi 2007, Treatise on
# Geophysics 7, 227). Each step solves for a velocity, by CG with multigrid.
proc uzawa(system, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true) {
  auto(system, _schur_complement, tol, max_iterations, null_space, widen)
}

proc _schur_complement(problem) {
  let blocks = _blocks(problem)
  let V, P = [blocks.of_velocity(problem.unknowns), blocks.of_pressure(problem.unknowns)]
  field y like V
  field s like P
  field r like P
  field q like P
  field load like V = scaled(blocks.of_velocity(problem.rhs))
  let find_velocity = _velocity_solver(blocks, blocks.velocity.operator, y, load, problem.reduction / 10)
  var energy = { first: 0, now: 0 }
  var has_begun = false

  # The first step finds the velocity that the forces drive. Each later one moves the pressure along s.
  proc step() {
    find_velocity()
    q = blocks.outflow(y, -s)
    if has_begun {
      var length = solver.ratio(energy.now, solver.inner(s, q))
      [P, V, r] = [P + length * s, V - length * y, r - length * q]
    } else {
      [V, r] = [y, q - scaled(blocks.of_pressure(problem.rhs))]
    }
    var next = solver.inner(r, blocks.viscosity * r)
    s = scaled(blocks.viscosity * r) + solver.ratio(next, energy.now) * s
    energy = { first: if has_begun then energy.first else next, now: next }
    has_begun = true
    load = blocks.gradient(s)
  }
  problem.repeat(step, fn() = sqrt(solver.ratio(energy.now, energy.first)), problem.reduction)
}

# The iterated penalty method. Each step solves for a velocity with a penalty of `factor` times the viscosity on its
# divergence, and moves the pressure by that much.
proc penalty(system, factor = 20, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true) {
  assert not depends(system.residuals[1], system.unknowns[1]),
    "the penalty method needs a mass balance with no pressure in it",
    "for a stabilised or compressible one, use `uzawa` or `stokes.auto`"
  auto(system, _penalty_steps(factor: factor), tol, max_iterations, null_space, widen)
}

proc _penalty_steps(problem, factor) {
  let blocks = _blocks(problem)
  let V, P = [blocks.of_velocity(problem.unknowns), blocks.of_pressure(problem.unknowns)]
  let gamma = factor * blocks.viscosity
  field y like V
  field r like P = scaled(blocks.of_pressure(problem.rhs))
  field load like V = scaled(blocks.of_velocity(problem.rhs)) + blocks.gradient(gamma * r)
  let augmented = scaled(blocks.velocity.operator) + blocks.gradient(gamma * blocks.of_pressure(problem.operator))
  let find_velocity = _velocity_solver(blocks, augmented, y, load, problem.reduction)
  var first = 0
  let change = solver.inner(r, gamma * r)
  proc step() {
    find_velocity()
    [V, r] = [V + y, r - blocks.outflow(y, 0 * P)]
    P -= scaled(gamma * r)
    load = blocks.gradient(gamma * r)
    if first == 0 { first = change }
  }
  problem.repeat(step, fn() = sqrt(solver.ratio(change, first)), problem.reduction)
}

# Gives a proc that solves `operator` for the velocity y under a load. Only the outer steps count as iterations.
proc _velocity_solver(blocks, operator, y, load, reduction) {
  let guess = levels.preconditioner(blocks.velocity)
  blocks.velocity.pace.patience = 50
  proc prepared(same) { return guess }
  proc repeat(step, left, enough) {
    for k in 1 .. 500 {
      step()
      if left() <= enough { break }
    }
  }
  proc find_velocity() {
    y = 0
    let changes = { operator: operator, unknowns: y, rhs: load, reduction: reduction, repeat: repeat }
    krylov.cg({ ...blocks.velocity, ...changes }, prepared)
  }
  return find_velocity
}

# Tackley's multigrid (2008, Phys. Earth Planet. Inter. 171, 7), accelerated by the Krylov method `linear`.
# Its coarse grids cannot follow a sharp jump in viscosity. If it falters, the method of `auto` takes over,
# as it does for finite elements and on a quadtree. Patches overlap more widely on each coarser level, so a correction
# falls short at their seam. F-cycles would add those shortfalls up.
proc multigrid(
  system, cycle = if grid.seamless then "F" else "W", sweeps = 2, linear = krylov.gcr,
  tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true,
) {
  if in_elements(system.unknowns) or not grid.structured {
    auto(system, _by_blocks, tol, max_iterations, null_space, widen)
  } else {
    _coupled(system, cycle, sweeps, tol, max_iterations, null_space, widen, linear)
  }
}

proc _coupled(system, cycle, sweeps, tol, max_iterations, null_space, widen, linear) {
  let setup = _saddle_point(system)
  # The matrices that are left to the slower method, before the cycle is tried again.
  kept var rest = 0

  proc correct(problem) {
    if problem.is_new { rest = max(rest - 1, 0) }
    var has_faltered = false
    proc repeat(step, left, reduction) {
      problem.repeat(step, left, reduction)
      has_faltered = not (left() <= reduction)
    }
    if rest == 0 {
      let whole = substitute(setup.whole, problem.fields, problem.variables)
      let watched = { ...problem, operator: whole, reduction: problem.enough, repeat: repeat }
      let coupled = _coupled_cycle(watched, cycle, sweeps)
      proc prepared(same) { return coupled.guess }
      linear(coupled.problem, prepared)
    }
    if has_faltered {
      rest = 10
      problem.unknowns = 0
    }
    if seldom(rest > 0) { _by_blocks({ ...problem, is_new: problem.is_new or has_faltered }) }
  }
  solver.refine(system, setup, correct, tol, max_iterations, null_space, widen, growth: 2)
}

# Relaxes velocity and pressure together on every level. It also gives the problem with its coefficients stored.
proc _coupled_cycle(problem, cycle, sweeps) {
  kept field b like scaled(problem.fields)
  kept field e like b
  kept field defect like b
  kept field weight like b
  kept field dp like b[dim]
  # The mean of the finer level's stiffness.
  kept field usual like b[dim]
  kept var coarse_sweeps = 1
  let v, p = [_velocity(problem.variables), problem.variables[dim]]
  let mobility, stiffness = [_velocity(weight), weight[dim]]
  fn yielding(operator) = scaled(-mobility * jacobian(_velocity(operator), p, scaled(dp)))

  proc prepare(operator, level) {
    if level > 0 { usual = levels.arithmetic_mean(stiffness) }
    mobility = [scaled(solver.ratio(1, slope)) for slope in diagonal(_velocity(operator), v)]
    let response = scaled(jacobian(operator[dim], components([v, p]), scaled(components([yielding(operator), dp]))))
    stiffness = scaled(solver.ratio(1, diagonal(response, dp)))
  }
  let linear = levels.rediscretise(problem, prepare, levels.geometric_mean, patience: 5)
  let residual = b - scaled(solver.apply(linear, e))
  if problem.is_new {
    # The coarse grids need more sweeps as the contrast grows: four times more at 1e12.
    let order = log(max(abs(scaled(problem.weight[dim])), 1e-37))
    coarse_sweeps = clamp(round((max(order) - min(order)) / log(1000)), 1, 4)
  }

  proc smooth() {
    for sweep in 1 .. sweeps {
      for axis in axes {
        for k in 0 .. 1 { e[axis] += scaled(0.7 * weight[axis] * residual[axis]) where colour(2) == k }
      }
      dp = scaled(stiffness * residual[dim])
      e += components([yielding(linear.operator), dp])
    }
  }
  proc relax(level, is_rising) {
    for round in 1 .. (if grid.levels == 1 then 2 else 1) * (if level == 0 then 1 else coarse_sweeps) {
      hold_halos([e, dp], smooth)
      # The halos of patches do not move while they are held, and so must find no change of pressure there.
      if not grid.seamless { dp = 0 }
    }
  }
  # On a curved grid, torques and rates of turning pass between levels. A free rotation then stays free on each.
  let arm = [if k < dim and grid.periodic[k] and grid.seamless then grid.scales[k] else 1 for k in indices(e)]
  let size = arm * levels.volume()
  proc find_defect() { defect = scaled(residual * size) }
  proc descend() { [b, e] = [[scaled(levels.arithmetic_mean(defect[k]) / size[k]) for k in indices(e)], 0 * e] }
  # A stiffer cell takes more of the pressure, and the mean is kept.
  proc ascend() {
    let pressure = scaled(stiffness * levels.injected(solver.ratio(e[dim], usual)))
    e += components([[arm[a] * levels.prolonged(e[a] / arm[a], problem.fields[a]) for a in axes], pressure])
  }
  proc guess(r) {
    [b, e] = [scaled(r), 0 * e]
    levels.walk(cycle, relax, find_defect, descend, ascend)
    return scaled(e)
  }
  return { guess: guess, problem: linear }
}

fn _velocity(list) = [list[axis] for axis in axes]

# The multiplier method of Powell (1969) and Hestenes (1969), with the self-tuned pseudo-transient iteration
# for the velocity. Its `factor` is as for `penalty`, and it suits mild contrasts. `pt.stokes` is the scheme that has
# the stress as an unknown.
proc pt(system, factor = 10, tol = 1e-6, max_iterations = solver.default_cap(), null_space = [], widen = true) {
  let setup = _saddle_point(system)
  let correct = _multiplier_step(viscosity: setup.weight[dim], factor: factor)
  solver.refine(system, setup, correct, tol, max_iterations, null_space, widen, growth: 100)
}

# Solves for the velocity with the penalty gamma on its divergence, then moves the pressure by gamma times that.
proc _multiplier_step(problem, viscosity, factor) {
  fn of_velocity(list) = scaled(_velocity(list))
  let v, P = [_velocity(problem.variables), problem.variables[dim]]
  let momentum, mass = [of_velocity(problem.operator), problem.operator[dim]]
  var typical = exp(mean(log(scaled(viscosity))))
  var sense = if sum(mean(scaled(slope)) for slope in diagonal(momentum, v)) < 0 then -1 else 1
  field gamma like viscosity = scaled(sense * factor * max(viscosity, scaled(typical)))
  fn augment(forces, outflow) = sense * (forces + scaled(jacobian(momentum, P, scaled(gamma * outflow))))

  let operator = augment(momentum, mass)
  field weight like _velocity(problem.weight) = scaled(diagonal(operator, v))
  var usual = [mean(abs(entry)) for entry in weight]
  weight = [algebra.inverse_size(weight[axis], usual[axis]) for axis in axes]
  let correction = _velocity(problem.unknowns)
  transient.auto({
    ...problem, unknowns: correction, variables: v, operator: operator, weight: weight,
    rhs: augment(of_velocity(problem.rhs), problem.rhs[dim]), reduction: 0.01,
  })
  problem.unknowns[dim] = scaled(gamma * (scaled(jacobian(mass, v, scaled(correction))) - problem.rhs[dim]))
}

fn _velocity_and_pressure(system) {
  let u = system.unknowns
  assert length(u) == 2 and rank(u[0]) == 1 and rank(u[1]) == 0, "this scheme solves for a velocity and a pressure",
    "write `solve V, P`, with the momentum equation first; with the stress as a third unknown, use `pt.stokes`"
  u
}

fn _staggered(u) {
  assert not in_elements(u), "this scheme is for a staggered grid", "for elements, use `stokes.auto` or `stokes.uzawa`"
  assert lives_at(u[0], faces) and lives_at(u[1], centres), "this scheme needs a staggered velocity and pressure",
    "declare `field V: vector at faces`, and leave the pressure at centres"
  u
}

# The diagonal underrates A's inverse for long waves by the square of the cells, and the pressure must match.
fn _pressure_emphasis() = 30 / algebra.cells_across()^2

# Scales the equations, however they were written, into the symmetric form
#   A V + grad(P) = f,   -div(V) - C P = g.
# `whole` also has the terms that break the symmetry, as a gradient of density does.
proc _saddle_point(system) {
  let V, P = _staggered(_velocity_and_pressure(system))
  let forces, mass = scaled(lagged(system.residuals, system.unknowns))
  let v, momentum = [components(V), components(forces)]
  var push = 1
  field squeeze like scaled(P)
  field mobility like scaled(v)
  field viscosity like scaled(P)
  # Only the cells where `filled` holds have equations.
  let outflow = if has(system, "filled") then (if system.filled then div(V) else 0 * div(V)) else div(V)

  proc refresh(state) {
    let board = algebra.checkerboard()
    let probe = [scaled(board) for axis in axes]
    let gradient = solver.inner(jacobian(momentum, P, scaled(board)), probe)
    squeeze = scaled(-algebra.to_divergence(mass, V))
    push = scaled(solver.ratio(-mean(board * jacobian(outflow, v, probe)), gradient))
    # A scale of zero would hide an equation, and so pass any field for a solution.
    for force in momentum {
      assert push != 0 or force == 0, "the first equation has no pressure gradient",
        "this scheme is for Stokes flow; for other equations, use `krylov.auto`"
    }
    assert squeeze != 0 or (mass == 0 and diagonal(mass, P) == 0), "the second equation has no div(V) in a cell",
      "this scheme needs it in every cell; for other equations, use `krylov.auto`"
    mobility = scaled(push * diagonal(momentum, v))
    # The diagonal of the pressure's Schur complement, which is about one over the viscosity.
    let yield = located(stack([scaled(solver.ratio(1, abs(entry))) for entry in mobility]), faces)
    let compliance = sum(scaled(2 * yield[axis] / grid.spacing[axis]^2) for axis in axes)
    viscosity = algebra.inverse_size(compliance + scaled(abs(squeeze * diagonal(mass, P))), 0)
    var usual = [mean(abs(entry)) for entry in mobility]
    mobility = [algebra.inverse_size(mobility[axis], usual[axis]) for axis in axes]
  }

  let continuity = scaled(-outflow) + scaled(squeeze * substitute(mass, V, frozen(V)))
  return {
    operator: components([push * momentum, continuity]),
    whole: components([push * momentum, scaled(squeeze * mass)]),
    scale: [if k < dim then scaled(push) else scaled(squeeze) for k in 0 .. dim],
    weight: components([mobility, viscosity]),
    emphasis: [if k < dim then 1 else _pressure_emphasis() for k in 0 .. dim],
    refresh: refresh,
  }
}

# The same for a weak form, which is symmetric once its equations have the right signs and sizes.
proc _weak_saddle_point(system) {
  let V, P = _velocity_and_pressure(system)
  let v, p = [components(V), components(P)]
  let forces, mass = scaled(lagged(system.residuals, system.unknowns))
  let momentum, outflow = [components(forces), components(mass)]
  var push = 1
  var squeeze = 1
  field mobility like scaled(v)
  field viscosity like scaled(p)
  let unit = assemble(integral(dot(sym(grad(V)), grad(test(V)))), V)

  proc refresh(state) {
    mobility = scaled(diagonal(momentum, v))
    var usual = [mean(abs(entry)) for entry in mobility]
    push = if sum(scaled(mean(entry)) for entry in mobility) < 0 then -1 else 1
    mobility = [algebra.inverse_size(mobility[k], usual[k]) for k in indices(v)]

    # In the halo of a patch the mobilities have been turned, as if they made a vector.
    let motion = [scaled((2 * random(k) - 1) * sqrt(abs(mobility[k]))) for k in indices(v)]
    field swell like viscosity = scaled(jacobian(outflow, v, motion))
    field force like mobility = scaled(jacobian(momentum, p, scaled(swell)))
    squeeze = scaled(push * solver.ratio(solver.inner(force, motion), solver.inner(swell, swell)))
    assert squeeze != 0, "these equations do not couple a pressure to the divergence of a velocity",
      "this scheme is for Stokes flow; for other equations, use `krylov.auto`"

    # The Schur complement is like the pressure's mass matrix over the viscosity, and the trial shows its size.
    # A node on a jump takes the stiffer side's viscosity, so a cell takes the least of its nodes'.
    field stiffness like mobility = scaled(_per_volume(diagonal(unit, V)))
    stiffness = [scaled(if stiffness[k] == 0 then 1e30 else 1 / (mobility[k] * stiffness[k])) for k in indices(v)]
    field fluidity = scaled(1 / min(min(from_nodes(stiffness, v)), cells))
    viscosity = scaled(_per_volume(assemble(integral(fluidity * test(P)), P)))
    var size = solver.ratio(solver.inner(force, mobility * force), solver.inner(swell, viscosity * swell))
    let compliance = scaled(size * viscosity) + scaled(abs(squeeze * diagonal(outflow, p)))
    viscosity = [algebra.inverse_size(entry, 0) for entry in compliance]
  }
  return {
    operator: components([push * momentum, squeeze * outflow]),
    scale: components([[scaled(push) for part in v], [scaled(squeeze) for part in p]]),
    weight: components([mobility, viscosity]),
    emphasis: components([[1 for part in v], [_pressure_emphasis() for part in p]]),
    refresh: refresh,
  }
}

# Nodal sums over the volume that each node stands for, as the rows of a `solve` are.
fn _per_volume(sums) {
  fn is_on_wall(part, a) = stagger(part)[a] == 0 and not grid.periodic[a] and (side(a, false) or side(a, true))
  fn share(part, a) = if is_on_wall(part, a) then 0.5 else 1
  let unseen = product(grid.scales[a] for a in dim .. length(grid.scales) - 1)
  fn over_volume(part) = if not grid.structured then solver.ratio(part, quadtree.area(stagger(part)))
    else part / (unseen * product(share(part, a) * grid.spacing[a] for a in axes))
  [scaled(over_volume(part)) for part in components(sums)]
}
