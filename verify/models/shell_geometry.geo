# What the yin-yang shell must get right with no flow: its area, a rigid rotation, and conduction.
use coordinates, multigrid

param n = 16

let r_b, r_t = [1.22, 2.22]
grid { r: r_b .. r_t, cells: (3 * n, n, n), curved: coordinates.yin_yang }
report area = integral(1, top) / (4 * pi * r_t^2), strain = max(norm(sym(grad(coordinates.rotation((1, 2, 3))))))

field T
boundary T { bottom: T = 1; top: T = 0 }
solve T with multigrid.auto { div(grad(T)) = 0 }
report above = -r_t / r_b * mean(dot(grad(T), up), top), below = -r_b / r_t * mean(dot(grad(T), up), bottom)
