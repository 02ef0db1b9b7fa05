use krylov, stokes, surface
grid { x: 0 [km] .. 400 [km], y: -200 [km] .. 20 [km], cells: (12, 11) }
let land = surface.chain(4 [km] * cos(pi * x / 400 [km]))
particles rock { per_cell: 3, jitter: 0.5 }
field phase at rock = if y > 0 [km] then 0 else 2
field V: vector [m/s] at faces
field P: scalar [Pa]
boundary V { all: stokes.free_slip(V) }
let g = 9.81 [m/s^2]
field rho = if land.is_rock then 3300 [kg/m^3] else 0
let tau = surface.stress(land, 2e21 [Pa s] * sym(grad(V)))
evolve to 10 [kyr] by 5 [kyr] {
  solve V, P with surface.free(land: land, solver: stokes.auto(linear: krylov.minres)) {
    div(tau) - grad(P) + surface.weight(land, 3300 [kg/m^3], g) + surface.stabilisation(V, rho, g, theta: 0.5) = 0
    div(V) = 0
  }
  surface.advect(V, land)
}
report relaxed = max(land.height), filled = mean(x * surface.filled(land).y)
evolve to 1 [Myr] by 0.33 [Myr] { surface.rivers(land, 0.01 [m/yr], 50 [km]) }
report eroded = max(land.height)
land.height += 3 [km] where top
surface.settle(land)
surface.convert(land, rock, phase, air: 0, sediment: 1)
report depth = mean(surface.depth(land.height, rock), rock), sediment = mean(if phase == 1 then 1 else 0, rock)
