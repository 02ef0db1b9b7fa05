# Pure shear around an empty circular hole, seen in a box that its lower rim crosses (Duretz et al. 2016).
use stokes, surface

param n = 30

let L, rate, eta = [1 [m], 1 [1/s], 1 [Pa s]]
grid { x: -L / 4 .. L / 4, y: -3 * L / 4 .. -L / 4, cells: n }
let land = surface.chain(-sqrt(L^2 / 4 - x^2))

# With z = r exp(i a), vx + i vy = conj(z) + (1 / z + z / conj(z)^2) / 4 - 1 / (16 conj(z)^3).
let r, a = [norm(position) / L, atan2(y, x)]
let exact = rate * L
  * ((r + 1 / (4 * r)) * (cos(a), -sin(a)) + (1 / (4 * r) - 1 / (16 * r^3)) * (cos(3 * a), sin(3 * a)))
field V: vector [m/s] at faces
field P: scalar [Pa]
boundary V { all: V = exact }

solve V, P with surface.free(land: land) {
  div(surface.stress(land, 2 * eta * sym(grad(V)))) - grad(P) = 0
  div(V) = 0
}
report pressure_error = mean(abs(P - eta * rate * cos(2 * a) / r^2), land.is_rock)
report velocity_error = mean(norm(V - exact), land.is_rock)
