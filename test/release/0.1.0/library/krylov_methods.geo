use krylov, pt, time
grid { x: 0 .. 1, cells: 16 }
field u = 1 + x
boundary u { left: u = 1; right: u = 2 }
fn linear() { div((1 + x) * grad(u)) + 5 = 0 }
fn nonlinear() { div(u * grad(u)) + 9 = 0 }
solve u with krylov.newton(linear: krylov.gcr(preconditioner: krylov.chebyshev)) { nonlinear() }
report newton = mean(u)
solve u with krylov.cg(preconditioner: krylov.identity) { linear() }
report cg = mean(u)
solve u with krylov.picard(linear: krylov.minres(preconditioner: krylov.jacobi)) { nonlinear() }
report picard = mean(u)
solve u with krylov.richardson(preconditioner: krylov.chebyshev) { linear() }
report richardson = mean(u)
solve u with pt.auto { nonlinear() }
report relaxed = mean(u)
evolve to 0.1 by 0.025 {
  solve u with time.crank_nicolson(solver: krylov.auto) { ddt(u) = div(grad(u)) }
}
report trapezoidal = mean(u)
