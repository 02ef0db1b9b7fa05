// One frame as geoc writes it: an XML header, and then raw arrays (see output/vtk-file.ts).
import { quoted, type DataFile } from "../../reading/data-file.js";
import { requireFewPoints } from "../../reading/limits.js";
import { parseVtkXml, within, type XmlElement } from "./xml.js";

const APPENDED = '<AppendedData encoding="raw">\n_';
const LENGTH_PREFIX_BYTES = 8;

const TYPES: Record<string, { bytes: number; at(view: DataView, place: number): number } | undefined> = {
  Float32: { bytes: 4, at: (view, place) => view.getFloat32(place, true) },
  Float64: { bytes: 8, at: (view, place) => view.getFloat64(place, true) },
  Int32: { bytes: 4, at: (view, place) => view.getInt32(place, true) },
};

/** One file, or the pieces that several ranks wrote. */
export type StoredFrame = Pick<VtkFrame, "file" | "kind" | "points" | "arrays" | "numbers" | "read">;

export const damaged = ({ file }: StoredFrame, part: string): Error =>
  file.error(`this VTK file is damaged, at ${quoted(part)}`);

export class VtkFrame {
  private readonly dataSet: XmlElement;
  private readonly appended: DataView;

  constructor(
    readonly file: DataFile,
    bytes: Buffer,
  ) {
    const end = bytes.indexOf(APPENDED);
    // Other programs do not promise positions in SI.
    const foreign = file.error(
      "this VTK file was not written by geoc, or is cut short",
      "export another program's file from ParaView as CSV",
    );
    if (end < 0) throw foreign;
    const root = parseVtkXml(file, `${bytes.toString("utf8", 0, end)}</VTKFile>`);
    const { type = "", byte_order, header_type, compressor } = root.attributes;
    const [time] = within(root, type, "FieldData", "DataArray");
    const isOurs = time?.attributes.Name === "TimeValue" && time.attributes.format === "ascii";
    if (!isOurs || byte_order !== "LittleEndian" || header_type !== "UInt64" || compressor) throw foreign;
    [this.dataSet] = within(root, type);
    const start = end + APPENDED.length;
    this.appended = new DataView(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
  }

  /** Such as `ImageData`. */
  get kind(): string {
    return this.dataSet.tag;
  }

  /** Of a frame that lists them. */
  get points(): number {
    const count = Number(within(this.dataSet, "Piece").at(0)?.attributes.NumberOfPoints);
    if (!Number.isInteger(count) || count < 0) throw damaged(this, "NumberOfPoints");
    return count;
  }

  /** `section` is such as `CellData` or `Points`. */
  arrays(section: string): XmlElement[] {
    return within(this.dataSet, "Piece", section, "DataArray");
  }

  /** Exactly `count` numbers from an attribute of the data set. */
  numbers(attribute: string, count: number, dataSet = this.dataSet): number[] {
    const numbers = (dataSet.attributes[attribute] ?? "").split(" ").map(Number);
    if (numbers.length !== count || !numbers.every(Number.isFinite)) throw damaged(this, attribute);
    return numbers;
  }

  read(array: XmlElement | undefined, tuples: number, component = 0): Float64Array {
    const { Name = "an array", type = "", offset, NumberOfComponents } = array?.attributes ?? {};
    requireFewPoints(this.file, tuples);
    const [kind, width, start] = [
      TYPES[type],
      Number(NumberOfComponents),
      Number(offset) + LENGTH_PREFIX_BYTES,
    ];
    if (!kind?.bytes || !(component < width) || !(start >= LENGTH_PREFIX_BYTES)) throw damaged(this, Name);
    const size = tuples * width * kind.bytes;
    if (start + size > this.appended.byteLength)
      throw this.file.error(`the file is cut short, within ${quoted(Name)}`);
    if (Number(this.appended.getBigUint64(start - LENGTH_PREFIX_BYTES, true)) !== size)
      throw damaged(this, Name);
    const values = new Float64Array(tuples);
    for (let i = 0; i < tuples; i++)
      values[i] = kind.at(this.appended, start + (i * width + component) * kind.bytes);
    return values;
  }
}
