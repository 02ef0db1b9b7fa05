// The ways through a quadtree's tables by which kernels reach other points. A rank stores whatever those lead to.
import { GHOST_KINDS, zoneOf, type GhostKind, type TreePath } from "../../../../contract/split-plan.js";
import { leadOf, type TableColumn } from "../../../../contract/tree-tables.js";

export class Paths {
  readonly all: TreePath[] = [];
  private readonly numbers = new Map<string, number>();

  /** The columns of a table that lead to one location count as one step. */
  step(from: number | undefined, column: TableColumn): number {
    const table = column.name === "branch" ? "root" : column.name;
    const { to, levels } = leadOf(column)!;
    const key = `${from},${table},${column.location},${to}`;
    if (!this.numbers.has(key)) {
      const level = from === undefined ? 0 : this.all[from].end;
      this.numbers.set(
        key,
        this.all.push({ from, table, location: column.location, to, level, end: level + levels }) - 1,
      );
    }
    return this.numbers.get(key)!;
  }

  /** Notes that values are wanted at the end of a path, and gives the zone of the halo that they lie in. */
  fetch(path: number): number {
    return (this.all[path].zone = zoneOf(this.kindOf(this.all[path]), this.all[path].to));
  }

  private kindOf({ from, table, end }: TreePath): GhostKind {
    const before = from === undefined ? "own" : this.kindOf(this.all[from]);
    const step =
      table === "root" ? "searched" : table === "source" ? "carried" : table === "own" ? "own" : "beside";
    const across = end > 0 ? "forFiner" : end < 0 ? "forCoarser" : "own";
    return GHOST_KINDS.findLast((kind) => [before, step, across].includes(kind))!;
  }
}
