// NetCDF in the classic, 64-bit offset and 64-bit data formats: CDF-1, CDF-2 and CDF-5.
import { pointsIn } from "../../../support/arrays.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import { gather, stridesOf, type Contents } from "../../reading/grids.js";
import { headerOf, padded, type StoredVariable } from "./classic-header.js";
import { readDataset } from "./contents.js";
import type { Variable } from "./dataset.js";

export function readClassic(file: DataFile, bytes: Buffer): Contents {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { records, attributes, variables } = headerOf(file, view);
  const slabs = variables
    .filter(hasRecords)
    .map(({ dimensions, storage }) => storage.bytes * pointsIn(dimensions.map(({ length }) => length || 1)));
  // The records of a lone variable are not padded.
  const step = slabs.length === 1 ? slabs[0] : slabs.reduce((sum, slab) => sum + padded(slab), 0);
  return readDataset(file, {
    variables: variables.map((stored) => variableOf(file, view, stored, { count: records, step })),
    attributes,
  });
}

const hasRecords = ({ dimensions }: StoredVariable): boolean => dimensions[0]?.length === 0;

function variableOf(
  file: DataFile,
  view: DataView,
  stored: StoredVariable,
  records: { count: number; step: number },
): Variable {
  const { name, dimensions, attributes, offset } = stored;
  const { type, bytes, at } = stored.storage;
  const shape = dimensions.map(({ length }) => length || records.count);

  const read = (indices: (number | undefined)[]): Float64Array => {
    const steps = stridesOf(shape.toReversed())
      .map((stride) => stride * bytes)
      .reverse();
    if (hasRecords(stored)) steps[0] = records.step;
    const lengths = shape.map((length, i) => (indices[i] === undefined ? length : 1));
    const first = steps.reduce((place, step, i) => place + step * (indices[i] ?? 0), offset);
    const end = steps.reduce((place, step, i) => place + step * (lengths[i] - 1), first + bytes);
    if (!(end <= view.byteLength))
      throw file.error(
        `the file is cut short: ${quoted(name)} runs to byte ${end}, but there are only ${view.byteLength}`,
      );
    const values = new Float64Array(pointsIn(lengths));
    gather(values, lengths.toReversed(), steps.toReversed(), first, (place) => at(view, place));
    return values;
  };
  return { name, dimensions: dimensions.map((each) => each.name), shape, type, attributes, read };
}
