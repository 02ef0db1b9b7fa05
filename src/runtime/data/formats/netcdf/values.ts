// The stored numbers of a variable as values: unpacked, in SI, and NaN where missing (CF conventions, 2.5.1 and 8.1).
import { pointsIn } from "../../../support/arrays.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import { requireFewPoints } from "../../reading/limits.js";
import { numbersOf, textOf, type NumberType, type Variable } from "./dataset.js";

/** What the library leaves where nothing was written. Bytes have too few values to spare one. */
const DEFAULT_FILLS: Partial<Record<NumberType, number>> = {
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  int64: Number(-9223372036854775806n),
  uint64: Number(18446744073709551614n),
  float32: 9.969209968386869e36,
  float64: 9.969209968386869e36,
};

/** `picked` gives the index along each dimension that is not read whole. The result is in the file's unit. */
export function valuesOf(
  file: DataFile,
  variable: Variable,
  picked: Map<string, number>,
  missing?: number,
): Float64Array {
  const { name, type, shape, dimensions } = variable;
  if (!type) throw file.error(`${quoted(name)} does not hold numbers`);
  const indices = dimensions.map((dimension) => picked.get(dimension));
  if (shape.some((length, i) => length <= (indices[i] ?? 0)))
    throw file.error(`${quoted(name)} holds no values`);
  requireFewPoints(file, pointsIn(shape.filter((_, i) => indices[i] === undefined)));

  const [scale = 1] = numbersOf(variable, "scale_factor");
  const [offset = 0] = numbersOf(variable, "add_offset");
  if (!Number.isFinite(scale + offset) || scale === 0)
    throw file.error(`${quoted(name)} has a \`scale_factor\` of ${scale} and an \`add_offset\` of ${offset}`);
  const isPacked = scale !== 1 || offset !== 0;

  const isUnsigned = type.startsWith("int") && textOf(variable, "_Unsigned")?.toLowerCase() === "true";
  const wrap = isUnsigned ? 2 ** Number(type.slice(3)) : 0;
  // An attribute may have a wider type than its variable.
  const asStored = (value: number): number =>
    type === "float32" ? Math.fround(value) : value < 0 ? value + wrap : value;
  const [fill = DEFAULT_FILLS[type] ?? NaN] = numbersOf(variable, "_FillValue");
  const marks = [fill, ...numbersOf(variable, "missing_value"), missing ?? NaN].map(asStored);
  const [least, most] = validRange(variable, isPacked).map(asStored);

  const values = variable.read(indices);
  for (let i = 0; i < values.length; i++) {
    const stored = values[i] < 0 ? values[i] + wrap : values[i];
    const value = isPacked ? stored * scale + offset : stored;
    const isValid = stored >= least && stored <= most && Number.isFinite(value);
    values[i] = isValid && value !== missing && !marks.includes(stored) ? value : NaN;
  }
  return values;
}

function validRange(variable: Variable, isPacked: boolean): number[] {
  // On an axis the range describes, and is often a little off.
  if (variable.dimensions[0] === variable.name) return [-Infinity, Infinity];
  const limits = (name: string): number[] => {
    const attribute = variable.attributes.get(name);
    // Against the conventions, some files give the range of the unpacked values, in their type.
    return typeof attribute === "object" && (!isPacked || attribute.type === variable.type)
      ? attribute.values
      : [];
  };
  const [least = limits("valid_min").at(0), most = limits("valid_max").at(0)] = limits("valid_range");
  return [least ?? -Infinity, most ?? Infinity];
}
