# SolVi: a disc of radius R and viscosity `contrast` in unit pure shear, after Schmid and Podladchikov (2003),
# Geophys. J. Int. 155, 269. It gives the viscosity `eta`, and the exact `V` and `P`.
fn solution(R, contrast) {
  let A = (contrast - 1) / (contrast + 1)
  let is_inside = x^2 + y^2 < R^2
  let r2 = max(x^2 + y^2, R^2)
  let cubed = (x^3 - 3 * x * y^2, 3 * x^2 * y - y^3)
  let V = if is_inside then (1 - A) * (x, -y)
    else (x, -y) - A * R^2 * ((x, -y) / r2 + cubed / r2^2) + A * R^4 * cubed / r2^3
  let P = if is_inside then 0 else -4 * A * R^2 * (x^2 - y^2) / r2^2
  { eta: if is_inside then contrast else 1, V: V, P: P }
}
