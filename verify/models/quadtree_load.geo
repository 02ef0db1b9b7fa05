# A sheet of buoyancy at mid-depth drives compressible flow, perhaps under a stiff lid: the cases SC and SV of Leng and
# Zhong (2011). The cells along the top and the bottom are as fine as the grid allows.
use fe, stokes

param n = 32
param refinements = 2
param gamma = 0
param lid = 1

grid { x: 0 .. 1, y: 0 .. 1, cells: n, refinements: refinements }
# The paper splits five neighbours too, which are ten of the new cells.
for pass in 1 .. refinements { adapt(split: top or bottom, buffer: 10) }

let rho = exp(gamma * (1 - y))
let eta = if y > 0.84375 then lid else 1
# The nodes at mid-depth carry the whole sheet, however large their cells are.
field sheet: scalar in fe.Q1 = if y == 0.5 then cos(pi * x) else 0
var thickness = integral(sheet * cos(pi * x)) / integral(sample(sheet, (x, 0.5)) * cos(pi * x))

# With the pressure p = rho Q, the terms grad(p) + gamma p up are rho grad(Q), and the form is symmetric.
field V: vector in fe.Q1
field Q: scalar in fe.Q1
boundary V { all: dot(V, normal) = 0 }
let w, q = test([V, Q])
fn outflow(u) = rho * (div(u) - gamma * u.y)
let tau = 2 * eta * dev(sym(grad(V)))
let form = integral(dot(tau, grad(w)) - Q * outflow(w) - rho * sheet / thickness * w.y - q * outflow(V))
solve V, Q with stokes.auto { form + fe.pressure_stabilisation(Q, eta) = 0 }

field stress: scalar in fe.Q1 = fe.boundary_flux(form, V, top).y
report speed = max(abs(V.x), top), surface_stress = (max(stress, top) - min(stress, top)) / 2, leaves = sum(1)
