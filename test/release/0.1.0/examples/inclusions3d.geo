# Weak, light inclusions rise through a stiff matrix in 3D, after Räss et al. (2022), Geosci. Model Dev. 15, 5757.
#
# The viscosity jumps a thousandfold at each one. The solver reads it from the equations, and needs no tuning.
use solver, stokes

param n = 40
param eta_matrix = 1e21 [Pa s]
param eta_inclusion = 1e18 [Pa s]
param density_deficit = 300 [kg/m^3]
param seed = 1

let width = 100 [km]
grid { x: 0 [km] .. width, y: 0 [km] .. width, z: 0 [km] .. width, cells: n }

# One sphere of random size and offset lies in each of 3 × 3 × 3 blocks.
let block = width / 3
let home = floor(position / block)
fn draw(k) = hash(seed, k, home.x, home.y, home.z)
let centre = block * (home + (0.35, 0.35, 0.35) + 0.3 * (draw(1), draw(2), draw(3)))
let inside = norm(position - centre) < block * (0.22 + 0.12 * draw(4))

field eta = if inside then eta_inclusion else eta_matrix
field deficit = if inside then density_deficit else 0
field V: vector [m/s] at faces
field P: scalar [Pa]  # beyond the weight of the matrix
boundary V { all: stokes.free_slip(V) }

let tau = 2 * eta * sym(grad(V))
solve V, P with stokes.auto(tol: 1e-3) {
  div(tau) - grad(P) + deficit * 9.81 [m/s^2] * up = 0
  div(V) = 0
}

save eta, V in [cm/yr], P in [MPa]
report fraction = mean(deficit) / density_deficit
report rise = mean(V.z, inside) in [cm/yr], v_rms = sqrt(mean(dot(V, V))) in [cm/yr]
report iterations = solver.iterations
