# Tensors with only the rows and columns of the grid's axes, and the vector of gravity.

fn symmetric(entry) = sym(stack([stack([entry(min(a, b), max(a, b)) for b in axes]) for a in axes]))

fn identity() = sum(outer(along(a), along(a)) for a in axes)

fn in_plane(tensor) = stack([stack([tensor[a, b] for b in axes]) for a in axes])

# A vector stands for itself, and a scalar pulls down the last axis.
fn pull(gravity) = if rank(gravity) == 0 then -gravity * up else gravity

# A:B for deviators of which only the part in the plane is stored.
fn inner(A, B) = dot(A, B) + (3 - dim) * tr(A) * tr(B)

fn squared(tensor) = inner(tensor, tensor)

# A scalar is kept on the diagonal and at each kind of edge.
fn at(coefficient, a, b) = if a == b then coefficient[0, 0] else coefficient[a, b]

fn places(coefficient) = components([coefficient[0, 0], off_diagonal(coefficient)])

fn off_diagonal(tensor) = components([[tensor[a, b] for a in 0 .. b - 1] for b in axes])

fn strain_rate(V) = symmetric(fn(a, b) = sym(grad(V))[a, b] - (if a == b then div(V) / 3 else 0 * div(V)))
