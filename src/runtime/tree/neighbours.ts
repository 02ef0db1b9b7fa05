// The points that lie half a cell from each point of a mesh, along an axis.
import { CENTRES, NODES, type Mesh } from "./mesh.js";

/**
 * Four for each point: two behind it, then two ahead, at the location that is flipped along the axis. Each pair is one
 * point twice, or two that straddle the line through it. Past a side of the grid lie those of the inside again.
 */
export function neighboursOf(mesh: Mesh, location: number, axis: number): Int32Array {
  if (location === CENTRES) return mesh.faces[axis];
  const found = new Int32Array(4 * mesh.count(location));
  const find = location === NODES ? facesBesideNode : location === 1 << axis ? leavesBesideFace : endsOfFace;
  for (let point = 0, at = 0; at < found.length; point++, at += 4) {
    find(mesh, axis, point, found, at);
    if (found[at] < 0) found.copyWithin(at, at + 2, at + 4);
    if (found[at + 2] < 0) found.copyWithin(at + 2, at, at + 2);
  }
  return found;
}

/** Both halves of a coarse leaf's side see that leaf, and the same two fine ones. */
function leavesBesideFace(mesh: Mesh, axis: number, face: number, found: Int32Array, at: number): void {
  const { tree } = mesh;
  const owner = mesh.owners[1 << axis][face];
  const along = mesh.positions[1 << axis][axis][face];
  const high = Number(along === tree.end(owner, axis));
  const other = tree.leafAlong(axis, along - 1 + high, tree.start[1 - axis][owner]);
  for (let half = 0; half < 2; half++) {
    found[at + 2 * high + half] = other;
    found[at + 2 * (1 - high) + half] =
      other < 0 ? owner : mesh.owners[1 << axis][mesh.faces[axis][4 * other + 2 * (1 - high) + half]];
    if (other >= 0 && tree.size[other] === tree.size[owner]) found[at + 2 * (1 - high) + half] = owner;
  }
}

function endsOfFace(mesh: Mesh, axis: number, face: number, found: Int32Array, at: number): void {
  const across = 1 - axis;
  const owner = mesh.owners[1 << across][face];
  const high = Number(mesh.positions[1 << across][across][face] === mesh.tree.end(owner, across));
  for (let slot = 0; slot < 4; slot++)
    found[at + slot] = mesh.corners[4 * owner + (high << across) + ((slot >> 1) << axis)];
}

function facesBesideNode(mesh: Mesh, axis: number, node: number, found: Int32Array, at: number): void {
  const { size } = mesh.tree;
  const across = 1 - axis;
  const along = mesh.positions[NODES][axis][node];
  const leafIn = (ahead: number, above: number): number =>
    mesh.quadrants[4 * node + (ahead << axis) + (above << across)];
  const lengthOn = (ahead: number): number =>
    Math.min(size[leafIn(ahead, 0)] ?? Infinity, size[leafIn(ahead, 1)] ?? Infinity);
  for (let ahead = 0; ahead < 2; ahead++) {
    const below = leafIn(ahead, 0);
    const above = leafIn(ahead, 1);
    const slot = at + 2 * ahead;
    if (below === above) {
      // The line ends at a hanging node, or at a side. A coarse leaf has a face on either side of it.
      for (let high = 0; high < 2; high++)
        found[slot + high] = below < 0 ? -1 : mesh.faceOf(below, across, high, along - 1 + ahead);
      continue;
    }
    const isAbove = below < 0 || (above >= 0 && size[above] > size[below]);
    const larger = isAbove ? above : below;
    // Opposite a whole side, both halves of a split one keep the node midway.
    const isPaired = lengthOn(1 - ahead) === size[larger];
    for (let half = 0; half < 2; half++) {
      found[slot + half] = isPaired
        ? mesh.faces[across][4 * larger + 2 * Number(!isAbove) + half]
        : mesh.faceOf(larger, across, Number(!isAbove), along - 1 + ahead);
    }
  }
}
