grid { x: 0 .. 1, y: 0 .. 1, cells: 4, refinements: 1 }
adapt(split: x < 0.5)
report leaves = sum(1)
