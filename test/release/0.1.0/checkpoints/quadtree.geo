use fv, multigrid, quadtree, time
param t_end = 0.1
param speed = 1.5
grid { x: 0 .. 1, y: 0 .. 1, cells: 4, refinements: 2 }
let spot = exp(-30 * ((x - 0.3)^2 + (y - 0.55)^2))
for pass in 1 .. 2 { adapt(split: quadtree.variation(spot) > 0.1) }
field T = spot
field potential
field V: vector at faces
boundary T { all: T = 0 }
boundary potential { all: potential = 0 }
evolve to t_end by 0.02 {
  adapt(split: quadtree.variation(T) > 0.1, merge: quadtree.variation(T) < 0.04)
  V = (speed, 0)
  solve T with time.rk2 { ddt(T) + div(fv.van_leer(V, T)) = 0 }
  solve potential with multigrid.auto { div(grad(potential)) + T = 0 }
}
save T, potential
report leaves = sum(1), centre = integral(x * T) / integral(T)
