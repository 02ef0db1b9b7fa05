// One field of a frame of cells as a PNG.

import type { CellFrame, FrameAxis } from "../../frames/observer.js";
import { copyOf } from "../../frames/series.js";
import { drawPointArrows } from "./arrows.js";
import { encodePng, type Context } from "./canvas.js";
import type { Colouring } from "./colours.js";
import type { Figure } from "./figure.js";
import { drawCurve, drawPlot } from "./line-plot.js";
import { drawMap, TRUE_TO_SCALE } from "./map.js";
import { drawOblique } from "./oblique.js";
import { quantityName, type Field } from "./plane.js";
import { projected, type Projection } from "./projection.js";
import type { Range } from "./ruler.js";
import { Sampling, type Places } from "./sampling.js";
import { sheetsOf, type Sheet } from "./sheets.js";
import type { Box } from "./surface.js";
import { drawTriangles, type Mesh } from "./triangles.js";
import { extremes, ScaleChooser, type ValueScale } from "./value-scale.js";

/** The fewest straight pieces along a sheet, in 1D, 2D and 3D. Each is then a few pixels long. */
const LEAST_PIECES = [760, 256, 64];

/** A field at many places in each cell. */
export interface Samples extends Pick<Mesh, "patches" | "values"> {
  /** The box around the positions. */
  axes: FrameAxis[];
  positions: Float64Array[];
  field: Field;
}

export function drawCells(frame: CellFrame, field: Field, scales = new ScaleChooser()): Promise<Uint8Array> {
  const { samples, scale } = sampleCells(frame, field, sheetsOf(frame), scales);
  const figure = {
    frame: { ...frame, axes: samples.axes },
    name: field.name,
    quantity: { name: quantityName(frame.axes, field), unit: field.unit },
    scale,
  };
  const draw = [drawLine, drawPlane, drawVolume][frame.axes.length - 1];
  return encodePng(draw(figure, samples));
}

/** `dimension` is that of the picture, which sets how fine the samples are. */
export function sampleCells(
  frame: CellFrame,
  field: Field,
  sheets: Sheet[],
  scales: ScaleChooser,
  dimension = frame.axes.length,
): { samples: Samples; scale: ValueScale } {
  const { order, axes } = frame;
  const sampleAt = (places: Places): Sampling => new Sampling(frame, sheets, places);
  const counting = (length: number): number[] => Array.from({ length }, (_, index) => index);
  // The lattice alone picks the kind of scale: between its points, a positive field may dip below zero at a jump.
  const [lattice, distinct] = [order + 1, order].map(
    (count) => sampleAt(() => counting(count)).of(field).tables,
  );
  const scale = scales.choose(field, lattice, distinct);

  const fine = sampleAt(({ count }) => {
    const pieces = Math.ceil(LEAST_PIECES[dimension - 1] / (count * order));
    return counting(order * pieces + 1).map((index) => index / pieces);
  });
  const positions = fine.positions();
  const shown = fine.of(field);
  const bounds = axes.map((axis, index) => around(axis, positions[index]));
  return {
    samples: { ...shown, patches: fine.patches, axes: bounds, positions },
    scale: widened(scale, shown.values),
  };
}

/** A linear range takes in the peaks between lattice points. */
function widened(scale: ValueScale, values: Samples["values"]): ValueScale {
  if (scale.log || scale.min === scale.max) return scale;
  const { min, max } = extremes([{ values }]);
  return { ...scale, min: Math.min(min, scale.min), max: Math.max(max, scale.max) };
}

function around(axis: FrameAxis, values: Float64Array): FrameAxis {
  const { min, max } = extremes([{ values }]);
  return min < max ? { ...axis, min, max, nodes: undefined } : axis;
}

function drawLine(figure: Required<Figure>, samples: Samples): Context {
  // A logarithmic plot cannot grow to take in a dip below zero.
  const { min, max } = figure.scale;
  const values = samples.values.map((value) =>
    Number.isFinite(value) ? Math.max(min, Math.min(max, value)) : NaN,
  );
  return drawPlot(figure, (context, box, range) => paintCurve(context, box, { ...samples, values }, range));
}

function drawPlane(figure: Figure, samples: Samples): Context {
  const { field } = samples;
  return drawMap(figure, [{ across: 0, up: 1 }], TRUE_TO_SCALE, (context, box, _, colouring) => {
    paintSheet(context, box, samples, colouring);
    if (field.kind === "vector") drawPointArrows(context, box, samples, field, figure.scale.max);
  });
}

function drawVolume(figure: Figure, samples: Samples): Context {
  const longest = samples.field.kind === "vector" ? figure.scale.max : undefined;
  return drawOblique(figure, (context, box, projection, colouring) =>
    paintFaces(context, box, samples, projection, colouring, longest),
  );
}

export function paintCurve(
  context: Context,
  box: Box,
  { axes: [axis], positions: [x], values }: Samples,
  range: Range,
): void {
  if (x[0] > x[x.length - 1]) [x, values] = [x.toReversed(), values.toReversed()];
  drawCurve(context, box, (index) => (x[index] - axis.min) / (axis.max - axis.min), values, range);
}

export function paintSheet(context: Context, box: Box, samples: Samples, colouring: Colouring): void {
  const [across, up] = samples.axes.map(
    ({ min, max }, axis) => (axis ? box.height : box.width) / (max - min),
  );
  const x = copyOf(projected(samples, { start: 0, along: [across, 0] }), Float32Array);
  const y = copyOf(projected(samples, { start: box.height, along: [0, -up] }), Float32Array);
  drawTriangles(context, box, { ...samples, x, y }, colouring);
}

/** It has arrows if it is told the `longest` vector. */
export function paintFaces(
  context: Context,
  box: Box,
  samples: Samples,
  { scale, rows }: Projection,
  colouring: Colouring,
  longest?: number,
): void {
  const { axes, field } = samples;
  const [x, y, depth] = rows.map((row) => copyOf(projected(samples, row), Float32Array));
  const isSeen = drawTriangles(context, box, { ...samples, x, y, depth }, colouring);
  if (longest === undefined) return;
  const page = {
    axes: [box.width, box.height].map((max) => ({ ...axes[0], min: 0, max })),
    positions: [
      Float64Array.from(x).map((at, vertex) => (isSeen(vertex) ? at : NaN)),
      Float64Array.from(y).map((down) => box.height - down),
    ],
  };
  const components = [1 / scale, -1 / scale].map((factor, row) => ({
    name: "xy"[row],
    values: partAlong(
      field,
      rows[row].along.map((part) => factor * part),
      x.length,
    ),
  }));
  drawPointArrows(context, box, page, { ...field, components }, longest);
}

function partAlong({ components }: Field, direction: number[], count: number): Float64Array {
  const result = new Float64Array(count);
  for (const { name, values } of components) {
    const weight = direction["xyz".indexOf(name)];
    for (let i = 0; i < count; i++) result[i] += weight * values[i];
  }
  return result;
}
