# The masses that explicit schemes give to the nodes of an element. `fe` offers them to models.
#
# A lumping is a function of `mass` and a scalar unknown. `mass(rate, upwinded)` is the mass matrix times the nodal
# values of `rate`: with the terms that differentiate the test function if `upwinded`, and otherwise without.

# Steps by an explicit `scheme`, with the masses that the lumping `by` gives.
proc lumped(system, scheme, by) {
  scheme({ ...system, lumping: by })
}

# The default lumping: each node takes the sum of its row. Upwinding is left out, since it would cancel the whole mass
# of a node from which the flow parts.
fn row_sum(mass, u) = mass(1, upwinded: false)

# The lumping of Hinton, Rock and Zienkiewicz (1976), for a field in `element`: the diagonal, scaled to keep the mass
# of a uniform cell. It is positive even where the sum of a row is not.
fn scaled_diagonal(element) {
  let rule, count = [element.rule, length(element.rule)]
  fn squares(number) {
    let points = [rule[mod(floor(number / count^a), count)] for a in axes]
    let shapes = element.shapes(stack([point.at for point in points]))
    product(point.weight for point in points) * sum(shape.value^2 for shape in shapes)
  }
  let trace = sum(squares(number) for number in 0 .. count^dim - 1)
  fn(mass, u) = diagonal(mass(u, upwinded: false), u) / trace
}
