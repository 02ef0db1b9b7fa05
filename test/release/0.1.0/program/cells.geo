use fe
grid { x: 0 .. 2, y: 0 .. 1, cells: (2, 1) }
field u: scalar in fe.Q2 = 1 + x^2 * y
save u
