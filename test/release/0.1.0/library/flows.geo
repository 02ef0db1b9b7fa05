use stokes
grid { x: 0 .. 1, y: 0 .. 1, cells: 8 }
field V: vector at faces
field P
let tau = 2 * (1 + x) * sym(grad(V))
boundary V { all: stokes.no_slip(V); bottom: stokes.given_velocity(V, (sin(pi * x), 0.2)); top: stokes.open(V) }
boundary P { top: stokes.open_pressure(P, tau, outside: 1) }
fn balance() { div(tau) - grad(P) + 5 * x * up = 0; div(V) = 0 }
solve V, P with stokes.penalty { balance() }
report penalty = mean(dot(V, V)), pressure = mean(P)
[V, P] = [0 * V, 0 * P]
solve V, P with stokes.pt { balance() }
report multipliers = mean(dot(V, V))
