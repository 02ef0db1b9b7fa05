# The light layer of van Keken et al. (1997), carried by markers.
use fv, markers, stokes

param n = 60
param contrast = 1
param t_end = 250

let width = 0.9142
grid { x: 0 .. width, y: 0 .. 1, cells: n }
particles fluid { per_cell: 5, jitter: 0.5 }
# A marker that the interface cuts starts with its share of each fluid.
field is_light at fluid = clamp((0.2 + 0.02 * cos(pi * x / width) - y) / fluid.size.y + 0.5, 0, 1)
field light
field eta averaged harmonic
field V: vector at faces
field P: scalar
boundary V { left, right: stokes.free_slip(V); bottom, top: stokes.no_slip(V) }

proc find_flow() {
  markers.to_grid(light, is_light, fluid)
  markers.to_grid(eta, contrast^(-is_light), fluid, mean: "harmonic", support: "local")
  solve V, P with stokes.auto(tol: 1e-4) {
    div(2 * eta * sym(grad(V))) - grad(P) + light * up = 0
    div(V) = 0
  }
}
find_flow()
var volume = integral(light)

let v_rms = sqrt(mean(dot(V, V)))
field acceleration like V
var peak = { v_rms: 0, time: 0, volume_error: 0 }
evolve to t_end {
  dt = min(fv.courant(V, 0.45), 2 / contrast^0.5)
  # The flow half a step ahead makes the step second order.
  field midway = V + dt / 2 * acceleration
  markers.advect(substitute(V, V, midway), fluid)
  find_flow()
  acceleration = (V - old(V)) / dt
  if v_rms > peak.v_rms { [peak.v_rms, peak.time] = [v_rms, t] }
  peak.volume_error = max(peak.volume_error, abs(integral(light) / volume - 1))
}
report v_peak = peak.v_rms, t_peak = peak.time, volume_error = peak.volume_error
