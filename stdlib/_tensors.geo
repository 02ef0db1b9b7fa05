# Tensors with only the rows and columns of the grid's axes, and the vector of gravity.

fn symmetric(entry) = sym(stack([stack([entry(min(a, b), max(a, b)) for b in axes]) for a in axes]))

fn identity() = sum(outer(along(a), along(a)) for a in axes)

fn in_plane(tensor) = stack([stack([tensor[a, b] for b in axes]) for a in axes])

# A vector stands for itself, and a scalar pulls down the last axis.
fn pull(gravity) = if rank(gravity) == 0 then -gravity * up else gravity
