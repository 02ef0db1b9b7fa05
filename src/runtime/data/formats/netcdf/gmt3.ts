// The grids of GMT 3: the ranges of the axes, and one long list of values that starts in the north-west.
import type { DataFile } from "../../reading/data-file.js";
import { requireFewPoints } from "../../reading/limits.js";
import { numbersOf, textOf, type Attributes, type Dataset, type Variable } from "./dataset.js";

/** Such a grid as later versions of GMT lay it out, with the variables `x`, `y` and `z`. Any other dataset stays. */
export function withGmt3Unfolded(file: DataFile, dataset: Dataset): Dataset {
  const [xRange, yRange, dimension, z, zRange] = ["x_range", "y_range", "dimension", "z", "z_range"].map(
    (name) => dataset.variables.find((each) => each.name === name),
  );
  if (!xRange || !yRange || !dimension || z?.shape.length !== 1) return dataset;

  const pairIn = ({ name, shape, read }: Variable): number[] => {
    if (shape.join() !== "2") throw file.error(`\`${name}\` of this GMT 3 grid does not hold two numbers`);
    return [...read([undefined])];
  };
  const [columns, rows] = pairIn(dimension);
  if (
    ![columns, rows].every((count) => Number.isInteger(count) && count > 0) ||
    columns * rows !== z.shape[0]
  )
    throw file.error(`this GMT 3 grid has ${z.shape[0]} values, but says ${rows} rows of ${columns}`);
  requireFewPoints(file, columns * rows);

  const isPixels = [z, dataset].some((holder) => numbersOf(holder, "node_offset")[0] === 1);
  const axisOf = (name: "x" | "y", range: Variable, count: number): Variable => {
    const [low, high] = pairIn(range);
    if (!Number.isFinite(high - low) || high < low || (high === low && count > 1))
      throw file.error(`\`${range.name}\` of this GMT 3 grid runs from ${low} to ${high}`);
    const step = (high - low) / (isPixels ? count : count - 1 || 1);
    const read = (): Float64Array => {
      const positions = new Float64Array(count).map((_, i) => low + (isPixels ? i + 0.5 : i) * step);
      return name === "y" ? positions.reverse() : positions;
    };
    return { name, dimensions: [name], shape: [count], type: "float64", attributes: labelsOf(range), read };
  };
  const values: Variable = {
    ...z,
    dimensions: ["y", "x"],
    shape: [rows, columns],
    attributes: new Map([...labelsOf(zRange), ...z.attributes]),
    read: () => z.read([undefined]),
  };
  return { ...dataset, variables: [axisOf("x", xRange, columns), axisOf("y", yRange, rows), values] };
}

/** The `units` of a range is free text: `km`, `Topography [m]`, or by default only the name of the axis. */
function labelsOf(range: Variable | undefined): Attributes {
  const text = range && textOf(range, "units");
  return new Map(text && !/^[xyz]$/.test(text) ? ["units", "long_name"].map((name) => [name, text]) : []);
}
