# A manufactured flow and temperature on each curved grid. They are written in Cartesian terms, so that they owe
# nothing to the scale factors. The spherical annulus is no slice of a Cartesian flow, and has its own.
use coordinates, multigrid, stokes

param system = "yin_yang"
param n = 8

let inner, outer = [1.22, 2.22]
if system == "yin_yang" {
  grid { r: inner .. outer, cells: (3 * n, n, n), curved: coordinates.yin_yang }
} else if system == "spherical" {
  grid { lon: 0.3 .. 1.4, lat: 0.2 .. 1, r: inner .. outer, cells: n, curved: coordinates.spherical }
} else if system == "cylindrical" {
  grid { r: inner .. outer, phi: 0.3 .. 1.4, z: 0 .. 1, cells: n, curved: coordinates.cylindrical }
} else if system == "polar" {
  grid { phi: 0 .. 2 * pi periodic, r: inner .. outer, cells: (8 * n, n), curved: coordinates.polar }
} else if system == "axisymmetric" {
  grid { r: 0.2 .. 1.2, z: 0 .. 1, cells: n, curved: coordinates.axisymmetric }
} else if system == "spherical_axisymmetric" {
  grid { lat: -1 .. 1.3, r: inner .. outer, cells: (4 * n, n), curved: coordinates.spherical_axisymmetric }
} else {
  grid { lon: 0 .. 2 * pi periodic, r: inner .. outer, cells: (8 * n, n), curved: coordinates.spherical_annulus }
}

# The Laplacian of each velocity is minus itself. The viscosity's gradient is `slope` times itself.
fn cartesian(velocity, strain_rate, T, source) {
  let slope = stack([1 / (2 + a) for a in axes])
  let place = stack([if a == 0 then x else if a == 1 then y else z for a in axes])
  let eta = exp(dot(slope, place))
  let push = stack([if a == 0 then cos(x) * y else if a == 1 then sin(x) else 0 for a in axes])
  {
    V: coordinates.from_cartesian(velocity), P: sin(x) * y, eta: eta, T: T, source: source,
    force: coordinates.from_cartesian(eta * (velocity - 2 * strain_rate * slope) + push),
  }
}

fn in_space() {
  let xy, xz, yz = [cos(x) - sin(y), cos(z) - sin(x), cos(y) - sin(z)] / 2
  let T = exp(x / 2) * sin(y) * cos(z)
  cartesian((sin(z) + cos(y), sin(x) + cos(z), sin(y) + cos(x)), ((0, xy, xz), (xy, 0, yz), (xz, yz, 0)), T, 1.75 * T)
}

fn in_plane() {
  let xy, T = [(cos(x) - sin(y)) / 2, exp(x / 2) * sin(y)]
  cartesian((cos(y), sin(x)), ((0, xy), (xy, 0)), T, 0.75 * T)
}

fn around_axis() {
  let xy = x * sin(y) / 2
  cartesian((-x * cos(y), 2 * sin(y)), ((-cos(y), xy), (xy, 2 * cos(y))), x^2 * sin(y), (x^2 - 4) * sin(y))
}

fn on_equator(lon, r) = {
  V: r * (-1.5 * sin(2 * lon), cos(2 * lon)), P: r * cos(lon), eta: 1, T: r^2 * cos(2 * lon), source: -2 * cos(2 * lon),
  force: (-sin(lon) - 2 * sin(2 * lon) / r, cos(lon) - 2 * cos(2 * lon) / r),
}

let exact = if dim == 3 then in_space() else if system == "polar" then in_plane()
  else if system == "spherical_annulus" then on_equator(lon, r) else around_axis()

field V: vector at faces
field P
field T
boundary V { all: V = exact.V }
boundary T { all: T = exact.T }
solve V, P with stokes.multigrid {
  div(2 * exact.eta * sym(grad(V))) - grad(P) + exact.force = 0
  div(V) = 0
}
solve T with multigrid.auto { div(grad(T)) + exact.source = 0 }

fn rms(error) = sqrt(mean(dot(error, error)))
report V_error = rms(V - exact.V), P_error = rms(P - exact.P - mean(P - exact.P)), T_error = rms(T - exact.T)

# In a corner the pressure is of first order, as it is in a box, so its error is also taken over the middle of the grid.
let middle = max(abs((index[a] + 0.5) / grid.cells[a] - 0.5) for a in axes) < 0.25
if grid.patches == 1 {
  report P_middle_error = sqrt(mean((P - exact.P - mean(P - exact.P, middle))^2, middle))
}
