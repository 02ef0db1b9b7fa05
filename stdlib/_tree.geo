# How a quadtree's fields pass to a new mesh, its hanging nodes, and the bases by which particles find their leaf.
# The compiler expands the first two. The tables count lengths in the finest cells that the grid allows.

let _CENTRES = (0.5, 0.5)
let _NODES = (0, 0)

fn _table(name, stagger) = tree_table(name, stagger)[0]
fn finest(a) = (grid.max[a] - grid.min[a]) / (grid.cells[a] * 2^grid.refinements)

# A value where it lives, at the point with a number.
fn read(value, number) = gather(value, fn(stagger) = [{ point: number, weight: 1 }])

fn whole_cell(value, a, way) = mirrored(shift(shift(value, a, way / 2), a, way / 2))

# Transfer. Each new point takes the mean of the old ones that it covers, or else of those around it. That keeps the
# flux through every face that stays, and a function that is bilinear in each cell. A cell that splits also passes on a
# limited slope, which keeps its integral and makes no new extreme.
fn carried(u) {
  let sources = tree_table("source", stagger(u))
  let average = _mean_at(u, sources)
  fn rise(a) = read(_slope(u, a), sources[0]) * _offset(a) * finest(a)
  if lives_at(u, centres) then average + (if sources[0] == sources[3] then rise(0) + rise(1) else 0) else average
}

fn _mean_at(u, points) = ((read(u, points[0]) + read(u, points[1])) + (read(u, points[2]) + read(u, points[3]))) / 4

# From the centre of an old leaf to that of a new one inside it.
fn _offset(a) {
  tree_table("arrival", _CENTRES)[a] - read(tree_table("position", _CENTRES)[a], _table("source", _CENTRES))
}

fn _slope(u, a) {
  let gradients = [mirrored(shift(grad(u)[a], a, way / 2)) for way in [-1, 1]]
  let bounds = [2 * way * (whole_cell(u, a, way) - u) / grid.spacing[a] for way in [-1, 1]]
  located(_least_steep(components([gradients, bounds])), centres)
}

fn _least_steep(slopes) = max(min(slopes), 0) + min(max(slopes), 0)

# For a vector on faces, `u` is one component and `w` the other. A face that splits passes on a limited slope, and those
# inside a leaf that splits give each child the leaf's divergence (Tóth and Roe 2002, J. Comput. Phys. 180, 736).
fn carried_flux(u, w) {
  let a, b = if stagger(u)[0] == 0 then [0, 1] else [1, 0]
  let sources, arrival = [tree_table("source", stagger(u)), tree_table("arrival", stagger(u))[b]]
  fn rise(face) = read(_slope_along(u, b), face) * (arrival - read(tree_table("position", stagger(u))[b], face))
  let sloping = if sources[0] == sources[1] then (rise(sources[0]) + rise(sources[2])) / 2 * finest(b) else 0

  # How much more passes through the second half of a leaf's side than through the first.
  fn surplus(high) {
    let halves = [tree_table("beside", _CENTRES)[4 * b + 2 * high + k] for k in 0 .. 1]
    if halves[0] == halves[1] then read(_slope_along(w, a), halves[0]) * _table("size", _CENTRES) * finest(a) / 2
      else read(w, halves[1]) - read(w, halves[0])
  }
  let twist = located((surplus(1) - surplus(0)) * finest(a) / (4 * finest(b)), centres)
  let ahead = [read(tree_table("beside", stagger(u))[4 * a + 2 + k], sources[0]) for k in 0 .. 1]
  let between = sum(read(tree_table("position", _CENTRES)[b], leaf) for leaf in ahead) / 2
  let balance = if sources[0] == sources[2] then 0 else read(twist, if arrival < between then ahead[0] else ahead[1])
  _mean_at(u, sources) + sloping + balance
}

fn _slope_along(u, a) {
  let behind, ahead = [mirrored(shift(grad(u)[a], a, way / 2)) for way in [-1, 1]]
  _least_steep([2 * behind, 2 * ahead, (behind + ahead) / 2])
}

# Merging drops nodes, and with them a part of the integral. So the mean over each new leaf is carried too.
fn carried_means(u) {
  let sources, corners = [tree_table("source", _CENTRES), tree_table("corner", _CENTRES)]
  fn weight(a, high) = 0.5 + (2 * high - 1) * _offset(a) / read(_table("size", _CENTRES), sources[0])
  fn part(i, j) = weight(0, i) * weight(1, j) * read(u, read(corners[i + 2 * j], sources[0]))
  if sources[0] == sources[3] then (part(0, 0) + part(1, 0)) + (part(0, 1) + part(1, 1))
    else _mean_at(located(_mean_at(u, corners), centres), sources)
}

# Each new leaf then hands what it lacks of that mean to its `free` masters. They move towards the mean, which makes no
# new extreme. Only beside a fixed wall can that fall short, and they then share the rest evenly.
fn conserved(u, means, free) {
  let masters, A = [tree_table("master", _CENTRES), constraint()]
  let weights = [sum(A[corner][k] for corner in 0 .. 3) / 4 for k in 0 .. 3]
  let gaps = [means - read(u, master) for master in masters]
  let lack = sum(weights * gaps)
  let movable = weights * [read(free, master) for master in masters]
  let room = movable * [max(sign(lack) * gap, 0) for gap in gaps]
  let within = min(abs(lack), sum(room))
  fn share(parts, k) = if sum(parts) > 0 then parts[k] / sum(parts) else 0
  fn gift(k) = sign(lack) * (within * share(room, k) + (abs(lack) - within) * share(movable, k))
  fn received(k, leaf) = if leaf >= 0
    then read(located(gift(k), centres), leaf) * read(_table("volume", _CENTRES), leaf)
    else 0
  let total = sum(received(floor(j / 3), tree_table("served", _NODES)[j]) for j in 0 .. 11)
  if _table("volume", _NODES) > 0 then u + total / _table("volume", _NODES) else u
}

# Hanging nodes (Leng and Zhong 2011). The value at one is the mean of those at the ends of its edge: V = A Vm. One end
# is the corner that the leaf shares with its parent, and the other is the master in the hanging corner's place.
fn constraint() {
  let corners, masters = [tree_table("corner", _CENTRES), tree_table("master", _CENTRES)]
  fn weight(k, m) {
    let own = if k == m then 1 else 0
    if corners[k] == masters[k] then own else (own + (if _table("child", _CENTRES) == m then 1 else 0)) / 2
  }
  [[weight(k, m) for m in 0 .. 3] for k in 0 .. 3]
}

# Values at nodes, with each hanging one replaced by the mean of the ends of its edge.
fn filled(u) = located((at_end(u, 0) + at_end(u, 1)) / 2, nodes)

fn at_end(value, end) = read(value, tree_table("end", _NODES)[end])

# The adaptive staggered grid (Gerya, May and Duretz 2013). A split face has a hanging node in its middle. A derivative
# or a flux there is the mean of what the two ends give, each with the node's own derivative s along the face. Both
# halves feel the same difference of normal stress, so their two equations say that the whole face is in balance, and
# that mean(eta) s = mean(eta s) over the ends. That stress-conservative rule shares the flow between the halves.
fn derivative_at_end(derivative, end, a) {
  if tree_table("hangs", _NODES)[1 - a] == 1 then at_end(derivative, end) else derivative
}

# The transpose of `filled`: each hanging node returns half of its sum to each end of its edge.
fn returned(r) {
  let halves = sum(if hanger >= 0 then read(r, hanger) / 2 else 0 * r for hanger in tree_table("hanger", _NODES))
  if _table("volume", _NODES) > 0 then r + halves else 0 * r
}

# The leaf that holds a place, given as a declared `cell` and a `fraction` of it. One past a wall is moved onto it.
# It gives the leaf's `number` and `widths`, and the `fraction` of the way across it.
fn leaf_at(cell, fraction) {
  let whole = [clamp(cell[a] + floor(fraction[a]), 0, grid.cells[a] - 1) for a in axes]
  let root = read(_table("root", _CENTRES), whole[0] + grid.cells[0] * whole[1])
  let part = [clamp(fraction[a] + (cell[a] - whole[a]), 0, 1) for a in axes]
  let found = _descend({ number: root, fraction: part, size: 2^grid.refinements }, grid.refinements)
  { number: found.number, fraction: found.fraction, widths: [found.size * finest(a) for a in axes] }
}

# An entry below zero stands for a branch, which has an entry for each child.
fn _descend(square, steps) {
  let upper = [if square.fraction[a] >= 0.5 then 1 else 0 for a in axes]
  let entries = [read(column, -1 - square.number) for column in tree_table("branch", _CENTRES)]
  fn in_row(first) = if upper[0] == 1 then entries[first + 1] else entries[first]
  let child = {
    number: if upper[1] == 1 then in_row(2) else in_row(0), fraction: 2 * square.fraction - upper,
    size: square.size / 2,
  }
  if steps == 0 then square else _descend(if square.number < 0 then child else square, steps - 1)
}

# The basis that is linear within a leaf along each axis on whose nodes the points lie, and otherwise constant. A
# velocity on faces then has the divergence of its leaf.
fn linear(leaf) = fn(stagger) {
  fn weight(a, high) = if high == 1 then leaf.fraction[a] else 1 - leaf.fraction[a]
  fn slope(a, high) = (2 * high - 1) / leaf.widths[a] * along(a)
  fn corner(i, j) = {
    point: _corner(leaf, i + 2 * j), weight: weight(0, i) * weight(1, j),
    gradient: slope(0, i) * weight(1, j) + weight(0, i) * slope(1, j),
  }
  fn face(a, high) = { point: _face(leaf, a, high), weight: weight(a, high), gradient: slope(a, high) }
  let a = if stagger[0] == 0 then 0 else 1
  if stagger == _CENTRES then [{ point: leaf.number, weight: 1 }]
    else if stagger == _NODES then [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)]
    else [face(a, 0), face(a, 1)]
}

# What `linear` leaves out of component `a` of a vector on faces: its change along each face, towards the nearer end.
# With that, it is bilinear, as in a box.
fn along_faces(V, a, leaf) {
  let b, place = if a == 0 then [1, (0, 0.5)] else [0, (0.5, 0)]
  fn on_side(high) {
    let face = _face(leaf, a, high)
    let parts = leaf.widths[b] / (read(tree_table("span", place)[b], face) * finest(b))
    let offset = if parts < 1.5 then leaf.fraction[b] - 0.5
      else leaf.fraction[b] - (if leaf.fraction[b] < 0.5 then 0.25 else 0.75)
    let ends = [read(tree_table("beside", place)[4 * b + 2 * k], face) for k in 0 .. 1]
    read(grad(mirrored(V[a]))[b], if offset < 0 then ends[0] else ends[1]) * offset * leaf.widths[b]
  }
  (1 - leaf.fraction[a]) * on_side(0) + leaf.fraction[a] * on_side(1)
}

# The basis in which the nearest of a leaf's points takes all.
fn nearest(leaf) = fn(stagger) {
  fn either(a, low, high) = if leaf.fraction[a] < 0.5 then low else high
  let a = if stagger[0] == 0 then 0 else 1
  fn in_row(first) = either(0, _corner(leaf, first), _corner(leaf, first + 1))
  let point = if stagger == _CENTRES then leaf.number
    else if stagger == _NODES then either(1, in_row(0), in_row(2))
    else either(a, _face(leaf, a, 0), _face(leaf, a, 1))
  [{ point: point, weight: 1 }]
}

fn _corner(leaf, k) = read(tree_table("corner", _CENTRES)[k], leaf.number)

fn _face(leaf, a, high) {
  let halves = [read(tree_table("beside", _CENTRES)[4 * a + 2 * high + k], leaf.number) for k in 0 .. 1]
  if leaf.fraction[1 - a] < 0.5 then halves[0] else halves[1]
}

# The built-in `sample`: a value is averaged to the nodes, and is bilinear between them.
fn sampled(value, point) {
  let cells = [(point[a] - grid.min[a]) / (grid.max[a] - grid.min[a]) * grid.cells[a] for a in axes]
  gather(located(value, nodes), linear(leaf_at([0, 0], cells)))
}
