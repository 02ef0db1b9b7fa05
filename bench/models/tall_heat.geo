# The diffusion of examples/heat3d.geo, in a stack of cubes.
use time

param n = 384
param steps = 64
param cubes = 1

grid { x: 0 .. 1, y: 0 .. 1, z: 0 .. cubes, cells: (n, n, cubes * n) }

field T at nodes = sin(pi * x) * sin(pi * y) * sin(pi * z / cubes)
field inverse_capacity at nodes = 1 / (1 + x)
boundary T { all: T = 0 }

evolve until step >= steps by 0.15 / n^2 {
  solve T with time.euler { ddt(T) = inverse_capacity * div(grad(T)) }
}
report check = max(T)
