# Buoyant fluid rises through a viscously compacting rock as porosity waves. The rock opens more easily than it
# closes, so the waves sharpen into channels, as in Räss, Duretz and Podladchikov (2019), doi:10.1093/gji/ggz239.
# Here the porosity is small and the rock does not shear, so its pressure is lithostatic.
#
# `--set solitary=true` is the 1D case with a constant viscosity. The layer sheds a solitary wave, which rises at
# (2 peak + 1) times `speed` (Barcilon and Richter 1986, J. Fluid Mech. 164, 429).
use rheology

param solitary = false
param n = if solitary then 512 else 128             # cells up the column
param phi0 = 0.01                                   # background porosity
param k0 = 1e-15 [m^2]                              # background permeability
param mu = 1e-3 [Pa s]                              # viscosity of the fluid
param buoyancy = 15 [kPa/m]                         # the density contrast times gravity
param eta = 1e16 [Pa s]                             # background bulk viscosity
param m = if solitary then 0 else 1                 # it varies as phi^-m,
param weakening = if solitary then 1 else 100       # and is this many times less where pores open
param height = if solitary then 12 [km] else 2 [km]
param thickness = if solitary then 300 [m] else 150 [m]
param t_end = if solitary then 30 [yr] else 2 [yr]
param change = 0.1                                  # the most that a step alters the porosity, as a fraction

if solitary {
  grid { x: 0 .. height, cells: n }
} else {
  grid { x: 0 .. height / 2 periodic, y: 0 .. height, cells: (round(n / 2), n) }
}

let delta = sqrt(k0 * eta / mu)                     # the compaction length
let q0 = k0 / mu * buoyancy * up                    # the background flux
let noise = rheology.gaussian_field(delta, seed: 1)
let layer = exp(-(dot(position, up) / thickness - 3)^2)
field phi = phi0 * (1 + 2 * layer * (if solitary then 1 else exp(0.2 * noise)))
field Pe: scalar [MPa]                              # effective pressure: the rock's less the fluid's

let q = k0 * (phi / phi0)^3 / mu * (grad(Pe) + buoyancy * up)
let compaction = Pe / eta * (phi / phi0)^m * (if Pe < 0 then weakening else 1)
boundary Pe { all: dot(q - q0, normal) = 0 }
proc find_pressure() { solve Pe { div(q) = compaction } }

# Euler's steps would make a wave grow. Extrapolating the rate to mid-step (Adams-Bashforth) needs no second solve.
field rate like compaction
field last_rate like compaction
var last_dt = t_end
var fluid = integral(phi)
find_pressure()
evolve to t_end {
  rate = -compaction
  dt = change / max(abs(rate) / phi)
  let ahead = if step == 0 then 0 else dt / (2 * last_dt)
  phi += dt * (rate + ahead * (rate - last_rate))
  last_rate = rate
  last_dt = dt
  find_pressure()
  every t_end / 5 {
    save phi, Pe
    report peak = max(phi) / phi0
  }
}
report delta, speed = norm(q0) / phi0 in [m/yr], fluid_change = integral(phi) / fluid - 1
