use fe, steady
grid { x: 0 .. 1, y: 0 .. 1, cells: 4 }
field V: vector in fe.Q2
field P: scalar in fe.DP1
boundary V { left, right, top: dot(V, normal) = 0 }
let form = fe.stokes(V, P, 2 * sym(grad(V)), cos(pi * x) * sin(pi * y) * up) + fe.free_slip(V, P, 1, bottom)
solve V, P with steady.auto { form = 0 }
report v_rms = sqrt(mean(dot(V, V))), relief = max(fe.dynamic_topography(form, V, top, 4), top)
