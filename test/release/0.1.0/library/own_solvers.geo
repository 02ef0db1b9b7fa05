# Solvers and a multigrid cycle of a user's own, from the library's parts.
use krylov, multigrid, solver
grid { x: 0 .. 1, y: 0 .. 1, cells: 8 }
field k = 1 + 3 * x * y
field u
boundary u { all: u = 0 }
fn heated(H) { div(k * grad(u)) + H = 0 }

proc descent(problem) {
  field r like problem.unknowns = scaled(problem.rhs)
  var first = solver.inner(r, r)
  proc step() {
    problem.unknowns += scaled(r / solver.bound(problem))
    r = scaled(problem.rhs) - solver.apply(problem, problem.unknowns)
  }
  problem.repeat(step, fn() = sqrt(solver.ratio(solver.inner(r, r), first)), problem.reduction)
}
proc refined(system) {
  let setup = solver.by_diagonal(system.unknowns, system.residuals)
  solver.refine(system, setup, descent, 1e-6, solver.default_cap())
}
solve u with refined { heated(10) }
report by_refinement = solver.peak(u)

proc own_cycle(problem) {
  kept field b like scaled(problem.unknowns)
  kept field e like b
  kept field defect like b
  kept field weight like b
  proc prepare(operator, level) { weight = [scaled(0.8 / slope) for slope in diagonal(operator, problem.variables)] }
  let linear = multigrid.rediscretise(problem, prepare, coarsen: multigrid.geometric_mean)
  let residual = b - scaled(solver.apply(linear, e))
  proc relax(level, is_rising) { for sweep in 1 .. 2 { e += scaled(weight * residual) } }
  proc find_defect() { defect = residual }
  proc descend() { [b, e] = [[multigrid.arithmetic_mean(defect[0])], 0 * e] }
  proc ascend() { e += [multigrid.prolonged(e[0], problem.fields[0])] }
  proc guess(r) {
    [b, e] = [scaled(r), 0 * e]
    multigrid.walk("V", relax, find_defect, descend, ascend)
    return scaled(e)
  }
  return guess
}
solve u with krylov.gcr(preconditioner: own_cycle) { heated(20 * x) }
report by_own_cycle = max(u)
solve u with multigrid.cycles { heated(30 * y^2) }
report by_cycles = max(u)
solve u with krylov.cg(preconditioner: multigrid.preconditioner(cycle: "W")) { heated(40) }
report by_cg = max(u)

let finished = solver.watch(1e-4, 10000, "take a shorter step")
field w
boundary w { all: w = x }
var is_done = false
while not is_done {
  for sweep in 1 .. 100 { w += 0.2 * spacing^2 * div(grad(w)) }
  is_done = finished(spacing^2 * solver.peak(div(grad(w))), 100)
}
report watched = mean(w^2)

field coarse
on level 1 {
  coarse = multigrid.broad_mean(k^2)
  coarse += multigrid.volume()
}
field fine = multigrid.injected(coarse)
report transferred = mean(x * fine)
