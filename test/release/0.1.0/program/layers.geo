grid { x: 1 .. 2 stretched fn(s) = s + s^2, cells: 4 }
field u = x
