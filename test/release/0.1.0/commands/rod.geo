use time
param n = 4
param lifetime = 2 [s]
param t_end = 3 [s]
grid { x: 0 .. 1 [m], cells: n }
field T = 64 [K] * (1 + x / 1 [m])
evolve to t_end by 1 [s] {
  solve T with time.euler { ddt(T) = -T / lifetime }
  report T_max = max(T)
  assert lifetime > 0, "it grows"
}
save T
