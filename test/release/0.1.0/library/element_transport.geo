use fe, time
grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, cells: 6 }
let V = (1, -0.5)
let start = 2 + sin(2 * pi * x) * cos(2 * pi * y)
field C: scalar in fe.DQ1 = start
field T: scalar in fe.lagrange([0, 1]) = start
particles tracers { per_cell: 3, jitter: 1 }
field kind at tracers = if y > 0.5 then 1 else 0
let w = test(C)
evolve to 0.2 by 0.02 {
  solve C with time.rk2 {
    integral(ddt(C) * w - C * dot(V, grad(w))) + integral(dot(V, normal) * fe.upwind(V, C) * fe.jump(w), faces) = 0
  }
  solve T with fe.predictor_corrector { integral((ddt(T) + dot(V, grad(T))) * fe.supg(V, T)) = 0 }
}
field flux: vector in fe.at_points(fe.gauss(3)) = -grad(T)
report carried = mean(x * C^2), upwinded = mean(x * T^2), on_faces = integral(fe.average(C^2), faces)
report steepness = mean(dot(flux, flux)), width = mean(fe.width(V))
field ratio = fe.tracer_ratio(kind, tracers)
fe.control_tracers(tracers, kind, ratio, min_count: 12)
report count = tracers.count, amount = mean(y * fe.tracer_absolute(kind, tracers))
