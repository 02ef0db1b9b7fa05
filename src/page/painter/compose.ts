// Puts a view together: the field's colours, other particles, and arrows, between rulers and a colour bar.
import { withUnit } from "../../contract/format.js";
import type { FrameField, ParticleFrame } from "../../runtime/frames/observer.js";
import type { Context, Size } from "../../runtime/output/picture/canvas.js";
import type { Figure } from "../../runtime/output/picture/figure.js";
import { drawPlot } from "../../runtime/output/picture/line-plot.js";
import { drawMap, TRUE_TO_SCALE } from "../../runtime/output/picture/map.js";
import { drawOblique } from "../../runtime/output/picture/oblique.js";
import { quantityName, type Field } from "../../runtime/output/picture/plane.js";
import type { Box } from "../../runtime/output/picture/surface.js";
import { ScaleChooser } from "../../runtime/output/picture/value-scale.js";
import type { Layer, Layers, View } from "../messages.js";
import { setKey } from "../names.js";
import { chosenScale } from "./chosen-scale.js";
import { inCells } from "./in-cells.js";
import { onGrid } from "./on-grid.js";
import { onLeaves } from "./on-leaves.js";
import { onParticles, paintOver } from "./on-particles.js";
import type { Flat, Line, Subject } from "./subject.js";

export interface Composition {
  context: Context;
  /** What the picture shows, in words. */
  summary: string;
  notes: string[];
  /** The place and value at a pixel, in words, or nothing. */
  read(x: number, y: number): string;
}

/** What the title, rulers and colour bar take of the room, in the picture's pixels. */
const AROUND = {
  line: { width: 200, height: 150 },
  flat: { width: 340, height: 180 },
  solid: { width: 440, height: 190 },
};
const LEAST_SIDE = 160;
/** Larger panels would only slow the run down. */
const LARGEST = { width: 1800, height: 1100 };

export function compose(layers: Layers, view: View, room: Size, scales: ScaleChooser): Composition {
  const layer = layers.get(view.key)!;
  const field = componentOf(layer.fields[0], view.component);
  const sets = view.sets.flatMap((set) => (layers.get(setKey(set)) as ParticleFrame | undefined) ?? []);
  const subject = subjectOf(layer, field, sets, view, scales);
  const notes: string[] = [];
  const noteIfApart = (what: string, { step }: Layer): void => {
    if (step !== layer.step)
      notes.push(`${what} are of step ${step}, and the colours of step ${layer.step}.`);
  };
  for (const set of sets) noteIfApart(`The particles of ${set.name}`, set);

  const quantity = field
    ? { name: quantityName(layer.axes, field), unit: field.unit }
    : { name: "id", unit: "" };
  const figure: Required<Figure> = {
    frame: { ...layer, axes: subject.axes },
    name: ["ids" in layer && layer.name, field?.name].filter(Boolean).join("."),
    quantity,
    scale: chosenScale(subject, view, notes),
  };
  const coloured = field ? figure : { ...figure, quantity: undefined };
  const [width, height] = (["width", "height"] as const).map((side) =>
    Math.floor(Math.max(LEAST_SIDE, Math.min(LARGEST[side], room[side] - AROUND[subject.shape][side]))),
  );
  const { min, max } = subject.scale;
  const range = field
    ? `${quantity.name} from ${withUnit(min, field.unit)} to ${withUnit(max, field.unit)}`
    : `${subject.values.length} particles`;
  const summary = layer.step ? `${range}, at step ${layer.step}` : range;
  if (subject.shape === "solid" && view.arrows && (view.arrows !== view.key || view.component))
    notes.push("Here, only a vector that is shown whole has arrows.");
  if (subject.shape === "solid")
    return {
      context: drawOblique(coloured, subject.paint, { width, height }),
      summary,
      notes,
      read: () => "",
    };

  let panel: Box;
  const read = (x: number, y: number): string => describePoint(subject, panel, quantity, x, y);
  if (subject.shape === "line") {
    const context = drawPlot(
      figure,
      (context, box, range) => clipped(context, (panel = box), () => subject.paint(context, box, range)),
      { width, height: Math.min(height, Math.ceil(0.65 * width)) },
    );
    return { context, summary, notes, read };
  }

  const vectors = view.arrows === undefined ? undefined : layers.get(view.arrows);
  const arrows = vectors && subjectOf(vectors, vectors.fields[0], [], view, new ScaleChooser());
  const size = { width, height, leastShare: TRUE_TO_SCALE.leastShare };
  const context = drawMap(
    coloured,
    [{ across: 0, up: 1, cut: subject.cut }],
    size,
    (context, box, _, colouring) => {
      subject.paint(context, (panel = box), colouring);
      if (!("ids" in layer)) for (const set of sets) paintOver(context, box, set, view);
      if (arrows?.shape !== "flat" || !(arrows.scale.max > 0)) return;
      arrows.paintArrows(context, box);
      const [{ name, unit }] = vectors!.fields;
      notes.unshift(`Arrows: ${name}, up to ${withUnit(Number(arrows.scale.max.toPrecision(3)), unit)}.`);
      noteIfApart("The arrows", vectors!);
    },
  );
  return { context, summary, notes, read };
}

function subjectOf(
  layer: Layer,
  field: Field | undefined,
  sets: ParticleFrame[],
  view: View,
  scales: ScaleChooser,
): Subject {
  if ("ids" in layer) return onParticles(layer, field, sets, view, scales);
  return "order" in layer
    ? (layer.adaptive ? onLeaves : inCells)(layer, field!, view, scales)
    : onGrid(layer.axes, field as FrameField, view, scales);
}

function componentOf(field: Field | undefined, name: string): Field | undefined {
  const values = name && field?.components.find((each) => each.name === name)?.values;
  if (!field || !values) return field;
  return { ...field, name: `${field.name}.${name}`, kind: "scalar", components: [{ name: "", values }] };
}

/** A curve may leave a range that the user has fixed. */
function clipped(context: Context, { left, top, width, height }: Box, paint: () => void): void {
  context.save();
  context.beginPath();
  context.rect(left, top, width, height);
  context.clip();
  paint();
  context.restore();
}

function describePoint(
  subject: Line | Flat,
  { left, top, width, height }: Box,
  quantity: Required<Figure>["quantity"],
  x: number,
  y: number,
): string {
  const fractions = [(x - left) / width, 1 - (y - top) / height];
  const reading = fractions.every((fraction) => fraction >= 0 && fraction <= 1) && subject.read(fractions);
  if (!reading) return "";
  const cut = subject.shape === "flat" && subject.cut ? [subject.cut] : [];
  const places = [...subject.axes.map((axis, index) => ({ axis, position: reading.position[index] })), ...cut]
    .map(({ axis, position }) => `${axis.name} = ${withUnit(position / axis.unit.factor, axis.unit.label)}`)
    .sort();
  return `${quantity.name} = ${withUnit(reading.value, quantity.unit)} at ${places.join(", ")}`;
}
