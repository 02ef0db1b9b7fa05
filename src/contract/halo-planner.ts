// Which halos are fresh, and which must be filled before a read. The compiler follows overlapping patches with it
// through the program's text, and the runtime follows slabs and ranks launch by launch. Each brings its own way to fill.

/** How much of a halo, by several measures, such as the points beyond each side. More is better in each. */
export type Depth = number[];
export type Halo<Buffer> = [buffer: Buffer, depth: Depth];

export const deeper = (a: Depth, b: Depth): Depth => a.map((points, side) => Math.max(points, b[side]));
const shallower = (a: Depth, b: Depth): Depth => a.map((points, side) => Math.min(points, b[side]));
export const covers = (fresh: Depth, needed: Depth): boolean =>
  needed.every((points, side) => points <= fresh[side]);

export interface HaloFiller<Buffer, Result> {
  /** What the fill of a stale halo is to leave fresh. It covers what is needed, which is all that the default does. */
  depthFor?(needed: Halo<Buffer>, fresh: Depth): Depth;
  /** All that are stale at one time come together. */
  fill(halos: Halo<Buffer>[], level: number): Result;
}

export class HaloPlanner<Buffer> {
  /** A buffer that is not listed is as it was at the `start`. */
  private levels: Map<Buffer, Depth>[] = [];

  /** `none` is what a plain write leaves. */
  constructor(
    readonly none: Depth,
    private start = none,
  ) {}

  isFresh([buffer, depth]: Halo<Buffer>, level = 0): boolean {
    return covers(this.depthOf(buffer, level), depth);
  }

  /** Fills those that are stale. Undefined if none is. */
  require<Result>(needed: Halo<Buffer>[], filler: HaloFiller<Buffer, Result>, level = 0): Result | undefined {
    if (needed.every((halo) => this.isFresh(halo, level))) return undefined;
    const stale = new Map<Buffer, Depth>();
    const merged = new Map<Buffer, Depth>();
    for (const [buffer, depth] of needed) merged.set(buffer, deeper(merged.get(buffer) ?? depth, depth));
    for (const halo of merged) {
      if (this.isFresh(halo, level)) continue;
      const [buffer, depth] = halo;
      stale.set(buffer, filler.depthFor?.(halo, this.depthOf(buffer, level)) ?? depth);
    }
    for (const [buffer, depth] of stale) this.write(buffer, level, depth);
    return filler.fill([...stale], level);
  }

  /** A write spoils the halo, but for the `depth` that it computes too. */
  write(buffer: Buffer, level = 0, depth = this.none): void {
    (this.levels[level] ??= new Map()).set(buffer, depth);
  }

  /** One that may leave some points as they were can make nothing fresher. */
  writePart(buffer: Buffer, level: number, depth: Depth): void {
    this.write(buffer, level, shallower(depth, this.depthOf(buffer, level)));
  }

  /** For when the halos themselves have changed. */
  spoilAll(): void {
    [this.levels, this.start] = [[], this.none];
  }

  /** Halos go with their storage. */
  swap(a: Buffer, b: Buffer, level = 0): void {
    const ofA = this.depthOf(a, level);
    this.write(a, level, this.depthOf(b, level));
    this.write(b, level, ofA);
  }

  /** For one path of a branch. */
  copy(): HaloPlanner<Buffer> {
    const copy = new HaloPlanner<Buffer>(this.none, this.start);
    copy.levels = this.levels.map((listed) => new Map(listed));
    return copy;
  }

  /** Keeps what also holds on another path from the same start. */
  meet(other: HaloPlanner<Buffer>): void {
    for (let level = 0; level < Math.max(this.levels.length, other.levels.length); level++)
      for (const buffer of [this, other].flatMap(({ levels }) => [...(levels[level]?.keys() ?? [])]))
        this.writePart(buffer, level, other.depthOf(buffer, level));
  }

  private depthOf(buffer: Buffer, level: number): Depth {
    return this.levels[level]?.get(buffer) ?? this.start;
  }
}
