# The light layer of van Keken et al. (1997) rises, on a quadtree that follows its tracers (Leng and Zhong 2011).
use fe, stokes

param refinements = 2
param t_end = 230

let width = 0.9142
grid { x: 0 .. width, y: 0 .. 1, cells: 16, refinements: refinements }
let depth_in_layer = 0.2 + 0.02 * cos(pi * x / width) - y
for pass in 1 .. refinements { adapt(split: abs(depth_in_layer) < grid.spacing.y, buffer: 5) }

particles tracers where false { per_cell: 5 * 2^refinements }
field kind at tracers = if depth_in_layer > 0 then 1 else 0
insert(tracers, random(1) < sample(4^(grid.depth - refinements), tracers.position))
field C = fe.tracer_ratio(kind, tracers)

field V: vector in fe.Q1
field P: scalar in fe.Q1
boundary V { left, right: V.x = 0; bottom, top: V = 0 }
field acceleration like V
let v_rms = sqrt(mean(dot(V, V)))

var peak = { v_rms: 0, time: 0 }
var last_step = 0
evolve to t_end {
  solve V, P with stokes.auto(tol: 1e-4) {
    fe.stokes(V, P, 2 * sym(grad(V)), C * up) + fe.pressure_stabilisation(P, 1) = 0
  }
  if v_rms > peak.v_rms { peak = { v_rms: v_rms, time: t } }
  if step > 0 { acceleration = (V - old(V)) / last_step }
  dt = min(fe.courant(V), 2)
  last_step = dt
  # The flow half a step ahead makes the step second order.
  field midway = V + dt / 2 * acceleration
  fe.advect_tracers(midway, tracers)
  C = fe.tracer_ratio(kind, tracers, otherwise: C)
  adapt(split: 0.01 < C < 0.99, merge: true, buffer: 5)
  fe.control_tracers(tracers, kind, C)
}
report v_peak = peak.v_rms, t_peak = peak.time, leaves = sum(1)
