use time
param t_end = 20 [kyr]
param heating = 3 [K/kyr]
grid { x: 0 .. 8 [km], y: 0 .. 4 [km] periodic, cells: (12, 6) }
field T = 300 [K] + 100 [K] * random(1)
field dye = sin(2 * pi * y / 4 [km]) + x / 8 [km]
wide field exposure [K kyr]
var warmest = 0 [K]
boundary T { all: T = 300 [K] }
evolve to t_end by 2 [kyr] {
  solve T with time.rk2 { ddt(T) = div(1e-6 [m^2/s] * grad(T)) + heating * random(2, step) }
  solve dye with time.leapfrog { ddt(dye) + 0.15 [m/yr] * grad(dye).y = 0 }
  exposure += dt * (T - 300 [K])
  warmest = max(warmest, max(T))
  every 3 steps { report T_mean = mean(T) }
  every 20 [kyr] { save T, dye, exposure }
}
report warmest, spread = mean(dye^2)
