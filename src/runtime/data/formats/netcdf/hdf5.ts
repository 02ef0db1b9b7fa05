// NetCDF-4, which is HDF5 with a dimension scale for each dimension.
import { resolve } from "node:path";
import type { Dataset, File, Group, Metadata } from "h5wasm/node";
import { GeocError } from "../../../error.js";
import { decodeText } from "../../../support/decode.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import type { Contents } from "../../reading/grids.js";
import { readDataset } from "./contents.js";
import type { Attributes, NumberType, Variable } from "./dataset.js";

/** HDF5's classes of type. */
const [INTEGER, FLOAT, STRING] = [0, 1, 3];
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset. Later numbers are plug-ins. */
const LAST_BUILT_IN_FILTER = 6;
const ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable";

export async function readHdf5(file: DataFile): Promise<Contents> {
  // Otherwise the library prints its errors, and hands back whatever its buffer held.
  const h5 = await import("h5wasm/node");
  (await h5.ready).activate_throwing_error_handler();
  let root: File | undefined;
  try {
    const opened = (root = new h5.File(resolve(file.path), "r"));
    const variables = opened
      .paths()
      .map((path) => opened.get(path))
      .filter((entity) => entity instanceof h5.Dataset)
      .filter((dataset) => !dataset.get_scale_name()?.startsWith(ONLY_A_DIMENSION))
      .map((dataset) => variableOf(file, dataset));
    return readDataset(file, { variables, attributes: attributesOf(opened) });
  } catch (error) {
    if (error instanceof GeocError) throw error;
    const message = String((error as Error).message);
    if (/unable to lock/.test(message)) throw file.error("another program is writing this NetCDF-4 file");
    throw file.error(`this NetCDF-4 file is ${/truncated file/.test(message) ? "cut short" : "damaged"}`);
  } finally {
    root?.close();
  }
}

function typeOf({ type, size, signed }: Metadata): NumberType | undefined {
  if (type === FLOAT && (size === 4 || size === 8)) return `float${8 * size}` as NumberType;
  return type === INTEGER ? (`${signed ? "" : "u"}int${8 * size}` as NumberType) : undefined;
}

function attributesOf(holder: Dataset | Group): Attributes {
  const attributes: Attributes = new Map();
  for (const [name, attribute] of Object.entries(holder.attrs)) {
    const type = typeOf(attribute.metadata);
    if (!type && attribute.metadata.type !== STRING) continue;
    const values = [attribute.json_value ?? []].flat();
    attributes.set(name, type ? { type, values: values.map(Number) } : asUtf8(values.join(" ")));
  }
  return attributes;
}

/** NetCDF marks its UTF-8 as ASCII, so the library gives a character for each byte. */
function asUtf8(text: string): string {
  const bytes = Buffer.from(text, "latin1");
  return bytes.toString("latin1") === text ? decodeText(bytes) : text;
}

/** A variable that has a dimension's name, but is not its coordinate, is stored under a prefix. */
const nameOf = (path: string): string => path.replace(/^\/+/, "").replace("_nc4_non_coord_", "");

function variableOf(file: DataFile, dataset: Dataset): Variable {
  const name = nameOf(dataset.path);
  const shape = dataset.shape ?? [];
  const attributes = attributesOf(dataset);
  const isScale = attributes.get("CLASS") === "DIMENSION_SCALE";
  const dimensions = shape.map((_, i) => {
    if (isScale) return i === 0 ? name : `unnamed dimension ${i + 1} of ${name}`;
    return nameOf(dataset.get_attached_scales(i)[0] ?? `unnamed dimension ${i + 1} of ${name}`);
  });
  const read = (indices: (number | undefined)[]): Float64Array => {
    const plugIn = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (plugIn)
      throw file.error(
        `${quoted(name)} is compressed with ${quoted(plugIn.name || `filter ${plugIn.id}`)}, which geoc does not read`,
        "rewrite the file with `nccopy -F none -d 4`",
      );
    const values = dataset.slice(
      shape.map((_, i) => (indices[i] === undefined ? [] : [indices[i], indices[i] + 1])),
    );
    const isLong = values instanceof BigInt64Array || values instanceof BigUint64Array;
    return isLong ? Float64Array.from(values, Number) : new Float64Array(values as ArrayLike<number>);
  };
  return { name, dimensions, shape, type: typeOf(dataset.metadata), attributes, read };
}
