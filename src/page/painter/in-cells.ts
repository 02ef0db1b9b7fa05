// A field that varies within cells, or lies on a mapped grid, as a subject.
import type { CellFrame } from "../../runtime/frames/observer.js";
import { drawPointArrows } from "../../runtime/output/picture/arrows.js";
import { paintCurve, paintFaces, paintSheet, sampleCells } from "../../runtime/output/picture/cells.js";
import type { Field } from "../../runtime/output/picture/plane.js";
import { indexAlong, sheetsOf, type Sheet } from "../../runtime/output/picture/sheets.js";
import { extremes, type ScaleChooser } from "../../runtime/output/picture/value-scale.js";
import type { View } from "../messages.js";
import { axesAlong, flattened, nearestOf, type Flat, type Reading, type Subject } from "./subject.js";

export function inCells(frame: CellFrame, field: Field, view: View, scales: ScaleChooser): Subject {
  const normal = frame.axes.length === 3 && view.slice !== "box" ? view.slice : undefined;
  const sheets = normal === undefined ? sheetsOf(frame) : [sheetAcross(frame, normal, view.cuts[normal])];
  const dimension = normal === undefined ? frame.axes.length : 2;
  const { samples: sampled, scale } = sampleCells(frame, field, sheets, scales, dimension);
  const { values } = sampled;
  const cut = normal === undefined ? undefined : planeOf(frame, normal, sampled.positions[normal]);

  // A slice that the map has bent is shown where it lies in the whole.
  if (frame.axes.length === 3 && !cut) {
    const axes = frame.axes.map((axis, index) => {
      const { min, max } = extremes([{ values: frame.positions[index] }]);
      return {
        ...axis,
        min: Math.min(min, sampled.axes[index].min),
        max: Math.max(max, sampled.axes[index].max),
      };
    });
    const longest = view.arrows === view.key && field.kind === "vector" ? scale.max : undefined;
    return {
      ...{ shape: "solid", axes, scale, values },
      paint: (context, box, projection, colouring) =>
        paintFaces(context, box, { ...sampled, axes }, projection, colouring, longest),
    };
  }
  const samples = normal === undefined ? sampled : flattened(sampled, normal);
  const read = (fractions: number[]): Reading | undefined => nearestOf(samples, fractions);
  const common = { axes: samples.axes, scale, values, read };
  if (frame.axes.length === 1)
    return {
      ...common,
      shape: "line",
      paint: (context, box, range) => paintCurve(context, box, samples, range),
    };
  return {
    ...common,
    shape: "flat",
    cut,
    paint: (context, box, colouring) => paintSheet(context, box, samples, colouring),
    paintArrows: (context, box) => drawPointArrows(context, box, samples, samples.field, scale.max),
  };
}

/** The faces of the cells at one node of an axis. */
function sheetAcross(frame: CellFrame, normal: number, node: number): Sheet {
  const [across, up] = axesAlong(normal).map((axis) => ({ axis, first: 0, count: frame.axes[axis].cells }));
  const cell = Math.min(node, frame.axes[normal].cells - 1);
  return { across, up, offset: indexAlong(frame, normal, cell, node > cell ? frame.order : 0) };
}

/** Undefined unless the sheet is flat. */
function planeOf(frame: CellFrame, normal: number, places: Float64Array): Flat["cut"] {
  const axis = frame.axes[normal];
  const { min, max } = extremes([{ values: places }]);
  return max - min < 1e-5 * (axis.max - axis.min) ? { axis, position: (min + max) / 2 } : undefined;
}
