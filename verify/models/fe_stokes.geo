# Stokes flow in the unit square by finite elements: Donea and Huerta's manufactured flow, SolCx and SolKz.
use fe, solver, stokes

param n = 16
# "Donea-Huerta", "SolCx" or "SolKz".
param case = "Donea-Huerta"
param contrast = 1e6
# "Q1P0", "Q1Q1", "Q2Q1" or "Q2P-1".
param pair = "Q2Q1"
# "uzawa", "penalty" or "auto".
param method = "uzawa"

grid { x: 0 .. 1, y: 0 .. 1, cells: n }

let velocities = if pair == "Q1P0" or pair == "Q1Q1" then fe.Q1 else fe.Q2
let pressures = if pair == "Q1P0" then fe.P0 else if pair == "Q2P-1" then fe.DP1 else fe.Q1
field V: vector in velocities
field P: scalar in pressures

let exact = { V: curl((x * (1 - x) * y * (1 - y))^2), P: x * (1 - x) - 1 / 6 }
let eta = if case == "SolCx" then (if x < 0.5 then 1 else contrast) else if case == "SolKz" then contrast^y else 1
let force = if case == "SolCx" then sin(pi * y) * cos(pi * x) * up
  else if case == "SolKz" then sin(2 * y) * cos(3 * pi * x) * up
  else grad(exact.P) - div(grad(exact.V))
if case == "Donea-Huerta" {
  boundary V { all: V = 0 }
} else {
  boundary V { all: dot(V, normal) = 0 }
}

let scheme = if method == "uzawa" then stokes.uzawa else if method == "penalty" then stokes.penalty else stokes.auto
let stabilisation = if pair == "Q1Q1" then fe.pressure_stabilisation(P, eta) else 0
solve V, P with scheme { fe.stokes(V, P, 2 * eta * sym(grad(V)), force) + stabilisation = 0 }

fn rms(value) = sqrt(mean(dot(value, value), rule: fe.gauss(5)))
report iterations = solver.iterations, v_rms = rms(V), p_rms = rms(P)
if case == "Donea-Huerta" { report v_error = rms(V - exact.V), p_error = rms(P - exact.P) }
