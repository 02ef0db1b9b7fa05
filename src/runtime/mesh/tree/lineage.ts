// How the points of one mesh lie among those of another, whose leaves differ from its own by one level at most.
import { NODES, type Mesh } from "./mesh.js";

/** The leaf of `other` under each corner of each leaf of `mesh`. */
export function leavesUnder({ tree: other }: Mesh, mesh: Mesh): Int32Array {
  const { start, size, count } = mesh.tree;
  const found = new Int32Array(4 * count);
  for (let leaf = 0; leaf < count; leaf++) {
    const first = other.leafAt(start[0][leaf], start[1][leaf]);
    const isWithin = other.size[first] >= size[leaf];
    for (let corner = 0; corner < 4; corner++) {
      found[4 * leaf + corner] = isWithin
        ? first
        : other.leafAt(
            mesh.edge(leaf, 0, corner & 1) - (corner & 1),
            mesh.edge(leaf, 1, corner >> 1) - (corner >> 1),
          );
    }
  }
  return found;
}

/**
 * Four faces or nodes of `other` for each of `mesh`: the ones that it covers, or else the ones around it. They repeat
 * where there are fewer. `under` is from `leavesUnder`.
 */
export function sourcesIn(other: Mesh, mesh: Mesh, location: number, under: Int32Array): Int32Array {
  const found = new Int32Array(4 * mesh.count(location));
  if (location === NODES) findNodes(other, mesh, under, found);
  else findFaces(other, mesh, location >> 1, under, found);
  return found;
}

function findFaces(other: Mesh, mesh: Mesh, axis: number, under: Int32Array, found: Int32Array): void {
  const [owners, faces] = [mesh.owners[1 << axis], mesh.faces[axis]];
  for (let face = 0; face < owners.length; face++) {
    const owner = owners[face];
    const high = faces[4 * owner] === face ? 0 : 1;
    const along = mesh.edge(owner, axis, high);
    for (let half = 0; half < 2; half++) {
      const leaf = under[4 * owner + (high << axis) + (half << (1 - axis))];
      const across = mesh.edge(owner, 1 - axis, half) - half;
      const isOnSide = along === other.edge(leaf, axis, high);
      found[4 * face + half] = other.faceOf(leaf, axis, isOnSide ? high : 0, across);
      found[4 * face + 2 + half] = other.faceOf(leaf, axis, isOnSide ? high : 1, across);
    }
  }
}

/** If the other mesh has a node, it is a corner of the smallest of its leaves there. */
function findNodes(other: Mesh, mesh: Mesh, under: Int32Array, found: Int32Array): void {
  const [xs, ys] = mesh.positions[NODES];
  const { size } = other.tree;
  for (let node = 0; node < xs.length; node++) {
    let smallest = -1;
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const at = 4 * mesh.quadrants[4 * node + quadrant] + 3 - quadrant;
      if (at >= 0 && mesh.corners[at] === node && (smallest < 0 || size[under[at]] < size[smallest]))
        smallest = under[at];
    }
    for (let slot = 0; slot < 4; slot++)
      found[4 * node + slot] = other.cornerNear(smallest, xs[node], ys[node], slot);
  }
}

/** The transpose of `sources`: the points that name each of `count` sources, and how often. */
export function heirsOf(
  sources: Int32Array,
  count: number,
  most: number,
): { heirs: Int32Array; times: Int32Array } {
  const [heirs, times] = [new Int32Array(most * count), new Int32Array(most * count)];
  for (let at = 0; at < sources.length; at++) {
    let slot = most * sources[at];
    while (times[slot] && heirs[slot] !== at >> 2) slot++;
    if (slot >= most * (sources[at] + 1)) throw new Error("a point of a quadtree has too many heirs");
    heirs[slot] = at >> 2;
    times[slot]++;
  }
  return { heirs, times };
}
