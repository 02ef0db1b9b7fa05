// The points of a box, which are stored as they lie.
import type { Axis } from "../../contract/definition.js";
import { inSpace, positionAt, shapeAt } from "./grid.js";
import type { Layout, Places } from "./layout.js";

export class BoxLayout implements Layout {
  /** `grids` are finest first. */
  constructor(
    private readonly grids: Axis[][],
    private readonly periodic: boolean[],
  ) {}

  shapeOf(location: number): number[] {
    return this.roomOf(location, 0);
  }

  roomOf(location: number, level: number): number[] {
    return shapeAt(location, this.grids[level], this.periodic);
  }

  placesOf(location: number): Places {
    const [axes] = this.grids;
    const arcOf = (axis: number): number => axes[axis].bending?.arcs[axis] ?? 1;
    const coordinatesAt = (point: number[]): number[] =>
      positionAt(location, axes, point).map((at, axis) => {
        const { overlap, width } = axes[axis];
        return (at - (overlap?.halo ?? 0) * width) / arcOf(axis);
      });
    return {
      origin: coordinatesAt([0, 0, 0]),
      spacing: axes.map(({ width }, axis) => width / arcOf(axis)),
      ...(axes.some((axis) => axis.stretch) && {
        positions: this.shapeOf(location).map((length, axis) =>
          Float64Array.from({ length }, (_, index) => coordinatesAt([0, 0, 0].with(axis, index))[axis]),
        ),
      }),
    };
  }

  locate(index: number[], location: number, level: number): { position: number[]; index: number[] } {
    const axes = this.grids[level];
    return { position: inSpace(axes, positionAt(location, axes, index)), index };
  }
}
