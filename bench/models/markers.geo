# All that a lithosphere model asks of its markers, in a given flow, so that no solver hides their cost.
# Cells and eddies keep their sizes as the box grows, so the work for each marker stays the same.
use basis, lithosphere, markers, rocks, stokes

param n = 80
param steps = 17

let width = n * 1 [km]
grid { x: 0 .. width, y: -width .. 0, cells: n }
particles rock { per_cell: 4, jitter: 1 }
field phase at rock = if sin(y / 3 [km]) > 0 then 0 else 1
field T = 800 [K] + 200 [K] * sin(y / 5 [km])
field P: scalar [MPa] = 500 [MPa]
field stream at nodes = 50 [m^2/yr] * sin(pi * x / 16 [km]) * sin(pi * y / 16 [km])
field V: vector [mm/yr] at faces = curl(stream)
boundary T { all: dot(grad(T), normal) = 0 }
boundary V { all: stokes.free_slip(V) }

let plate = lithosphere.body(rock, phase, [rocks.lower_crust, rocks.mantle], V, P, T, min_viscosity: 1e19 [Pa s])

proc given(system) {}
proc one_sweep(system) { T -= system.residuals[0] / diagonal(system.residuals[0], T) }

evolve until step == steps {
  solve V, P with lithosphere.flow(body: plate, max_step: 20 [kyr], solver: given) {
    div(plate.stress) - grad(P) + plate.weight = 0
    div(V) = 0
  }
  solve T with lithosphere.heat(body: plate, solver: one_sweep) {
    plate.capacity * ddt(T) + div(plate.heat_flux) = plate.heat_production
  }
  # Holes, so that there is always something to refill and to insert.
  remove(rock, hash(step, rock.cell.x, rock.cell.y) < 0.002)
  every 16 steps { insert(rock, gather(markers.count(rock), basis.nearest(rock)) == 0) }
  lithosphere.advect(plate)
}
report count = rock.count, newest = max(rock.id), check = mean(plate.carried.T)
