// Numbers the faces and nodes of a quadtree. Where a leaf meets two finer ones, its side is two faces.
import type { Quadtree } from "./quadtree.js";

/** Locations are masks of the axes along which a point lies on nodes, so faces across an axis are `1 << axis`. */
export const CENTRES = 0;
export const NODES = 3;
export const LOCATIONS = [CENTRES, 1, 2, NODES];

export class Mesh {
  /** By location, then axis. */
  readonly positions: number[][][] = LOCATIONS.map(() => [[], []]);
  /** By location: the smallest leaf that touches each point. */
  readonly owners: number[][] = LOCATIONS.map(() => []);
  /** Four for each leaf, x fastest. */
  readonly corners: Int32Array;
  /** Four for each node, x fastest: the leaf in each quadrant, or -1 past a side. */
  readonly quadrants: number[] = [];
  /** By axis, four for each leaf: the face on each half of its low side, then of its high side. */
  readonly faces: Int32Array[];

  constructor(readonly tree: Quadtree) {
    const { count, start } = tree;
    [this.corners, ...this.faces] = [0, 1, 2].map(() => new Int32Array(4 * count).fill(-1));
    for (let leaf = 0; leaf < count; leaf++) {
      this.add(
        CENTRES,
        leaf,
        (start[0][leaf] + tree.end(leaf, 0)) / 2,
        (start[1][leaf] + tree.end(leaf, 1)) / 2,
      );
      for (let slot = 0; slot < 4; slot++) {
        if (this.corners[4 * leaf + slot] < 0) this.addNode(leaf, slot);
        if (this.faces[slot >> 1][4 * leaf + 2 * (slot & 1)] < 0) this.addFace(leaf, slot >> 1, slot & 1);
      }
    }
  }

  count(location: number): number {
    return this.owners[location].length;
  }

  /** The coordinate of a leaf's low or high side. */
  edge(leaf: number, axis: number, high: number): number {
    return high ? this.tree.end(leaf, axis) : this.tree.start[axis][leaf];
  }

  /** The face on a side of a leaf that touches the finest cells at `across`. */
  faceOf(leaf: number, axis: number, high: number, across: number): number {
    const { start, size } = this.tree;
    return this.faces[axis][4 * leaf + 2 * high + Number(across >= start[1 - axis][leaf] + size[leaf] / 2)];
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

  private add(location: number, owner: number, x: number, y: number): number {
    this.positions[location][0].push(x);
    this.positions[location][1].push(y);
    return this.owners[location].push(owner) - 1;
  }

  private addNode(leaf: number, corner: number): void {
    const { tree, owners } = this;
    const x = this.edge(leaf, 0, corner & 1);
    const y = this.edge(leaf, 1, corner >> 1);
    const node = this.add(NODES, leaf, x, y);
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const other = tree.leafAt(x - 1 + (quadrant & 1), y - 1 + (quadrant >> 1));
      this.quadrants.push(other);
      if (other < 0) continue;
      if (tree.size[other] < tree.size[owners[NODES][node]]) owners[NODES][node] = other;
      if (this.edge(other, 0, 1 - (quadrant & 1)) === x && this.edge(other, 1, 1 - (quadrant >> 1)) === y)
        this.corners[4 * other + 3 - quadrant] = node;
    }
  }

  private addFace(leaf: number, axis: number, high: number): void {
    const { tree } = this;
    const along = this.edge(leaf, axis, high);
    const first = this.edge(leaf, 1 - axis, 0);
    const end = this.edge(leaf, 1 - axis, 1);
    const other = tree.leafAlong(axis, along - 1 + high, first);
    if (other >= 0 && tree.size[other] < tree.size[leaf]) return;
    const middle = (first + end) / 2;
    const face = this.add(1 << axis, leaf, axis ? middle : along, axis ? along : middle);
    const faces = this.faces[axis];
    faces[4 * leaf + 2 * high] = faces[4 * leaf + 2 * high + 1] = face;
    if (other < 0) return;
    if (this.edge(other, 1 - axis, 0) === first) faces[4 * other + 2 * (1 - high)] = face;
    if (this.edge(other, 1 - axis, 1) === end) faces[4 * other + 2 * (1 - high) + 1] = face;
  }
}
