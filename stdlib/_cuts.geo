# A box that a plane cuts, as an interface cuts a cell.

# The part of a box in which a linear function is positive, from its value in the middle and a list of its rises
# across the box, one for each axis.
fn positive_part(middle, rises) {
  let total = sum(abs(rises))
  let m = abs(rises) / total
  # The plane cuts this deep into the corner that lies across it from the middle.
  let depth = 0.5 - abs(middle) / total
  let corner = if dim == 1 then depth else if dim == 2 then _corner_area(depth, min(m), max(m))
    else _corner_volume(depth, m)
  let smaller = if 2 * abs(middle) < total then corner else 0
  if middle > 0 then 1 - smaller else smaller
}

fn _corner_area(depth, low, high) = if depth < low then depth^2 / (2 * low * high) else (depth - low / 2) / high

# A tetrahedron less the tips that leave the cube, arranged to stay accurate as the plane turns parallel to an axis.
fn _corner_volume(depth, m) {
  let low, high = [min(m), max(m)]
  let mid = max(min(m[0], m[1]), min(max(m[0], m[1]), m[2]))
  fn tip(d) = if d > 0 then d^2 * (d / low) else 0
  let wedge = if depth < low then tip(depth)
    else 3 * depth * (depth - low) + low^2 - tip(depth - mid) - tip(depth - high)
  if depth < low + mid then wedge / (6 * mid * high) else (depth - (low + mid) / 2) / high
}
