use quadtree
grid { x: 0 .. 1, y: 0 .. 1, cells: 4, refinements: 2 }
for pass in 1 .. 2 { adapt(split: norm(position - (0.4, 0.6)) < 0.26) }
field u = exp(x) * (1 + y^2)
field coarse
on level 1 { coarse = gather(u, quadtree.from_finer, level: -1) }
field back = gather(coarse, quadtree.from_coarser, level: 1)
report leaves = sum(1), across = mean(quadtree.across(u, 0, 1)), facing = mean(quadtree.facing(u, 1, -1))
report area = sum(u * quadtree.area(stagger(u))), transferred = mean(x * back)
