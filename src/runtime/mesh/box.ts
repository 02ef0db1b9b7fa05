// The walls of the grid, which `resize` moves. Axes change in place, so all that holds them sees the new box.
import type { Axis } from "../../contract/definition.js";
import { withUnit } from "../../contract/format.js";
import type { Measure, Site } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { AXIS_NAMES, withCells } from "./grid.js";

/** In the kernels' units. */
export interface Corners {
  min: number[];
  max: number[];
}

export class Box {
  /** The axes of each level, in the kernels' units. */
  readonly scaled: Axis[][];
  /** Undefined until it has moved. */
  corners: Corners | undefined;

  /** `grids` are in SI, and `metre` is in the kernels' units. */
  constructor(
    private readonly grids: Axis[][],
    private readonly metre: number,
  ) {
    this.scaled = grids.map((axes) => axes.map((axis) => this.inKernelUnits(axis)));
  }

  moveTo(corners: Corners): void {
    this.corners = corners;
    for (const [level, axes] of this.grids.entries()) {
      for (const [index, axis] of axes.entries()) {
        const [min, max] = [corners.min[index] / this.metre, corners.max[index] / this.metre];
        Object.assign(axis, withCells({ ...axis, min, max }, axis.cells));
        Object.assign(this.scaled[level][index], this.inKernelUnits(axis));
      }
    }
  }

  refuseCollapse({ min, max }: Corners, { unit }: Measure, when: string, site: Site): void {
    const axis = min.findIndex((low, index) => !(low < max[index] && Number.isFinite(max[index] - low)));
    if (axis < 0) return;
    const [from, to] = [min, max].map((corner) =>
      withUnit(corner[axis] / this.metre / unit.factor, unit.label),
    );
    const title = `the ${AXIS_NAMES[axis]} axis would run from ${from} to ${to}${when}`;
    throw new GeocError("run", title, site, "its end must stay finite, and greater than its start");
  }

  private inKernelUnits(axis: Axis): Axis {
    const { metre } = this;
    const { min, max, width, leastWidth } = axis;
    return {
      ...axis,
      min: min * metre,
      max: max * metre,
      width: width * metre,
      leastWidth: leastWidth * metre,
    };
  }
}
