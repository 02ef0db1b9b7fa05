// geoc's own output: a series, or one frame of a grid, of cells or of particles. Positions there are in SI.
import { dirname, isAbsolute, join } from "node:path";
import type { DataLattice } from "../../../../contract/data-request.js";
import { plural } from "../../../../contract/format.js";
import { pointsIn } from "../../../support/arrays.js";
import { decodeText } from "../../../support/decode.js";
import { readBytes, readHead } from "../../reading/bytes.js";
import { DataFile, listed, quoted } from "../../reading/data-file.js";
import { frameIndex, requireNoFrame } from "../../reading/frames.js";
import { arranged, risingAxes, stridesOf } from "../../reading/grids.js";
import type { Contents, Points, StoredAxis } from "../../reading/grids.js";
import { LIMITS, requireFewPoints } from "../../reading/limits.js";
import { wantedName } from "../../reading/names.js";
import { findComponent, readComponent } from "./fields.js";
import { damaged, VtkFrame, type StoredFrame } from "./frame.js";
import { PiecedFrame } from "./pieces.js";
import { parseVtkXml, within } from "./xml.js";

const AXES = ["x", "y", "z"];
/** Cells that meet work out the value there separately, perhaps in single precision. */
const ROUNDING = 1e-5;

export function readOutput(named: DataFile): Contents {
  const isSeries = /<VTKFile[^>]*type="Collection"/.test(decodeText(readHead(named).head));
  if (!isSeries) requireNoFrame(named);
  const file = isSeries ? frameOfSeries(named) : named;
  const isInPieces = /<VTKFile[^>]*type="P(?!olyData)/.test(decodeText(readHead(file).head));
  const frame = isInPieces ? new PiecedFrame(file) : new VtkFrame(file, readBytes(file));
  return ["ImageData", "RectilinearGrid"].includes(frame.kind) ? gridOf(frame) : pointsOf(frame);
}

function frameOfSeries(series: DataFile): DataFile {
  const index = parseVtkXml(series, decodeText(readBytes(series, LIMITS.textBytes)));
  const frames = within(index, "Collection", "DataSet");
  const { frame = -1 } = series.request.options;
  const { file = "" } = frames[frameIndex(series, frame, frames.length, "the series")].attributes;
  return new DataFile(series.request, isAbsolute(file) ? file : join(dirname(series.path), file));
}

/** The axis of the file for each coordinate. The file varies along `needed`, and has positions along `known`. */
function axisOrder(file: DataFile, needed: number, known = needed): number[] {
  const { coordinates } = file.request;
  const names = AXES.slice(0, known);
  if (coordinates.length < needed || coordinates.length > known)
    throw file.error(
      `the frame has ${plural(Math.max(1, needed), "coordinate")}, but the model declares ${coordinates.length}`,
    );
  const order = coordinates.map((column) => {
    const name = wantedName(column) ?? AXES[Number(column.source) - 1] ?? `${column.source}`;
    if (names.includes(name.toLowerCase())) return names.indexOf(name.toLowerCase());
    throw file.error(
      `there is no coordinate ${quoted(name)}`,
      `say which of ${listed(names)} is \`${column.name}\`, as in \`= "x"\``,
    );
  });
  const absent = AXES.find((_, axis) => axis < needed && !order.includes(axis));
  if (absent) throw file.error(`the frame varies along \`${absent}\`, which the model does not declare`);
  return order;
}

function gridOf(frame: StoredFrame): DataLattice {
  const { file } = frame;
  const { values } = file.request;
  const saved = values.map((column) => findComponent(frame, column));
  const inCells = saved.at(0)?.inCells ?? true;
  const stray = saved.find((each) => each.inCells !== inCells);
  if (stray) {
    const [centred, nodal] = inCells ? [saved[0], stray] : [stray, saved[0]];
    throw file.error(
      `${quoted(centred.name)} was saved at the centres of cells, and ${quoted(nodal.name)} at nodes`,
      "read them in two declarations",
    );
  }
  const stored = nodesOf(frame).map((nodes): StoredAxis => {
    const positions = inCells ? nodes.subarray(1).map((node, i) => (nodes[i] + node) / 2) : nodes;
    return { positions, edges: [nodes[0], nodes[nodes.length - 1]] };
  });
  const lengths = stored.map(({ positions }) => positions.length);
  const order = axisOrder(file, stored.length);
  const [axes, strides] = [order.map((axis) => stored[axis]), order.map((axis) => stridesOf(lengths)[axis])];
  return {
    file: file.path,
    ...risingAxes(axes),
    values: saved.map((each, i) =>
      arranged(readComponent(frame, each, values[i], pointsIn(lengths)), axes, strides),
    ),
  };
}

function nodesOf(frame: StoredFrame): Float64Array[] {
  const extent = frame.numbers("WholeExtent", 6);
  const counts = [extent[1], extent[3], extent[5]].filter((count) => count !== 0);
  if (extent[0] || extent[2] || extent[4])
    throw frame.file.error(
      "this is one rank's piece of a frame",
      "name the `.pvd` series, or the frame's index",
    );
  if (!counts.length || !counts.every((count) => Number.isInteger(count) && count > 0))
    throw damaged(frame, "WholeExtent");
  requireFewPoints(frame.file, pointsIn(counts));
  return counts.map((count, axis) => {
    let nodes: Float64Array;
    if (frame.kind === "ImageData") {
      const [origin, spacing] = ["Origin", "Spacing"].map((name) => frame.numbers(name, 3)[axis]);
      nodes = new Float64Array(count + 1).map((_, i) => origin + i * spacing);
    } else nodes = frame.read(frame.arrays("Coordinates")[axis], count + 1);
    if (!nodes.every((node, i) => i === 0 || node > nodes[i - 1])) throw damaged(frame, AXES[axis]);
    return nodes;
  });
}

function pointsOf(frame: StoredFrame): Points {
  const { file } = frame;
  // Of the frames that list their points, only a curved grid's have values in cells.
  if (frame.arrays("CellData").length)
    throw file.error(
      "this is a frame of a curved grid, which `data` cannot read",
      "its cells form no lattice in x, y and z; go on from a checkpoint, or bring a table in the grid's own coordinates",
    );
  const count = frame.points;
  if (count === 0) throw file.error("the frame holds no points");
  const positions = AXES.map((_, axis) => frame.read(frame.arrays("Points")[0], count, axis));
  if (!positions.every((along) => along.every(Number.isFinite))) throw damaged(frame, "Points");
  // An axis that the model did not have is stored as zeros.
  const needed = positions.findLastIndex((along) => along.some((position) => position !== 0)) + 1;
  return {
    file: file.path,
    coordinates: axisOrder(file, needed, AXES.length).map((axis) => positions[axis]),
    values: file.request.values.map((column) =>
      readComponent(frame, findComponent(frame, column), column, count),
    ),
    rounding: ROUNDING,
  };
}
