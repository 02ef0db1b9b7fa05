// Particles as a subject, and as dots over another.
import { hash } from "../../contract/math.js";
import type { ParticleFrame } from "../../runtime/frames/observer.js";
import { drawPointArrows } from "../../runtime/output/picture/arrows.js";
import type { Context } from "../../runtime/output/picture/canvas.js";
import type { Colouring } from "../../runtime/output/picture/colours.js";
import { coloursOf, paintBalls, paintDiscs, paintDots } from "../../runtime/output/picture/particles.js";
import { pointTable, type Field } from "../../runtime/output/picture/plane.js";
import type { Box } from "../../runtime/output/picture/surface.js";
import type { ScaleChooser } from "../../runtime/output/picture/value-scale.js";
import { pick } from "../../runtime/particles/store.js";
import type { View } from "../messages.js";
import { flattened, nearestOf, type Flat, type Reading, type Subject } from "./subject.js";

/** Colours are packed pixels, and sizes are in pixels. A dot has a rim, to show on any colour. */
const GREY = 0xffb4b4b4;
const DOT = [
  { size: 3.2, colour: 0xff202020 },
  { size: 1.9, colour: 0xffffffff },
];
const LEAST_DOT_SPACING = 18;
/** So few hide little of a field, and a sample of them would look ragged. */
const MOST_UNTHINNED = 1024;

type Points = ParticleFrame & { field: Field; cut?: Flat["cut"] };

/** With no field, they are plain. The `others` are grey. */
export function onParticles(
  frame: ParticleFrame,
  field: Field | undefined,
  others: ParticleFrame[],
  view: View,
  scales: ScaleChooser,
): Subject {
  const points = inView(frame, field, view);
  const table = pointTable(frame.axes, points.field, points.ids.length);
  const [{ axes, cut }, { values }] = [points, table];
  const common = { axes, values, scale: scales.choose(points.field, [table]) };
  const read = (fractions: number[]): Reading | undefined => nearestOf({ ...points, values }, fractions);
  if (axes.length === 1)
    return {
      ...common,
      shape: "line",
      read,
      paint: (context, box, range) => paintDots(context, box, points, values, range),
    };

  const behind = others.map((each) => inView(each, undefined, view));
  const positions = axes.map((_, axis) => joined([...behind, points].map((each) => each.positions[axis])));
  const coloursBy = (colouring: Colouring): Uint32Array => {
    const colours = new Uint32Array(positions[0].length).fill(GREY);
    colours.set(
      coloursOf(points, field && values, colouring).subarray(0, values.length),
      colours.length - values.length,
    );
    return colours;
  };
  const all = { ...points, positions };
  if (axes.length === 3) {
    return {
      ...common,
      shape: "solid",
      paint: (context, box, projection, colouring) =>
        paintBalls(context, box, all, projection, coloursBy(colouring)),
    };
  }
  return {
    ...{ ...common, cut, read },
    shape: "flat",
    paint: (context, box, colouring) => paintDiscs(context, box, all, coloursBy(colouring)),
    paintArrows: (context, box) => drawPointArrows(context, box, points, points.field, common.scale.max),
  };
}

/** Where many crowd it shows a sample, chosen by id so that each dot can be followed. */
export function paintOver(context: Context, box: Box, frame: ParticleFrame, view: View): void {
  const { axes, positions, ids, spacing } = inView(frame, undefined, view);
  const scale = box.width / (axes[0].max - axes[0].min);
  const share = ids.length <= MOST_UNTHINNED ? 1 : ((spacing * scale) / LEAST_DOT_SPACING) ** 2;
  const kept = Uint32Array.from(ids.keys()).filter((index) => hash(ids[index]) < share);
  const dots = { axes, positions: positions.map((along) => pick(along, kept) as Float64Array) };
  for (const { size, colour } of DOT)
    paintDiscs(context, box, { ...dots, spacing: size / scale }, new Uint32Array(kept.length).fill(colour));
}

/** A slice shows the particles in one layer of cells. Their ids stand in for a missing field. */
function inView(frame: ParticleFrame, given: Field | undefined, { slice, cuts }: View): Points {
  const field = given ?? {
    name: "id",
    unit: "",
    kind: "scalar",
    components: [{ name: "", values: frame.ids }],
  };
  if (frame.axes.length < 3 || slice === "box") return { ...frame, field };
  const axis = frame.axes[slice];
  const width = (axis.max - axis.min) / axis.cells;
  const position = axis.min + (Math.min(cuts[slice], axis.cells - 1) + 0.5) * width;
  const along = frame.positions[slice];
  const kept = Uint32Array.from(along.keys()).filter(
    (index) => Math.abs(along[index] - position) <= width / 2,
  );
  const keep = (values: Float64Array): Float64Array => pick(values, kept) as Float64Array;
  const components = field.components.map(({ name, values }) => ({ name, values: pick(values, kept) }));
  const layer = { ...frame, positions: frame.positions.map(keep), ids: keep(frame.ids) };
  return flattened({ ...layer, field: { ...field, components }, cut: { axis, position } }, slice);
}

function joined(arrays: Float64Array[]): Float64Array {
  const result = new Float64Array(arrays.reduce((count, { length }) => count + length, 0));
  arrays.reduce((at, part) => (result.set(part, at), at + part.length), 0);
  return result;
}
