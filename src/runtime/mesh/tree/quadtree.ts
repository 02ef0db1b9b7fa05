// A quadtree over a rectangle, in which leaves that touch differ by at most one level. Lengths count the finest cells.
import { MARK } from "../../../contract/constants.js";

/** `root` is the edge of a declared cell, and the `extent` along each axis is a multiple of it. */
export interface Outline {
  extent: number[];
  root: number;
}

const NONE = -1;

const topOf = ({ extent }: Outline): number => 2 ** Math.ceil(Math.log2(Math.max(...extent)));

/**
 * One square holds the whole rectangle, and the sides cut off whatever reaches past them. So the tree can also grow
 * coarser than the declared cells, however many those are.
 */
export class Quadtree {
  /** Of each leaf, in Morton's order. */
  readonly start: Int32Array[];
  readonly size: Int32Array;
  readonly top: number;
  /** For each square: the first of its four children, or the complement of its number as a leaf. */
  private readonly below: number[] = [NONE];

  /** `grow` is given a way to ask that the leaf at a point be no larger than a size. */
  private constructor(
    readonly outline: Outline,
    grow: (limit: (x: number, y: number, size: number) => void) => void,
  ) {
    this.top = topOf(outline);
    grow((x, y, size) => this.limit(x, y, size));
    const most = this.below.length;
    const [xs, ys, sizes] = [new Int32Array(most), new Int32Array(most), new Int32Array(most)];
    let count = 0;
    this.walk((square, x, y, size) => {
      if (this.below[square] >= 0) return;
      this.below[square] = ~count;
      xs[count] = x;
      ys[count] = y;
      sizes[count++] = size;
    });
    [this.start, this.size] = [[xs.slice(0, count), ys.slice(0, count)], sizes.slice(0, count)];
  }

  static uniform(outline: Outline): Quadtree {
    const { extent, root } = outline;
    return new Quadtree(outline, (limit) => {
      for (let y = 0; y < extent[1]; y += root) for (let x = 0; x < extent[0]; x += root) limit(x, y, root);
    });
  }

  /** From what `describe` gave. */
  static from(outline: Outline, description: string): Quadtree {
    const [width, height] = outline.extent;
    const digits = [...description].values();
    return new Quadtree(outline, (limit) => {
      const visit = (x: number, y: number, size: number): void => {
        if (x >= width || y >= height) return;
        if (size === 1 || digits.next().value !== "1") return limit(x, y, size);
        for (let child = 0; child < 4; child++)
          visit(x + ((child & 1) * size) / 2, y + ((child >> 1) * size) / 2, size / 2);
      };
      visit(0, 0, topOf(outline));
    });
  }

  /** A digit for each square that could be split, depth first: 1 if it is. */
  describe(): string {
    let digits = "";
    this.walk((square, _x, _y, size) => {
      if (size > 1) digits += this.below[square] >= 0 ? "1" : "0";
    });
    return digits;
  }

  get count(): number {
    return this.size.length;
  }

  end(leaf: number, axis: number): number {
    return Math.min(this.start[axis][leaf] + this.size[leaf], this.outline.extent[axis]);
  }

  /** The leaf that holds a finest cell, or -1 past a side. */
  leafAt(x: number, y: number): number {
    const { below, outline } = this;
    if (x < 0 || y < 0 || x >= outline.extent[0] || y >= outline.extent[1]) return NONE;
    let next = below[0];
    for (let half = this.top >> 1; next >= 0; half >>= 1)
      next = below[next + (x & half ? 1 : 0) + (y & half ? 2 : 0)];
    return ~next;
  }

  /** The same, with the coordinate along one axis first. */
  leafAlong(axis: number, along: number, across: number): number {
    return axis ? this.leafAt(across, along) : this.leafAt(along, across);
  }

  /** Each leaf changes by one level at most. Those within `buffer` cells of one that splits become as fine as it. */
  adapted(marks: ArrayLike<number>, buffer: number): Quadtree {
    const { size, outline } = this;
    const wanted = size.map((own, leaf) =>
      marks[leaf] === MARK.merge ? Math.min(2 * own, outline.root) : own,
    );
    for (let leaf = 0; leaf < size.length; leaf++) {
      if (marks[leaf] !== MARK.split) continue;
      wanted[leaf] = size[leaf] >> 1 || 1;
      for (let axis = 0; buffer && axis < 2; axis++) this.spread(wanted, leaf, axis, buffer);
    }
    return this.resized(wanted);
  }

  /** Every family merges that can, until the longer side has two cells. */
  coarsened(): Quadtree {
    return this.resized(this.size.map((own) => Math.max(own, Math.min(2 * own, this.top / 2))));
  }

  equals({ size }: Quadtree): boolean {
    return size.length === this.count && size.every((each, leaf) => each === this.size[leaf]);
  }

  /** The leaves within `buffer` fine cells of one that splits, along an axis, are wanted as fine. */
  private spread(wanted: Int32Array, leaf: number, axis: number, buffer: number): void {
    const { size, start } = this;
    const fine = size[leaf] >> 1 || 1;
    const end = Math.min(this.end(leaf, axis) + buffer * fine, this.outline.extent[axis]);
    for (let across = start[1 - axis][leaf]; across < this.end(leaf, 1 - axis); across += fine) {
      for (let along = Math.max(0, start[axis][leaf] - buffer * fine); along < end;) {
        const other = this.leafAlong(axis, along, across);
        wanted[other] = Math.min(wanted[other], Math.max(fine, size[other] >> 1));
        along = Math.max(along + fine, start[axis][other] + size[other]);
      }
    }
  }

  private resized(wanted: Int32Array): Quadtree {
    const [xs, ys] = this.start;
    return new Quadtree(this.outline, (limit) => {
      for (let leaf = 0; leaf < wanted.length; leaf++) {
        const size = wanted[leaf];
        // The last leaf has already made this square, if it asked for a sibling.
        const isMade =
          leaf > 0 &&
          wanted[leaf - 1] === size &&
          ((xs[leaf] ^ xs[leaf - 1]) | (ys[leaf] ^ ys[leaf - 1])) < 2 * size;
        if (!isMade) limit(xs[leaf], ys[leaf], size);
      }
    });
  }

  /** A square splits only once those around it are no larger than it, which keeps the balance. */
  private limit(x: number, y: number, most: number): void {
    const { below, outline } = this;
    if (x < 0 || y < 0 || x >= outline.extent[0] || y >= outline.extent[1]) return;
    for (let square = 0, size = this.top; size > most; size >>= 1) {
      if (below[square] < 0) {
        below[square] = below.push(NONE, NONE, NONE, NONE) - 4;
        // Three squares touch its outer corner. The other five are siblings of it or of those.
        const outerX = (x & -size) + (x & size ? size : -size);
        const outerY = (y & -size) + (y & size ? size : -size);
        this.limit(outerX, y, size);
        this.limit(x, outerY, size);
        this.limit(outerX, outerY, size);
      }
      square = below[square] + (x & (size >> 1) ? 1 : 0) + (y & (size >> 1) ? 2 : 0);
    }
  }

  private walk(visit: (square: number, x: number, y: number, size: number) => void): void {
    const [width, height] = this.outline.extent;
    const descend = (square: number, x: number, y: number, size: number): void => {
      if (x >= width || y >= height) return;
      const first = this.below[square];
      const half = size >> 1;
      visit(square, x, y, size);
      if (first < 0) return;
      for (let child = 0; child < 4; child++)
        descend(first + child, x + (child & 1) * half, y + (child >> 1) * half, half);
    };
    descend(0, 0, 0, this.top);
  }
}
