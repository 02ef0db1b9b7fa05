# The speed at which the light layer of van Keken et al. (1997) starts to rise, from tracers.
use fe, stokes
grid { x: 0 .. 0.9142, y: 0 .. 1, cells: 64 }
field V: vector in fe.Q1
field P: scalar in fe.P0
boundary V { left, right: V.x = 0; bottom, top: V = 0 }

let is_light = y < 0.2 + 0.02 * cos(pi * x / 0.9142)
particles both { per_cell: 5 }
particles light where is_light { per_cell: 5 }
field kind at both = if is_light then 1 else 0
field C = fe.tracer_ratio(kind, both)

solve V, P with stokes.auto { fe.stokes(V, P, 2 * sym(grad(V)), C * up) = 0 }
report v_rms = sqrt(mean(dot(V, V))), light_part = mean(fe.tracer_absolute(1, light))
