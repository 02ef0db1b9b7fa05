# Explicit diffusion in a cube whose heat capacity varies, with cold walls.
# It is the twin of bench/baselines/heat3d.c: n^3 points inside a layer that holds zero.
use time

param n = 384
param steps = 20

let h = 1 / n
let wall = 0.5 + h / 2
grid { x: -wall .. wall, y: -wall .. wall, z: -wall .. wall, cells: n + 1 }

field T at nodes = exp(-20 * dot(position, position))
field inverse_capacity at nodes = 1 / (1.5 + x)
boundary T { all: T = 0 }

evolve until step >= steps by 0.15 * h^2 {
  solve T with time.euler { ddt(T) = inverse_capacity * div(grad(T)) }
}
let middle = floor(n / 2)
report check = sum(T, index.x == middle and index.y == middle and index.z == middle)
