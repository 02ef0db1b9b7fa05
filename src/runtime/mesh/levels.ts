// The hierarchy of ever coarser grids, and which of them the host program is on.
import type { Axis } from "../../contract/definition.js";
import type { Site } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { ownCells, storedCells, withCells } from "./grid.js";

/**
 * The grids below this one. Each halves, rounding up, the axes whose cells are the narrowest or nearly so,
 * which brings flat cells towards squares. The last has two cells along some axis, or as few as the stencils allow.
 */
export function coarserGrids(finest: Axis[], periodic: boolean[]): Axis[][] {
  const grids: Axis[][] = [];
  const fewest = finest.map(({ leastCells }, axis) => Math.max(leastCells, periodic[axis] ? 2 : 1));
  for (let axes = finest; axes.some((along, axis) => ownCells(along) > Math.max(2, fewest[axis]));) {
    const widths = axes.map((along, axis) => (ownCells(along) > fewest[axis] ? along.width : Infinity));
    const narrowest = Math.min(...widths);
    axes = axes.map((along, axis) =>
      widths[axis] < Math.SQRT2 * narrowest
        ? withCells(along, storedCells(along, Math.max(fewest[axis], Math.ceil(ownCells(along) / 2))))
        : along,
    );
    grids.push(axes);
  }
  return grids;
}

export class Levels {
  /** The axes of the present level. The array stays the same object. */
  readonly grid: Axis[];
  present = 0;
  private readonly outer: number[] = [];

  constructor(private readonly grids: Axis[][]) {
    this.grid = [...grids[0]];
  }

  get count(): number {
    return this.grids.length - this.present;
  }

  copy(): Levels {
    const copy = new Levels(this.grids);
    copy.outer.push(...this.outer);
    copy.moveTo(this.present);
    return copy;
  }

  has(levelsAway: number): boolean {
    const level = this.present + levelsAway;
    return Number.isInteger(level) && level >= 0 && level < this.grids.length;
  }

  /** A level that does not exist gives the nearest. A kernel that would sample it is refused. */
  beside(levelsAway: number): Axis[] {
    return this.grids[Math.max(0, Math.min(this.grids.length - 1, this.present + levelsAway))];
  }

  enter(levelsAway: number, site: Site): void {
    if (!(levelsAway >= 0 && this.has(levelsAway))) {
      const hint = `a level is a whole number from 0 to \`grid.levels - 1\`, which is ${this.count - 1} here`;
      throw new GeocError("run", `there is no level ${levelsAway}`, site, hint);
    }
    this.outer.push(this.present);
    this.moveTo(this.present + levelsAway);
  }

  leave(): void {
    this.moveTo(this.outer.pop()!);
  }

  private moveTo(level: number): void {
    this.present = level;
    for (let axis = 0; axis < this.grid.length; axis++) this.grid[axis] = this.grids[level][axis];
  }
}
