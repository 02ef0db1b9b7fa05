use krylov, markers, time
param t_end = 0.2
param speed = 2
grid { x: 0 .. 2 periodic, y: 0 .. 1, cells: (16, 8) }
field T = 1 - y + 0.3 * sin(pi * x) * sin(pi * y)
field V: vector at faces
boundary T { bottom: T = 1; top: T = 0 }
particles dust { per_cell: 1, jitter: 0.5 }
field exposure at dust
evolve to t_end by 0.04 {
  V = (speed * y, 0)
  solve T with time.bdf2(solver: krylov.bicgstab) { ddt(T) + div(V * T) = div(0.05 * grad(T)) }
  markers.advect(V, dust)
  exposure += dt * sample(T, dust.position)
  report T_middle = sample(T, (1, 0.5))
}
save T, exposure
report count = dust.count, moment = mean(sin(pi * x) * exposure, dust)
