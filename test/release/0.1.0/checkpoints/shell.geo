use coordinates, krylov, time
param t_end = 0.1
param spin = 2
grid { r: 1 .. 2, cells: (12, 4, 2), curved: coordinates.yin_yang }
field T = 2 - r + 0.1 * x * z
field B: vector at faces = coordinates.rotation((1, 0, 0))
boundary T { bottom: T = 1; top: T = 0 }
evolve to t_end by 0.025 {
  B += dt * coordinates.rotation((0, spin, 0))
  solve T with time.bdf2(solver: krylov.bicgstab) { ddt(T) + dot(B, grad(T)) = div(0.3 * grad(T)) }
}
save T, B
report heat = integral(T), tilt = mean(x * z * T)
