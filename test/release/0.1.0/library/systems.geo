use coordinates
param system = "polar"
if system == "cylindrical" {
  grid { r: 1 .. 2, phi: 0 .. 1, z: 0 .. 1, cells: 5, curved: coordinates.cylindrical }
} else if system == "axisymmetric" {
  grid { r: 1 .. 2, z: 0 .. 1, cells: 6, curved: coordinates.axisymmetric }
} else if system == "polar" {
  grid { phi: 0 .. 1, r: 1 .. 2, cells: 6, curved: coordinates.polar }
} else if system == "annulus" {
  grid { lon: 0 .. 1, r: 1 .. 2, cells: 6, curved: coordinates.spherical_annulus }
} else {
  grid { lat: 0.2 .. 1, r: 1 .. 2, cells: 6, curved: coordinates.spherical_axisymmetric }
}
field u = x^2 * exp(y)
boundary u { all: u = x^2 * exp(y) }
report volume = integral(1), area = integral(1, top), total = integral(u), outflow = integral(div(grad(u)))
