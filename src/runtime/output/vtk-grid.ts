// One frame as a VTK XML file: an image if all its axes are even, a rectilinear grid if not, and cells if it is curved.

import type { Spooled } from "../frames/frames.js";
import type { Frame, FrameAxis, FrameField } from "../frames/observer.js";
import { boxFrom, shapeOf, type Box } from "../partition/boxes.js";
import { pointsIn } from "../support/arrays.js";
import { axesWithin } from "./grid.js";
import { element, fieldData, scalar, VtkFile, type Outline } from "./vtk-file.js";
import { writeCurvedGrid } from "./vtu-curved.js";

export const gridExtension = ({ axes, curved }: Pick<Frame, "axes" | "curved">): string =>
  curved ? "vtu" : axes.some(({ nodes }) => nodes) ? "vtr" : "vti";

export const allCells = (axes: FrameAxis[]): Box => boxFrom(axes.map(({ cells }) => cells));

/** VTK counts the nodes around a box of cells. */
export const extentOf = (cells: Box): string =>
  inThreeDimensions(
    cells.map(([first, last]) => `${first} ${last + 1}`),
    "0 0",
  ).join(" ");

/** The values are those of `cells`. The outline is that of the whole grid. */
export function writeGrid(path: string, frame: Spooled<Frame>, cells = allCells(frame.axes)): Outline {
  if (frame.curved) return writeCurvedGrid(path, frame, cells);
  const { axes, fields, time } = frame;
  const file = new VtkFile();
  const valuesAt = (place: FrameField["place"], tag: "PointData" | "CellData"): string[] => {
    const tuples = pointsIn(shapeOf(cells).map((count) => count + Number(place === "nodes")));
    return file.attributes(
      tag,
      fields.filter((field) => field.place === place),
      tuples,
    );
  };
  const piece = [...valuesAt("nodes", "PointData"), ...valuesAt("centres", "CellData")];
  const isEven = gridExtension(frame) === "vti";
  if (!isEven) {
    const coordinates = inThreeDimensions(
      axesWithin(axes, cells).map(({ nodes }) => nodes!),
      Float64Array.of(0),
    );
    const arrays = coordinates.map((values, axis) => file.append(scalar("xyz"[axis], values), values.length));
    piece.push(...file.declare("Coordinates", arrays));
  }
  const attributesOver = (box: Box): string =>
    ` WholeExtent="${extentOf(box)}"${isEven ? placing(axes) : ""}`;
  const outline = file.write(path, isEven ? "ImageData" : "RectilinearGrid", {
    attributes: attributesOver(cells),
    notes: fieldData({ TimeValue: time }, fields),
    piece: element("Piece", ` Extent="${extentOf(cells)}"`, piece),
  });
  return { ...outline, attributes: attributesOver(allCells(axes)) };
}

function placing(axes: FrameAxis[]): string {
  const steps = axes.map((axis) => (axis.max - axis.min) / axis.cells);
  const starts = axes.map((axis) => axis.min);
  return ` Origin="${inThreeDimensions(starts, 0).join(" ")}" Spacing="${inThreeDimensions(steps, steps[0]).join(" ")}"`;
}

function inThreeDimensions<T>(values: T[], filler: T): T[] {
  return [...values, filler, filler].slice(0, 3);
}
