use convection, gravity
grid { x: 0 .. 1000 [km], y: 0 .. 1000 [km], cells: (4, 24) }
let spinel = convection.phase_change(660 [km], 1900 [K], clapeyron: -2 [MPa/K], jump: 0.09, width: 50 [km])
let mantle = convection.fluid(
  "tala", density: 4000 [kg/m^3], expansivity: 2e-5 [1/K], heat_capacity: 1200 [J/kg K], gravity: 10 [m/s^2],
  temperature: 1600 [K], phase_changes: [spinel],
)
field T = 1600 [K] + 0.4 [K/km] * x
let rate = convection.strain_rate(mantle, 1e-15 [1/s] * (y, 0.2 * x))
field eta = convection.yielding(1e23 [Pa s], rate, 20 [MPa] + 60 [Pa/m] * mantle.depth, smooth: true)
report changed = mean(convection.phase_fractions(mantle, T)[0]), viscosity = mean(eta), G = gravity.G
report expansivity = max(abs(convection.expansivity(mantle, T))), capacity = max(convection.heat_capacity(mantle, T))
