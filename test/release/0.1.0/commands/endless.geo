param t_end = 1e12
grid { x: 0 .. 1, cells: 4 }
field age
evolve to t_end by 1 {
  age += dt
  every 1000 steps { report oldest = max(age) }
}
