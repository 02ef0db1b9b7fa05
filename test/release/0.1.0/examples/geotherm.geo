# Steady heat flow through a crust whose layers and surface temperature come from files. The figures are made up.
param n = 32
param mantle_flow = 30 [mW/m^2]

data rock(depth [km]) from "data/layers.csv" { k [W/(m K)] = "conductivity", H [uW/m^3] = "heating" }
data land(x [km]) from "data/surface.csv" { T [degC], basement [km] }

grid { x: 0 .. 120 [km], y: -40 [km] .. 0, cells: (3 * n, n) }

# The layers sag beneath a basin, whose fill conducts poorly.
let depth = -y - land(x).basement
field k averaged harmonic = if depth < 0 then 1.5 [W/(m K)] else rock(depth).k
field H = if depth < 0 then 1 [uW/m^3] else rock(depth).H

field T: scalar [K]
boundary T {
  top: T = land(x).T
  bottom: k * dot(grad(T), normal) = mantle_flow
  left, right: dot(grad(T), normal) = 0
}
solve T { div(k * grad(T)) + H = 0 }

save k, T
report T_base = mean(T, bottom)
report surface_flow = -mean(k * dot(grad(T), normal), top) in [mW/m^2]
