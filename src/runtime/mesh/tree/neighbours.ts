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
  find(mesh, axis, found);
  mirrorPastSides(found);
  return found;
}

function mirrorPastSides(found: Int32Array): void {
  for (let at = 0; at < found.length; at++) if (found[at] < 0) found[at] = found[at ^ 2];
}

/** Both halves of a coarse leaf's side see that leaf, and the same two fine ones. */
function leavesBesideFace(mesh: Mesh, axis: number, found: Int32Array): void {
  const { size } = mesh.tree;
  const [owners, faces] = [mesh.owners[1 << axis], mesh.faces[axis]];
  for (let face = 0; face < owners.length; face++) {
    const owner = owners[face];
    const high = faces[4 * owner] === face ? 0 : 1;
    const other = mesh.leafBeyond(owner, axis, high);
    const isSplit = other >= 0 && size[other] !== size[owner];
    for (let half = 0; half < 2; half++) {
      const own = 2 * (1 - high) + half;
      found[4 * face + 2 * high + half] = other;
      found[4 * face + own] = isSplit ? owners[faces[4 * other + own]] : owner;
    }
  }
}

function endsOfFace(mesh: Mesh, axis: number, found: Int32Array): void {
  const { corners } = mesh;
  const [owners, faces] = [mesh.owners[2 >> axis], mesh.faces[1 - axis]];
  for (let face = 0; face < owners.length; face++) {
    const first = 4 * owners[face] + (faces[4 * owners[face]] === face ? 0 : 2 >> axis);
    found[4 * face] = found[4 * face + 1] = corners[first];
    found[4 * face + 2] = found[4 * face + 3] = corners[first + (1 << axis)];
  }
}

function facesBesideNode(mesh: Mesh, axis: number, found: Int32Array): void {
  const { quadrants } = mesh;
  const { size } = mesh.tree;
  const [across, upward] = [1 - axis, 2 >> axis];
  const [positions, faces] = [mesh.positions[NODES][axis], mesh.faces[across]];
  for (let slot = 0; slot < found.length; slot += 2) {
    const ahead = (slot >> 1) & 1;
    const cell = (positions[slot >> 2] | 0) - 1 + ahead;
    const at = (slot & ~3) + (ahead << axis);
    const below = quadrants[at];
    const above = quadrants[at + upward];
    if (below === above) {
      // The line ends at a hanging node, or at a side. A coarse leaf has a face on either side of it.
      for (let high = 0; high < 2; high++)
        found[slot + high] = below < 0 ? -1 : mesh.faceOf(below, across, high, cell);
      continue;
    }
    const high = below < 0 || (above >= 0 && size[above] > size[below]) ? 0 : 1;
    const larger = high ? below : above;
    // Opposite a whole side, both halves of a split one keep the node midway.
    const opposite = at ^ (1 << axis);
    if (leastSize(size, quadrants[opposite], quadrants[opposite + upward]) === size[larger]) {
      found[slot] = faces[4 * larger + 2 * high];
      found[slot + 1] = faces[4 * larger + 2 * high + 1];
    } else found[slot] = found[slot + 1] = mesh.faceOf(larger, across, high, cell);
  }
}

/** Of those of two leaves that exist, or 0. */
function leastSize(size: Int32Array, one: number, other: number): number {
  return one < 0 ? (other < 0 ? 0 : size[other]) : other < 0 ? size[one] : Math.min(size[one], size[other]);
}
