# A light layer rises through a dense one (van Keken et al. 1997, J. Geophys. Res. 102, 22477).
# With equal viscosities, the speed first peaks at 0.00309, at a time of 209.
use stokes, fv, vof, levelset, pls

param n = 64
param method = "vof"  # or "levelset", or "particles" for the particle level set
param contrast = 1  # how many times weaker the light layer is
param t_end = 250

let width = 0.9142
grid { x: 0 .. width, y: 0 .. 1, cells: n }
assert method == "vof" or method == "levelset" or method == "particles", "the method is vof, levelset or particles"

fn depth_in_layer(p) = 0.2 + 0.02 * cos(pi * p.x / width) - p.y
field phi = depth_in_layer(position)
# The layer wets the floor. Without this, a level set loses the film that it leaves there.
boundary phi { bottom: dot(grad(phi), normal) = 1 }
field light = if method == "vof" then vof.fraction(depth_in_layer) else levelset.fraction(phi)
var volume = integral(light)
particles tracers where false { per_cell: 5, jitter: 1 }
let tracked = if settled(method == "particles") then pls.track(phi, tracers) else 0

field V: vector at faces
field P: scalar
boundary V {
  left, right: stokes.free_slip(V)
  bottom, top: stokes.no_slip(V)
}
field eta averaged harmonic

proc find_flow() {
  eta = 1 / (1 + (contrast - 1) * light)
  solve V, P with stokes.auto {
    div(2 * eta * sym(grad(V))) - grad(P) + light * up = 0
    div(V) = 0
  }
}

let v_rms = sqrt(mean(dot(V, V)))
find_flow()
report v_start = v_rms

field acceleration like V
let volume_error = integral(light) / volume - 1
var worst_volume_error = 0
var peak = { v_rms: 0, time: 0 }
evolve to t_end {
  dt = min(fv.courant(V, 0.45), 2 / contrast^0.5)
  # The flow half a step ahead makes the step second order.
  field midway = V + dt / 2 * acceleration
  if settled(method == "vof") {
    vof.advect(midway, light)
  } else if settled(method == "particles") {
    pls.advect(midway, tracked)
    light = levelset.fraction(phi)
  } else {
    levelset.advect(midway, phi)
    every 5 steps { levelset.reinitialise(phi) }
    light = levelset.fraction(phi)
  }
  find_flow()
  acceleration = (V - old(V)) / dt

  if v_rms > peak.v_rms { peak = { v_rms: v_rms, time: t } }
  worst_volume_error = max(worst_volume_error, abs(volume_error))
  every t_end / 25 {
    report v_rms, volume_error
    save light, V
  }
}
report v_peak = peak.v_rms, t_peak = peak.time, worst_volume_error
