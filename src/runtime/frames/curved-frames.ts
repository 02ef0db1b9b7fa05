// Frames of a curved grid: its axes in their own coordinates, its values without halos, and its points in space.
import type { Axis, Bending } from "../../contract/definition.js";
import type { DisplayUnit } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { nodeAt, nodesOf, ownCells } from "../mesh/grid.js";
import { pointsIn, type Values } from "../support/arrays.js";
import type { Curving, FrameAxis } from "./observer.js";

const PURE: DisplayUnit = { label: "", factor: 1 };
/** The places along each axis that are tried for the bounds of the grid. */
const PROBES = 24;

export class CurvedFrames {
  /** `axes` are in SI, and `unit` is that of lengths. */
  constructor(
    private readonly bending: Bending,
    private readonly axes: Axis[],
    private readonly unit: DisplayUnit,
  ) {}

  get frameAxes(): FrameAxis[] {
    return this.axes.map((along, axis) => {
      const arc = this.bending.arcs[axis];
      return {
        ...{ name: this.bending.names[axis], min: along.min / arc, max: along.max / arc },
        cells: ownCells(along) * (along.overlap?.patches ?? 1),
        unit: this.bending.areLengths[axis] ? this.unit : PURE,
        ...(along.stretch && { nodes: nodesOf(along)!.map((node) => node / arc) }),
      };
    });
  }

  get curving(): Curving {
    const { axes, bending, unit } = this;
    const positionAt = (patch: number, passed: number[]): number[] =>
      bending.position(
        axes.map((along, axis) => {
          if (along.stretch) return nodeAt(along, passed[axis]);
          return along.min + along.width * (firstCell(along, patch) + passed[axis]);
        }),
      );
    return { patches: axes[0].overlap?.patches ?? 1, unit, positionAt };
  }

  /** The Cartesian box around the grid. */
  get bounds(): FrameAxis[] {
    const { patches, positionAt } = this.curving;
    const places = this.axes.reduce<number[][]>(
      (points, along) =>
        points.flatMap((point) =>
          Array.from({ length: PROBES + 1 }, (_, k) => [...point, (ownCells(along) * k) / PROBES]),
        ),
      [[]],
    );
    const points = Array.from({ length: patches }, (_, patch) =>
      places.map((at) => positionAt(patch, at)),
    ).flat();
    return this.axes.map((_, axis) => ({
      ...{ name: "xyz"[axis], cells: 1, unit: this.unit },
      min: points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
      max: points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
    }));
  }

  /** `lattice` counts the ranks along each axis. */
  refuseCuts(lattice: number[]): void {
    if (!this.axes.some(({ overlap }, axis) => overlap && lattice[axis] > 1)) return;
    const hint = `split only the last axis, among at most ${this.axes.at(-1)!.cells} ranks`;
    throw new GeocError(
      "usage",
      "overlapping patches cannot be saved when they are split sideways",
      undefined,
      hint,
    );
  }

  /** Takes whole layers of values at centres. */
  withoutHalos(values: Values): Values {
    const [along, across] = this.axes;
    if (!along.overlap) return values;
    const [length, rows] = [ownCells(along), ownCells(across)];
    const layers = values.length / (along.cells * across.cells);
    const count = pointsIn([along.overlap.patches, length, rows, layers]);
    const kept = values instanceof Float32Array ? new Float32Array(count) : new Float64Array(count);
    for (let at = 0, piece = 0; at < count; at += length, piece++) {
      const [patch, row] = [piece % along.overlap.patches, Math.floor(piece / along.overlap.patches)];
      const stored = Math.floor(row / rows) * across.cells + firstCell(across, 0) + (row % rows);
      const start = stored * along.cells + firstCell(along, patch);
      kept.set(values.subarray(start, start + length), at);
    }
    return kept;
  }
}

const firstCell = ({ overlap, cells }: Axis, patch: number): number =>
  overlap ? overlap.halo + ((patch % overlap.patches) * cells) / overlap.patches : 0;
