// A field with one value for each cell or node, as a subject.
import type { FrameAxis, FrameField } from "../../runtime/frames/observer.js";
import { fractionAt, indexAt, valueCount } from "../../runtime/output/grid.js";
import { drawGridArrows } from "../../runtime/output/picture/arrows.js";
import { paintFaces, type Samples } from "../../runtime/output/picture/cells.js";
import { drawCurve } from "../../runtime/output/picture/line-plot.js";
import { extractPlane, pointTable, type Plane } from "../../runtime/output/picture/plane.js";
import { drawRaster } from "../../runtime/output/picture/raster.js";
import type { ScaleChooser } from "../../runtime/output/picture/value-scale.js";
import type { View } from "../messages.js";
import { axesAlong, type Reading, type Subject } from "./subject.js";

export function onGrid(axes: FrameAxis[], field: FrameField, view: View, scales: ScaleChooser): Subject {
  const planeAcross = (normal: number): Plane => {
    const [across, up] = axesAlong(normal);
    const layer = axes[normal] && Math.min(view.cuts[normal], valueCount(axes[normal], field.place) - 1);
    return extractPlane(axes, field, across, up, layer);
  };
  if (axes.length === 3 && view.slice === "box") {
    const planes = [0, 1, 2].map(planeAcross);
    const [samples, scale] = [crossingSheets(axes, field, planes), scales.choose(field, planes)];
    const longest = view.arrows === view.key && field.kind === "vector" ? scale.max : undefined;
    return {
      ...{ shape: "solid", axes, scale, values: samples.values },
      paint: (context, box, projection, colouring) =>
        paintFaces(context, box, samples, projection, colouring, longest),
    };
  }

  const plane = planeAcross(axes.length === 3 ? Number(view.slice) : 2);
  const { values, cut } = plane;
  const shown = [plane.across, plane.up].flatMap((axis) => axes[axis] ?? []);
  const read = ([x, y]: number[]): Reading => {
    const [column, row] = [indexAt(plane.columnEdges, x), indexAt(plane.rowEdges, y)];
    const position = shown.map((axis, index) => positionAt(axis, field, index ? row : column));
    return { position, value: values[row * plane.columns + column] };
  };
  const scale = scales.choose(field, [plane]);
  const common = { axes: shown, scale, values, read };
  if (axes.length === 1) {
    const fractionOf = (index: number): number => fractionAt(axes[0], field.place, index);
    return {
      ...common,
      shape: "line",
      paint: (context, box, range) => drawCurve(context, box, fractionOf, values, range),
    };
  }
  return {
    ...common,
    shape: "flat",
    cut,
    paint: (context, box, colouring) => drawRaster(context, box, plane, colouring),
    paintArrows: (context, box) => drawGridArrows(context, box, axes, field, plane, scale.max),
  };
}

function positionAt(axis: FrameAxis, { place }: FrameField, index: number): number {
  return axis.min + fractionAt(axis, place, index) * (axis.max - axis.min);
}

/** The outermost values move out to the walls, so that each sheet fills the box. */
function crossingSheets(axes: FrameAxis[], whole: FrameField, planes: Plane[]): Samples {
  const places = axes.map((axis) => {
    const count = valueCount(axis, whole.place);
    const inner = Array.from({ length: Math.max(0, count - 2) }, (_, index) =>
      positionAt(axis, whole, index + 1),
    );
    return [axis.min, ...inner, axis.max];
  });
  const [indices, positions]: [number[], number[][]] = [[], [[], [], []]];
  const patches = planes.map(
    ({ across, up, columns, rows, indexOf, cut }, normal): Samples["patches"][number] => {
      const start = indices.length;
      places[up].forEach((height, row) =>
        places[across].forEach((distance, column) => {
          indices.push(indexOf(Math.min(column, columns - 1), Math.min(row, rows - 1)));
          positions[across].push(distance);
          positions[up].push(height);
          positions[normal].push(cut!.position);
        }),
      );
      const perCell: [number, number] = [places[across].length, places[up].length];
      return { start, columns: perCell[0], rows: perCell[1], perCell };
    },
  );
  const components = whole.components.map(({ name, values }) => ({
    name,
    values: Float64Array.from(indices, (index) => values[index]),
  }));
  const field = { ...whole, components };
  const { values } = pointTable(axes, field, indices.length);
  return { axes, field, patches, values, positions: positions.map((along) => Float64Array.from(along)) };
}
