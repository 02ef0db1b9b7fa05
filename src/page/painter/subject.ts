// One field, cut to what a view shows of it, whether it lives on the grid, in cells or on particles.
import type { FrameAxis } from "../../runtime/frames/observer.js";
import type { Context } from "../../runtime/output/picture/canvas.js";
import type { Colouring } from "../../runtime/output/picture/colours.js";
import type { Field, Plane, Table } from "../../runtime/output/picture/plane.js";
import type { Projection } from "../../runtime/output/picture/projection.js";
import type { Range } from "../../runtime/output/picture/ruler.js";
import type { Box } from "../../runtime/output/picture/surface.js";
import type { ValueScale } from "../../runtime/output/picture/value-scale.js";

export type Subject = Line | Flat | Solid;

interface Common {
  /** Those of the picture. */
  axes: FrameAxis[];
  scale: ValueScale;
  values: Table["values"];
}

/** In SI, along the axes of the picture. */
export interface Reading {
  position: number[];
  value: number;
}

export interface Line extends Common {
  shape: "line";
  paint(context: Context, box: Box, range: Range): void;
  /** The value nearest to these fractions of the axes. */
  read(fractions: number[]): Reading | undefined;
}

export interface Flat extends Common {
  shape: "flat";
  cut?: Plane["cut"];
  paint(context: Context, box: Box, colouring: Colouring): void;
  /** For a vector. */
  paintArrows(context: Context, box: Box): void;
  read(fractions: number[]): Reading | undefined;
}

export interface Solid extends Common {
  shape: "solid";
  paint(context: Context, box: Box, projection: Projection, colouring: Colouring): void;
}

/** The axes that run across and up a slice, or a 2D grid. */
export const axesAlong = (normal: number): number[] => [0, 1, 2].filter((axis) => axis !== normal);

/** Points in 3D as they are seen along an axis. A vector's `x` then runs across, and its `y` up. */
export function flattened<Points extends { axes: FrameAxis[]; positions: Float64Array[]; field: Field }>(
  points: Points,
  normal: number,
): Points {
  const { axes, positions, field } = points;
  const kept = axesAlong(normal);
  const renamed = (name: string): string => "xyz"[[...kept, normal].indexOf("xyz".indexOf(name))];
  const components = field.components.map(({ name, values }) => ({ name: renamed(name), values }));
  return {
    ...points,
    axes: kept.map((axis) => axes[axis]),
    positions: kept.map((axis) => positions[axis]),
    field: field.kind === "vector" ? { ...field, components } : field,
  };
}

/** A point that is further than this share of the picture is not under the pointer. */
const REACH = 0.03;

export function nearestOf(
  { axes, positions, values }: { axes: FrameAxis[]; positions: Float64Array[]; values: Table["values"] },
  fractions: number[],
): Reading | undefined {
  const lengths = axes.map(({ min, max }) => max - min);
  const distances = new Float64Array(values.length);
  for (const [axis, along] of positions.entries()) {
    const target = axes[axis].min + fractions[axis] * lengths[axis];
    for (let index = 0; index < along.length; index++) distances[index] += (along[index] - target) ** 2;
  }
  let nearest = 0;
  for (let index = 1; index < distances.length; index++)
    if (distances[index] < distances[nearest]) nearest = index;
  if (!(distances[nearest] < (REACH * Math.max(...lengths)) ** 2)) return undefined;
  return { position: positions.map((along) => along[nearest]), value: values[nearest] };
}
