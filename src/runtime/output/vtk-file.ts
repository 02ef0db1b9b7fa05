// What VTK's XML files have in common: a short XML header, then the arrays as raw bytes.

import type { Component } from "../frames/frames.js";
import type { FrameField } from "../frames/observer.js";
import { Derived, type Series } from "../frames/series.js";
import { replaceFile, type Write } from "./disk.js";
import { escapeXml } from "./xml.js";

type ArrayType =
  Float32ArrayConstructor | Float64ArrayConstructor | Int32ArrayConstructor | Uint8ArrayConstructor;

type Source = Component | Series<Float64Array> | Series<Int32Array> | Uint8Array;

export interface VtkField extends Pick<FrameField, "name" | "unit" | "kind"> {
  components: { name: string; values: Source }[];
}

const VTK_COMPONENTS: Record<FrameField["kind"], string[]> = {
  scalar: [""],
  vector: ["x", "y", "z"],
  symmetric: ["xx", "yy", "zz", "xy", "yz", "xz"],
  tensor: ["xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"],
};

const LENGTH_PREFIX_BYTES = 8;
const TUPLES_PER_BLOCK = 16384;

interface AppendedArray {
  field: VtkField;
  Type: ArrayType;
  tuples: number;
  bytes: number;
}

/** What an index says of a data set whose pieces are like the file that gave this. */
export interface Outline {
  type: string;
  attributes: string;
  lines: string[];
}

/** Each method that gives lines of the header also queues the values that they describe. */
export class VtkFile {
  /** What an index of such files says of their arrays. */
  private readonly declarations: string[] = [];
  private readonly arrays: AppendedArray[] = [];
  private end = 0;

  /** The first scalar and the first vector are the active ones. */
  attributes(tag: "PointData" | "CellData", fields: VtkField[], tuples: number): string[] {
    const active = (role: string, kind: FrameField["kind"]): string => {
      const first = fields.find((field) => field.kind === kind);
      return first ? ` ${role}="${escapeXml(first.name)}"` : "";
    };
    return this.section(tag, fields, tuples, active("Scalars", "scalar") + active("Vectors", "vector"));
  }

  section(tag: string, fields: VtkField[], tuples: number, attributes = ""): string[] {
    return this.declare(
      tag,
      fields.map((field) => this.append(field, tuples)),
      attributes,
    );
  }

  /** A section of the last arrays that were appended. */
  declare(tag: string, lines: string[], attributes = ""): string[] {
    const declared = this.arrays.slice(this.arrays.length - lines.length);
    const arrays = declared.map(({ field, Type }) => `<PDataArray ${describeArray(field, Type)}/>`);
    if (tag !== "Verts") this.declarations.push(...element(`P${tag}`, attributes, arrays));
    return element(tag, attributes, lines);
  }

  /** `attributes` are those of the data set, and `notes` its field data. */
  write(
    path: string,
    type: "ImageData" | "RectilinearGrid" | "UnstructuredGrid" | "PolyData",
    { attributes = "", notes, piece }: { attributes?: string; notes: string[]; piece: string[] },
  ): Outline {
    const dataSet = element(type, attributes, [...notes, ...piece]);
    replaceFile(path, (write) => {
      write(headerOf(type, dataSet));
      write('  <AppendedData encoding="raw">\n_');
      for (const array of this.arrays) writeValues(write, array);
      write("\n  </AppendedData>\n</VTKFile>\n");
    });
    return { type, attributes, lines: [...notes, ...this.declarations] };
  }

  append(field: VtkField, tuples: number): string {
    const holds = (Type: ArrayType): boolean =>
      field.components.some(
        ({ values }) => values instanceof Type || (values instanceof Derived && values.Type === Type),
      );
    const isSpooledWide = field.components.some(({ values }) => "wide" in values && values.wide);
    const Type = isSpooledWide
      ? Float64Array
      : ([Float64Array, Int32Array, Uint8Array].find(holds) ?? Float32Array);
    const bytes = tuples * VTK_COMPONENTS[field.kind].length * Type.BYTES_PER_ELEMENT;
    const offset = this.end;
    this.end += LENGTH_PREFIX_BYTES + bytes;
    this.arrays.push({ field, Type, tuples, bytes });
    return dataArray(field, Type, offset);
  }
}

export function headerOf(type: string, dataSet: string[]): string {
  const start = `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">`;
  return ['<?xml version="1.0"?>', start, ...dataSet.map((line) => `  ${line}`), ""].join("\n");
}

export function scalar(name: string, values: Source): VtkField {
  return { name, unit: "", kind: "scalar", components: [{ name: "", values }] };
}

export function points(positions: Series<Float64Array>[]): VtkField {
  const components = positions.map((values, axis) => ({ name: "xyz"[axis], values }));
  return { name: "Points", unit: "", kind: "vector", components };
}

export function element(tag: string, attributes: string, lines: string[]): string[] {
  return [`<${tag}${attributes}>`, ...lines.map((line) => `  ${line}`), `</${tag}>`];
}

export function fieldData(numbers: Record<string, number>, fields: VtkField[]): string[] {
  return element("FieldData", "", [
    ...Object.entries(numbers).map(
      ([name, value]) =>
        `<DataArray type="Float64" Name="${name}" NumberOfTuples="1" format="ascii">${value}</DataArray>`,
    ),
    ...fields.filter((field) => field.unit !== "").map(unitAsFieldData),
  ]);
}

/** An array's information keys are out of sight for most users; field data is listed with the arrays. */
function unitAsFieldData({ name, unit }: VtkField): string {
  const text = Buffer.from(`${unit}\0`);
  const encoded = Buffer.concat([lengthPrefix(text.length), text]).toString("base64");
  return `<Array type="String" Name="${escapeXml(name)}_units" NumberOfTuples="1" format="binary">${encoded}</Array>`;
}

function describeArray(field: VtkField, Type: ArrayType): string {
  const components = VTK_COMPONENTS[field.kind];
  return [
    `type="${Type.name.replace("Array", "").replace("Uint", "UInt")}"`,
    `Name="${escapeXml(field.name)}"`,
    `NumberOfComponents="${components.length}"`,
    ...components.flatMap((name, slot) => (name ? [`ComponentName${slot}="${name.toUpperCase()}"`] : [])),
  ].join(" ");
}

function dataArray(field: VtkField, Type: ArrayType, offset: number): string {
  const unit =
    field.unit &&
    `<InformationKey name="UNITS_LABEL" location="vtkDataArray">${escapeXml(field.unit)}</InformationKey>`;
  return `<DataArray ${describeArray(field, Type)} format="appended" offset="${offset}">${unit}</DataArray>`;
}

/** VTK wants the components interleaved. Going block by block spares a second copy of the field. */
function writeValues(write: Write, { field, Type, tuples, bytes }: AppendedArray): void {
  write(lengthPrefix(bytes));
  const names = VTK_COMPONENTS[field.kind];
  const width = names.length;
  const block = new Type(Math.min(tuples, TUPLES_PER_BLOCK) * width);
  for (let start = 0; start < tuples; start += TUPLES_PER_BLOCK) {
    const count = Math.min(TUPLES_PER_BLOCK, tuples - start);
    for (const { name, values } of field.components) {
      const source = values.subarray(start, start + count);
      if (width === 1) block.set(source);
      else scatter(source, block, names.indexOf(name), width);
    }
    write(new Uint8Array(block.buffer, 0, count * width * Type.BYTES_PER_ELEMENT));
  }
}

function scatter(
  source: ArrayLike<number>,
  target: InstanceType<ArrayType>,
  slot: number,
  width: number,
): void {
  for (let i = 0; i < source.length; i++) target[i * width + slot] = source[i];
}

function lengthPrefix(bytes: number): Buffer {
  const prefix = Buffer.alloc(LENGTH_PREFIX_BYTES);
  prefix.writeBigUInt64LE(BigInt(bytes));
  return prefix;
}
