use markers
grid { x: 0 .. 2, y: 0 .. 1, cells: (8, 6) }
field V: vector at faces = (0.4 * x + 0.3 * sin(pi * x / 2) * cos(pi * y), -0.4 * y)
particles rock { per_cell: 3, jitter: 0.5 }
field phase at rock = if x < 1 then 0 else 1
field heat at rock = 1 + y
field stress: symmetric at rock = ((1, 0), (0, -1))
field T
evolve to 0.5 by 0.1 {
  markers.to_grid(T, heat, rock)
  field before = T
  T += 0.1 * x
  markers.add_change(heat, T, before, rock, decay: 0.5)
  markers.rotate(V, rock, stress)
  let walls = markers.moving_walls(V)
  report retreat = walls.high.x
  markers.advect(V, rock, scheme: markers.rk4, follow_walls: true)
}
report warmth = mean(x * heat, rock), turned = mean(abs(stress.xy), rock), fullest = mean(markers.count(rock)^2)
evolve to 0.6 by 0.1 {
  markers.split(V, rock, stretch: 1.02)
  report after_split = rock.count
  markers.merge(rock, phase, heat, max_count: 10)
  report after_merge = rock.count
  remove(rock, x < 0.3)
  markers.refill(rock)
  report after_refill = rock.count
}
