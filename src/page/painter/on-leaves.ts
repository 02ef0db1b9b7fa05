// A field on a quadtree as a subject.
import type { CellFrame } from "../../runtime/frames/observer.js";
import { drawPointArrows } from "../../runtime/output/picture/arrows.js";
import { paintSheet } from "../../runtime/output/picture/cells.js";
import { outline, sampleLeaves } from "../../runtime/output/picture/leaves.js";
import type { Field } from "../../runtime/output/picture/plane.js";
import type { ScaleChooser } from "../../runtime/output/picture/value-scale.js";
import type { View } from "../messages.js";
import type { Reading, Subject } from "./subject.js";

export function onLeaves(frame: CellFrame, field: Field, view: View, scales: ScaleChooser): Subject {
  const { samples, table } = sampleLeaves(frame, field);
  const scale = scales.choose(field, [table]);
  return {
    ...{ axes: frame.axes, scale, values: table.values },
    shape: "flat",
    read: (fractions) => atCentre(frame, table.values, fractions),
    paint(context, box, colouring) {
      paintSheet(context, box, samples, colouring);
      if (view.mesh) outline(context, box, frame);
    },
    paintArrows: (context, box) => drawPointArrows(context, box, samples, field, scale.max),
  };
}

/** Of the leaf that holds the place. */
function atCentre(
  { axes, positions }: CellFrame,
  values: ArrayLike<number>,
  fractions: number[],
): Reading | undefined {
  const place = axes.map(({ min, max }, axis) => min + fractions[axis] * (max - min));
  for (let at = 0; at < values.length; at += 4) {
    if (!positions.every((along, axis) => along[at] <= place[axis] && place[axis] <= along[at + 3])) continue;
    return {
      position: positions.map((along) => (along[at] + along[at + 3]) / 2),
      value: (values[at] + values[at + 1] + values[at + 2] + values[at + 3]) / 4,
    };
  }
  return undefined;
}
