// The places at which particles may be seeded: a regular lattice in each cell, cell by cell.
import { formatNumber } from "../../contract/format.js";
import { mixed, uniformFrom } from "../../contract/math.js";
import type { Site } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { pointsIn } from "../support/arrays.js";

/** Sixty-four times the particles that a large machine holds, so that a sparse body in a fine grid still passes. */
const MOST_CANDIDATES = 2 ** 34;
/** Single precision tells no more places apart within a cell. */
const MOST_PER_CELL = 2 ** 24;

export interface Places {
  cell: Float64Array[];
  fraction: Float64Array[];
}

export class Lattice {
  readonly size: number;
  readonly inCell: number;

  /** `jitter` is the part of its own share of the cell over which a particle may stray. */
  constructor(
    private readonly cells: number[],
    private readonly perCell: number[],
    private readonly jitter: number,
    private readonly seeds: number[],
    site: Site,
  ) {
    const odd = perCell.find((count) => !Number.isInteger(count) || count < 1);
    if (odd !== undefined)
      throw new GeocError(
        "model",
        `\`per_cell\` is ${formatNumber(odd)}`,
        site,
        "it is a whole number, at least 1",
      );
    if (!(jitter >= 0 && jitter <= 1))
      throw new GeocError("model", `\`jitter\` is ${formatNumber(jitter)}`, site, "it lies between 0 and 1");
    this.inCell = perCell.reduce((a, b) => a * b);
    this.size = cells.reduce((a, b) => a * b, this.inCell);
    if (this.size > MOST_CANDIDATES) {
      const title = `the grid has ${formatNumber(this.size)} places for particles`;
      throw new GeocError(
        "model",
        title,
        site,
        `the limit is ${formatNumber(MOST_CANDIDATES)}: lower \`per_cell\`, or use fewer cells`,
      );
    }
    const most = Math.max(...perCell);
    if (most > MOST_PER_CELL) {
      const hint = `the limit is ${MOST_PER_CELL} along each axis of a cell`;
      throw new GeocError("model", `\`per_cell\` is ${formatNumber(most)}`, site, hint);
    }
  }

  places(ordinals: ArrayLike<number>): Places {
    const along = this.cells.map((_, axis) => this.placesAlong(axis, ordinals));
    return { cell: along.map(([cell]) => cell), fraction: along.map(([, fraction]) => fraction) };
  }

  /** Every `insert` comes this way for every place, so it works out each cell once. */
  private placesAlong(axis: number, ordinals: ArrayLike<number>): Float64Array[] {
    const { jitter, inCell } = this;
    const [cells, perCell] = [this.cells[axis], this.perCell[axis]];
    const [cellStride, partStride] = [this.cells, this.perCell].map((counts) =>
      pointsIn(counts.slice(0, axis)),
    );
    const stream = [...this.seeds, axis].reduce(mixed, 0);
    const [cell, fraction] = [new Float64Array(ordinals.length), new Float64Array(ordinals.length)];
    let [start, index] = [-Infinity, 0];
    for (let k = 0; k < ordinals.length; k++) {
      const ordinal = ordinals[k];
      if (ordinal < start || ordinal >= start + inCell) {
        const which = Math.floor(ordinal / inCell);
        start = which * inCell;
        index = Math.floor(which / cellStride) % cells;
      }
      const turns = Math.floor((ordinal - start) / partStride);
      const part = turns - perCell * Math.floor(turns / perCell);
      const high = Math.floor(ordinal / 2 ** 24);
      const stray =
        jitter && jitter * (uniformFrom(mixed(mixed(stream, ordinal - high * 2 ** 24), high)) - 0.5);
      cell[k] = index;
      fraction[k] = (part + 0.5 + stray) / perCell;
    }
    return [cell, fraction];
  }
}
