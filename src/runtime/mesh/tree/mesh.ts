// Numbers the faces and nodes of a quadtree. Where a leaf meets two finer ones, its side is two faces.
import type { Quadtree } from "./quadtree.js";

/** Locations are masks of the axes along which a point lies on nodes, so faces across an axis are `1 << axis`. */
export const CENTRES = 0;
export const NODES = 3;

/** The points of one location. An owner is the smallest leaf that touches its point. */
class Points {
  count = 0;
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly owners: Int32Array;

  constructor(most: number) {
    this.x = new Float32Array(most);
    this.y = new Float32Array(most);
    this.owners = new Int32Array(most);
  }

  add(owner: number, x: number, y: number): number {
    this.x[this.count] = x;
    this.y[this.count] = y;
    this.owners[this.count] = owner;
    return this.count++;
  }
}

export class Mesh {
  /** By location, then axis. */
  readonly positions: Float32Array[][];
  /** By location: the smallest leaf that touches each point. */
  readonly owners: Int32Array[];
  /** Four for each leaf, x fastest. */
  readonly corners: Int32Array;
  /** Four for each node, x fastest: the leaf in each quadrant, or -1 past a side. */
  readonly quadrants: Int32Array;
  /** By axis, four for each leaf: the face on each half of its low side, then of its high side. */
  readonly faces: Int32Array[];
  /** Four for each leaf: its low and high coordinate along x, then along y. */
  private readonly edges: Int32Array;

  constructor(readonly tree: Quadtree) {
    const { count } = tree;
    // Every node but the four corners of the grid is a corner of at least two leaves.
    const most = 2 * count + 2;
    const points = [count, most, most, most].map((room) => new Points(room));
    this.edges = edgesOf(tree);
    this.corners = new Int32Array(4 * count).fill(-1);
    this.quadrants = new Int32Array(4 * most);
    this.faces = [this.corners.slice(), this.corners.slice()];
    for (let leaf = 0; leaf < count; leaf++) this.addLeaf(points, leaf);
    this.positions = points.map(({ x, y, count }) => [x.subarray(0, count), y.subarray(0, count)]);
    this.owners = points.map(({ owners, count }) => owners.subarray(0, count));
    this.quadrants = this.quadrants.subarray(0, 4 * this.count(NODES));
  }

  count(location: number): number {
    return this.owners[location].length;
  }

  /** The coordinate of a leaf's low or high side. */
  edge(leaf: number, axis: number, high: number): number {
    return this.edges[4 * leaf + 2 * axis + high];
  }

  /** The face on a side of a leaf that touches the finest cells at `across`. */
  faceOf(leaf: number, axis: number, high: number, across: number): number {
    const half = 2 * (across - this.edge(leaf, 1 - axis, 0)) >= this.tree.size[leaf] ? 1 : 0;
    return this.faces[axis][4 * leaf + 2 * high + half];
  }

  /** The leaf past the first part of a leaf's low or high side, or -1 past a side of the grid. */
  leafBeyond(leaf: number, axis: number, high: number): number {
    return this.quadrants[4 * this.corners[4 * leaf + (high << axis)] + (high << axis) + (2 >> axis)];
  }

  /** The leaf whose side a node lies in the middle of, or -1 if the node does not hang. */
  hostOf(node: number): number {
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const leaf = this.quadrants[4 * node + quadrant];
      if (leaf >= 0 && this.corners[4 * leaf + 3 - quadrant] !== node) return leaf;
    }
    return -1;
  }

  /** The corner of a leaf that is nearest to a point. A tie along an axis goes to that bit of `lean`. */
  cornerNear(leaf: number, x: number, y: number, lean: number): number {
    const right = x === this.edge(leaf, 0, 0) ? 0 : x === this.edge(leaf, 0, 1) ? 1 : lean & 1;
    const top = y === this.edge(leaf, 1, 0) ? 0 : y === this.edge(leaf, 1, 1) ? 2 : lean & 2;
    return this.corners[4 * leaf + right + top];
  }

  private addLeaf(points: Points[], leaf: number): void {
    const { edges, corners, faces } = this;
    const at = 4 * leaf;
    points[CENTRES].add(leaf, (edges[at] + edges[at + 1]) / 2, (edges[at + 2] + edges[at + 3]) / 2);
    for (let corner = 0; corner < 4; corner++)
      if (corners[at + corner] < 0) this.addNode(points[NODES], leaf, corner);
    for (let axis = 0; axis < 2; axis++) {
      for (let high = 0; high < 2; high++)
        if (faces[axis][at + 2 * high] < 0) this.addFace(points[1 << axis], leaf, axis, high);
    }
  }

  private addNode(nodes: Points, leaf: number, corner: number): void {
    const { tree, edges } = this;
    const x = edges[4 * leaf + (corner & 1)];
    const y = edges[4 * leaf + 2 + (corner >> 1)];
    let owner = leaf;
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const other =
        quadrant === 3 - corner ? leaf : tree.leafAt(x - 1 + (quadrant & 1), y - 1 + (quadrant >> 1));
      this.quadrants[4 * nodes.count + quadrant] = other;
      if (other < 0) continue;
      if (tree.size[other] < tree.size[owner]) owner = other;
      if (edges[4 * other + 1 - (quadrant & 1)] === x && edges[4 * other + 3 - (quadrant >> 1)] === y)
        this.corners[4 * other + 3 - quadrant] = nodes.count;
    }
    nodes.add(owner, x, y);
  }

  private addFace(points: Points, leaf: number, axis: number, high: number): void {
    const { edges } = this;
    const { size } = this.tree;
    const other = this.leafBeyond(leaf, axis, high);
    if (other >= 0 && size[other] < size[leaf]) return;
    const along = edges[4 * leaf + 2 * axis + high];
    const across = 2 - 2 * axis;
    const first = edges[4 * leaf + across];
    const end = edges[4 * leaf + across + 1];
    const middle = (first + end) / 2;
    const face = points.add(leaf, axis ? middle : along, axis ? along : middle);
    const faces = this.faces[axis];
    faces[4 * leaf + 2 * high] = faces[4 * leaf + 2 * high + 1] = face;
    if (other < 0) return;
    if (edges[4 * other + across] === first) faces[4 * other + 2 * (1 - high)] = face;
    if (edges[4 * other + across + 1] === end) faces[4 * other + 2 * (1 - high) + 1] = face;
  }
}

function edgesOf({ start: [xs, ys], size, outline }: Quadtree): Int32Array {
  const [width, height] = outline.extent;
  const edges = new Int32Array(4 * size.length);
  for (let leaf = 0; leaf < size.length; leaf++) {
    edges[4 * leaf] = xs[leaf];
    edges[4 * leaf + 1] = Math.min(xs[leaf] + size[leaf], width);
    edges[4 * leaf + 2] = ys[leaf];
    edges[4 * leaf + 3] = Math.min(ys[leaf] + size[leaf], height);
  }
  return edges;
}
