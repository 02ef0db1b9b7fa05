// One field of a set of particles, or the particles alone, as a PNG.

import { isWide, type SpooledField, type SpooledParticles } from "../../frames/frames.js";
import { batchesOf, Derived, type Series } from "../../frames/series.js";
import { drawPointArrows } from "./arrows.js";
import { drawText, encodePng, type Context } from "./canvas.js";
import { PLAIN, type Colouring } from "./colours.js";
import { drawDiscs } from "./discs.js";
import type { Figure } from "./figure.js";
import { drawPlot } from "./line-plot.js";
import { drawMap, TRUE_TO_SCALE } from "./map.js";
import { drawOblique } from "./oblique.js";
import { pointTable, quantityName, shownValues, type Field, type Table } from "./plane.js";
import { projected, type Projection } from "./projection.js";
import { positionIn, type Range } from "./ruler.js";
import type { Box } from "./surface.js";
import { ScaleChooser } from "./value-scale.js";

const DOT = { least: 3, greatest: 8 };
const MOST_SAMPLED = 2 ** 16;

type Points = Pick<SpooledParticles, "axes" | "positions" | "spacing">;
/** Some of the particles, in memory. They place the arrows, and choose between a linear and a logarithmic scale. */
type Sample = Pick<Points, "axes"> & { positions: Float64Array[]; field: Field };

export function drawParticles(
  frame: SpooledParticles,
  field: SpooledField<Field> | undefined,
  scales = new ScaleChooser(),
): Promise<Uint8Array> {
  const { axes, ids } = frame;
  // A plot needs heights, so there the ids stand in for a field.
  const shown: SpooledField<Field> = field ?? {
    name: "id",
    unit: "",
    kind: "scalar",
    components: [{ name: "", values: ids }],
  };
  const values = shownValues(axes, shown, ids.length);
  const few = sampleOf(frame, shown);
  const figure = {
    frame,
    name: field ? `${frame.name}.${field.name}` : frame.name,
    quantity: { name: quantityName(axes, shown), unit: shown.unit },
    scale: scales.choose(few.field, [{ values }], [pointTable(axes, few.field, few.positions[0].length)]),
  };
  if (axes.length === 1) return encodePng(drawDots(figure, frame, values));
  const draw = axes.length === 2 ? drawPlane : drawVolume;
  return encodePng(
    field ? draw(figure, frame, values, few) : draw({ ...figure, quantity: undefined }, frame),
  );
}

function sampleOf({ axes, positions }: Points, field: SpooledField<Field>): Sample {
  const { length } = positions[0];
  const count = Math.min(length, MOST_SAMPLED);
  // The golden ratio moves each about within its share, so that they fall on no pattern of the lattice.
  const chosen = new Uint32Array(count).map((_, k) =>
    count < length ? ((k + ((k * 0.618034) % 1)) * length) / count : k,
  );
  const thin = <Of extends Table["values"]>(series: Series, sample: Of): Of => {
    let k = 0;
    for (const [start, end] of batchesOf(length)) {
      const part = series.subarray(start, end);
      for (; k < count && chosen[k] < end; k++) sample[k] = part[chosen[k] - start];
    }
    return sample;
  };
  const components = field.components.map(({ name, values }) => ({
    name,
    values: thin(values, isWide(values) ? new Float64Array(count) : new Float32Array(count)),
  }));
  return {
    axes,
    positions: positions.map((along) => thin(along, new Float64Array(count))),
    field: { ...field, components },
  };
}

function drawDots(figure: Required<Figure>, frame: SpooledParticles, values: Series): Context {
  return drawPlot(figure, (context, box, range) => paintDots(context, box, frame, values, range));
}

function drawPlane(figure: Figure, frame: SpooledParticles, values?: Series, few?: Sample): Context {
  return drawMap(figure, [{ across: 0, up: 1 }], TRUE_TO_SCALE, (context, box, _, colouring) => {
    paintDiscs(context, box, frame, coloursOf(frame, values, colouring));
    if (few?.field.kind === "vector") drawPointArrows(context, box, few, few.field, figure.scale.max);
    noteIfEmpty(context, box, frame);
  });
}

function drawVolume(figure: Figure, frame: SpooledParticles, values?: Series): Context {
  return drawOblique(figure, (context, box, projection, colouring) => {
    paintBalls(context, box, frame, projection, coloursOf(frame, values, colouring));
    noteIfEmpty(context, box, frame);
  });
}

export function paintDots(
  context: Context,
  box: Box,
  frame: SpooledParticles,
  values: Series,
  range: Range,
): void {
  const [{ min, max }] = frame.axes;
  const scale = box.width / (max - min);
  const size = Math.min(DOT.greatest, Math.max(DOT.least, frame.spacing * scale));
  const heightOf = positionIn(range);
  const y = new Derived(Float32Array, values.length, (heights, start, end) => {
    const part = values.subarray(start, end);
    for (let i = 0; i < part.length; i++)
      heights[i] = Number.isFinite(part[i]) ? box.height * (1 - heightOf(part[i])) : NaN;
  });
  const x = projected(frame, { start: 0, along: [scale] });
  drawDiscs(context, box, { x, y, colours: coloursOf(frame), spacing: [size, size] });
  noteIfEmpty(context, box, frame);
}

export function paintDiscs(context: Context, box: Box, points: Points, colours: Series<Uint32Array>): void {
  const [across, up] = points.axes.map(({ min, max }, axis) => (axis ? box.height : box.width) / (max - min));
  drawDiscs(context, box, {
    x: projected(points, { start: 0, along: [across, 0] }),
    y: projected(points, { start: box.height, along: [0, -up] }),
    colours,
    spacing: [points.spacing * across, points.spacing * up],
  });
}

export function paintBalls(
  context: Context,
  box: Box,
  points: Points,
  { scale, rows }: Projection,
  colours: Series<Uint32Array>,
): void {
  const [x, y, depth] = rows.map((row) => projected(points, row));
  const size = points.spacing * scale;
  drawDiscs(context, box, { x, y, depth, colours, spacing: [size, size] });
}

export function coloursOf(
  { ids }: SpooledParticles,
  values?: Series,
  colouring?: Colouring,
): Series<Uint32Array> {
  return new Derived(Uint32Array, ids.length, (colours, start, end) => {
    const part = values?.subarray(start, end);
    for (let i = 0; i < colours.length; i++)
      colours[i] = part && colouring ? colouring.colourOf(part[i]) : PLAIN;
  });
}

function noteIfEmpty(context: Context, { left, top, width, height }: Box, { ids }: SpooledParticles): void {
  if (ids.length > 0) return;
  drawText(context, "no particles", left + width / 2, top + height / 2, { colour: "#555", maxWidth: width });
}
