// A quadtree over a rectangle, in which leaves that touch differ by at most one level. Lengths count the finest cells.

/** `root` is the edge of a declared cell, and the `extent` along each axis is a multiple of it. */
export interface Outline {
  extent: number[];
  root: number;
}

/** What a leaf asks for, as the device gives it. */
export const MARK = { merge: -1, stay: 0, split: 1 };

const NONE = -1;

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
    this.top = 2 ** Math.ceil(Math.log2(Math.max(...outline.extent)));
    grow((x, y, size) => this.limit(x, y, size));
    const [xs, ys, sizes]: number[][] = [[], [], []];
    this.walk((square, x, y, size) => {
      if (this.below[square] >= 0) return;
      this.below[square] = ~xs.length;
      xs.push(x);
      ys.push(y);
      sizes.push(size);
    });
    [this.start, this.size] = [[xs, ys].map((each) => Int32Array.from(each)), Int32Array.from(sizes)];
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
      visit(0, 0, 2 ** Math.ceil(Math.log2(Math.max(width, height))));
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
    const { size, start, outline } = this;
    const halved = (leaf: number): number => Math.max(1, size[leaf] / 2);
    const wanted = size.map((own, leaf) =>
      marks[leaf] === MARK.merge ? Math.min(2 * own, outline.root) : own,
    );
    for (let leaf = 0; leaf < this.count; leaf++) {
      if (marks[leaf] !== MARK.split) continue;
      const fine = (wanted[leaf] = halved(leaf));
      for (let axis = 0; axis < 2; axis++) {
        const [first, end] = [start[axis][leaf], this.end(leaf, axis)];
        const reach = Math.min(buffer * fine, outline.extent[axis]);
        for (let along = first - reach; along < end + reach; along += fine) {
          for (let across = start[1 - axis][leaf]; across < this.end(leaf, 1 - axis); across += fine) {
            const other = this.leafAlong(axis, along, across);
            if (other >= 0) wanted[other] = Math.min(wanted[other], Math.max(fine, halved(other)));
          }
        }
      }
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

  private resized(wanted: Int32Array): Quadtree {
    const [xs, ys] = this.start;
    return new Quadtree(this.outline, (limit) =>
      wanted.forEach((size, leaf) => limit(xs[leaf], ys[leaf], size)),
    );
  }

  /** A square splits only once the eight around it are no larger than it, which keeps the balance. */
  private limit(x: number, y: number, most: number): void {
    const { below, outline } = this;
    if (x < 0 || y < 0 || x >= outline.extent[0] || y >= outline.extent[1]) return;
    for (let square = 0, size = this.top; size > most; size >>= 1) {
      if (below[square] < 0) {
        const [left, bottom] = [x & -size, y & -size];
        below[square] = below.push(NONE, NONE, NONE, NONE) - 4;
        for (let j = -1; j <= 1; j++)
          for (let i = -1; i <= 1; i++) if (i || j) this.limit(left + i * size, bottom + j * size, size);
      }
      square = below[square] + (x & (size >> 1) ? 1 : 0) + (y & (size >> 1) ? 2 : 0);
    }
  }

  private walk(visit: (square: number, x: number, y: number, size: number) => void): void {
    const [width, height] = this.outline.extent;
    const descend = (square: number, x: number, y: number, size: number): void => {
      if (x >= width || y >= height) return;
      const [first, half] = [this.below[square], size >> 1];
      visit(square, x, y, size);
      if (first < 0) return;
      for (let child = 0; child < 4; child++)
        descend(first + child, x + (child & 1) * half, y + (child >> 1) * half, half);
    };
    descend(0, 0, 0, this.top);
  }
}
