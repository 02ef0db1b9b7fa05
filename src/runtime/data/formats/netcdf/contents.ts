// What a model asks of a NetCDF file: a grid if each coordinate has a dimension of its own, or else points.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { listed, quoted, type DataFile } from "../../reading/data-file.js";
import { frameIndex, requireNoFrame } from "../../reading/frames.js";
import { arranged, risingAxes, stridesOf, type Contents, type StoredAxis } from "../../reading/grids.js";
import { refuseMarks } from "../../reading/marks.js";
import { toSI } from "../../reading/units.js";
import { baseName, numbersOf, textOf, type Dataset, type Variable } from "./dataset.js";
import { withGmt3Unfolded } from "./gmt3.js";
import { checkMeaning } from "./meaning.js";
import { valuesOf } from "./values.js";
import { coordinateVariable, valueVariable } from "./variables.js";

export function readDataset(file: DataFile, whole: Dataset): Contents {
  const { request } = file;
  const dataset = withGmt3Unfolded(file, whole);
  const values = request.values.map((column) => valueVariable(file, column, dataset.variables));
  const widest = values.toSorted((a, b) => b.dimensions.length - a.dimensions.length).at(0);
  const coordinates = request.coordinates.map((column) =>
    coordinateVariable(file, column, dataset.variables, widest),
  );
  requireDistinct(file, coordinates, values);

  const spanned = spannedDimensions(file, coordinates, values);
  const picked = pickFrame(file, [...coordinates, ...values], spanned);
  const lengths = spanned.map((dimension) => lengthAlong(coordinates, dimension));
  for (const variable of values)
    if (
      spanned.some(
        (dimension, i) =>
          variable.dimensions.filter((each) => each === dimension).length !== 1 ||
          lengthAlong([variable], dimension) !== lengths[i],
      )
    )
      throw file.error(
        `${quoted(variable.name)} does not have one value at each place along ${listed(spanned)}`,
        "read it in a declaration of its own",
      );

  const read = (variable: Variable, column: ColumnRequest, missing?: number): Float64Array => {
    checkMeaning(file, column, variable);
    return valuesOf(file, variable, picked, missing);
  };
  const stored = values.map((variable, i) => {
    const raw = read(variable, request.values[i], request.options.missing);
    refuseMarks(file, request.values[i].name, raw);
    return toSI(raw, request.values[i].unit);
  });
  const positions = coordinates.map((variable, i) => {
    const raw = read(variable, request.coordinates[i]);
    const gap = raw.findIndex(Number.isNaN);
    if (gap >= 0) throw file.error(`the coordinate ${quoted(variable.name)} is missing at index ${gap}`);
    return toSI(asWritten(variable, raw), request.coordinates[i].unit);
  });
  const stridesIn = ({ dimensions, shape }: Variable): number[] => {
    const strides = stridesOf(
      shape.map((length, i) => (picked.has(dimensions[i]) ? 1 : length)).reverse(),
    ).reverse();
    return spanned.map((dimension) => strides[dimensions.indexOf(dimension)]);
  };

  const isGrid =
    spanned.length === coordinates.length && coordinates.every(({ dimensions }) => dimensions.length === 1);
  const disorder = positions.map(firstOutOfOrder);
  if (isGrid && disorder.every((index) => index < 0)) {
    const axes = coordinates.map((variable, i): StoredAxis => {
      const edges = edgesOf(file, dataset, variable, widest, positions[i], request.coordinates[i]);
      return { positions: positions[i], edges };
    });
    const arrays = stored.map((array, i) => arranged(array, axes, stridesIn(values[i])));
    return { file: file.path, ...risingAxes(axes), values: arrays };
  }
  if (isGrid && coordinates.length > 1) {
    const i = disorder.findIndex((index) => index >= 0);
    throw file.error(
      `the coordinate ${quoted(coordinates[i].name)} repeats or turns back at index ${disorder[i]}`,
    );
  }
  const indexAxes = lengths.map((length) => ({ positions: new Float64Array(length) }));
  return {
    file: file.path,
    coordinates: positions.map((array, i) => arranged(array, indexAxes, stridesIn(coordinates[i]))),
    values: stored.map((array, i) => arranged(array, indexAxes, stridesIn(values[i]))),
  };
}

function requireDistinct(file: DataFile, coordinates: Variable[], values: Variable[]): void {
  const columns = [...file.request.coordinates, ...file.request.values];
  for (const [i, variable] of [...coordinates, ...values].entries()) {
    const first = [...coordinates, ...values].indexOf(variable);
    if (first < i && (i < coordinates.length || (!columns[i].source && !columns[first].source)))
      throw file.error(
        `\`${columns[first].name}\` and \`${columns[i].name}\` both match the variable ${quoted(variable.name)}`,
        'name the variable of each, as in `= "name"`',
      );
  }
}

/** For a grid, in the order of the coordinates. For points, the fastest first. */
function spannedDimensions(file: DataFile, coordinates: Variable[], values: Variable[]): string[] {
  const all = coordinates.flatMap(({ dimensions }) => dimensions);
  const distinct = [...new Set(all)];
  if (all.length === coordinates.length && distinct.length === all.length) return distinct;
  if (
    coordinates.every(
      ({ dimensions }) =>
        dimensions.length === distinct.length && new Set(dimensions).size === distinct.length,
    )
  )
    return distinct.reverse();
  throw file.error(
    `the coordinates ${listed(coordinates.map(({ name }) => name))} make neither a grid nor a list of points${values.length ? ` for ${quoted(values[0].name)}` : ""}`,
    "each needs a dimension of its own, or all need the same dimensions",
  );
}

function lengthAlong(variables: Variable[], dimension: string): number {
  const { shape, dimensions } = variables.find((each) => each.dimensions.includes(dimension))!;
  return shape[dimensions.indexOf(dimension)];
}

/** The index along each dimension that no coordinate spans. */
function pickFrame(file: DataFile, variables: Variable[], spanned: string[]): Map<string, number> {
  const spare = [...new Set(variables.flatMap(({ dimensions }) => dimensions))].filter(
    (each) => !spanned.includes(each),
  );
  const long = spare.filter((dimension) => lengthAlong(variables, dimension) > 1);
  const { frame } = file.request.options;
  if (long.length > 1)
    throw file.error(
      `the values also vary along ${listed(long)}`,
      "declare a coordinate for each, or for all but one, and choose along that with `frame: 0`",
    );
  if (long.length && frame === undefined)
    throw file.error(
      `the values also vary along ${quoted(long[0])}, which has ${lengthAlong(variables, long[0])} entries`,
      "declare it as a coordinate, or choose one entry: `frame: 0` is the first and `frame: -1` the last",
    );
  const picked = new Map(spare.map((dimension) => [dimension, 0]));
  const along = long.at(0) ?? spare.at(0);
  if (along === undefined) requireNoFrame(file);
  else if (frame !== undefined)
    picked.set(along, frameIndex(file, frame, lengthAlong(variables, along), quoted(along)));
  return picked;
}

/** In single precision 0.1 is 0.10000000149, which would leave a grid that starts at 0.1 uncovered. */
function asWritten({ type, dimensions }: Variable, positions: Float64Array): Float64Array {
  if (type !== "float32" || dimensions.length > 1) return positions;
  return positions.map((value) => {
    const short = Number(value.toPrecision(7));
    return Math.fround(short) === value ? short : value;
  });
}

function firstOutOfOrder(positions: Float64Array): number {
  const sign = Math.sign(positions[1] - positions[0]);
  return positions.findIndex((value, i) => i > 0 && sign * (value - positions[i - 1]) <= 0);
}

/** From CF's `bounds`, or from GMT's mark of pixel registration. */
function edgesOf(
  file: DataFile,
  dataset: Dataset,
  coordinate: Variable,
  value: Variable | undefined,
  positions: Float64Array,
  { unit }: ColumnRequest,
): [number, number] | undefined {
  const bounds = dataset.variables.find(
    ({ name, dimensions }) =>
      baseName(name) === textOf(coordinate, "bounds") && dimensions[0] === coordinate.dimensions[0],
  );
  if (bounds) {
    const edges = toSI(
      asWritten({ ...bounds, dimensions: [] }, valuesOf(file, bounds, new Map())),
      unit,
    ).sort();
    return edges.some(Number.isNaN) ? undefined : [edges[0], edges[edges.length - 1]];
  }
  const isPixels = [dataset, value ?? dataset].some((holder) => numbersOf(holder, "node_offset")[0] === 1);
  // In a cube, only the last two dimensions have pixels.
  const isLayered = value !== undefined && !value.dimensions.slice(-2).includes(coordinate.dimensions[0]);
  const last = positions.length - 1;
  if (!isPixels || isLayered || last === 0) return undefined;
  const half = (positions[last] - positions[0]) / last / 2;
  return [positions[0] - half, positions[last] + half];
}
