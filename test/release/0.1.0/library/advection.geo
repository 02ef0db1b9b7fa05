use fv, time
grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, cells: 12 }
field V: vector at faces = (1, 0.5 * sin(2 * pi * x))
let start = 1 + exp(2 * sin(2 * pi * x) * cos(2 * pi * y))
field T = { donor: start, limited: start, minmod: start, superbee: start, weno: start, mpdata: start, traced: start }
field U = { rk4: start, leapfrog: start }
fn harmonic(a, b) = if a * b > 0 then 2 * a * b / (a + b) else 0
evolve to 0.25 by fv.courant(V, 0.4) {
  solve T.donor with time.euler { ddt(T.donor) + div(fv.donor(V, T.donor)) = 0 }
  solve T.limited with time.rk2 { ddt(T.limited) + div(fv.limited(V, T.limited, harmonic)) = 0 }
  solve T.minmod with time.euler { ddt(T.minmod) + div(fv.minmod(V, T.minmod, over: dt)) = 0 }
  solve T.superbee with time.rk2 { ddt(T.superbee) + div(fv.superbee(V, T.superbee)) = 0 }
  solve T.weno with time.ssp_rk3 { ddt(T.weno) + div(fv.weno5(V, T.weno)) = 0 }
  fv.mpdata(V, T.mpdata)
  fv.semi_lagrangian(V, T.traced, monotone: true)
  solve U.rk4 with time.rk4 { ddt(U.rk4) + div(V * U.rk4) = 0 }
  solve U.leapfrog with time.leapfrog { ddt(U.leapfrog) + div(V * U.leapfrog) = 0 }
}
fn moment(u) = mean((1 + x) * (u - 2)^2)
report donor = moment(T.donor), limited = moment(T.limited), minmod = moment(T.minmod), superbee = moment(T.superbee)
report weno5 = moment(T.weno), mpdata = moment(T.mpdata), semi_lagrangian = moment(T.traced)
report rk4 = moment(U.rk4), leapfrog = moment(U.leapfrog)
