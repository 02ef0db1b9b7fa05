use basis
grid { x: 0 .. 2, y: 0 .. 1, cells: (8, 6) }
particles dust where 0.3 < x < 1.7 and 0.2 < y < 0.8 { per_cell: 2, jitter: 0.5 }
field u at nodes = 2 + sin(3 * x) * exp(y)
field V: vector at faces = (1 + y^2, x * y)
field load at dust = 1 + x * y

fn own(stagger) = basis.product_of([basis.linear_along(dust.cell[a], dust.fraction[a] - stagger[a]) for a in axes])
let corners = [{ offset: (0.05 * k, 0.02 * k), weight: 0.5, gradient: (10 * k, 0) } for k in [-1, 1]]
fn seen(shape) = mean(gather(u, shape)^2, dust)
report nearest = seen(basis.nearest(dust)), linear = seen(basis.linear(dust)), own_linear = seen(own)
report ahead = seen(basis.linear_at(dust, (0.1, 0.05))), gimp = seen(basis.gimp(dust, dust.size))
report bspline = seen(basis.bspline(dust)), from_corners = seen(basis.from_corners(dust, corners))
report carried = mean(norm(basis.carried(V, dust, (0.1, 0))), dust)
report at_point = mean(gather(u, basis.bspline(basis.at(0.5 * position + (0.3, 0.2)))))
field spread = basis.average(load, basis.linear(dust), otherwise: 3)
report average = mean(x * spread)
