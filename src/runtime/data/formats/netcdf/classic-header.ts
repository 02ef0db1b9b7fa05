// The header of a NetCDF file in the formats CDF-1, CDF-2 and CDF-5 (Unidata, File Format Specifications).
import { decodeText } from "../../../support/decode.js";
import type { DataFile } from "../../reading/data-file.js";
import type { Attribute, Attributes, NumberType } from "./dataset.js";

export interface StoredType {
  /** Absent for text. */
  type?: NumberType;
  bytes: number;
  at(view: DataView, place: number): number;
}

export interface StoredVariable {
  name: string;
  /** The dimension of the records has no length. */
  dimensions: { name: string; length: number }[];
  attributes: Attributes;
  storage: StoredType;
  offset: number;
}

export interface Header {
  records: number;
  attributes: Attributes;
  variables: StoredVariable[];
}

/** By their codes, from 1. The last five are CDF-5's. */
const TYPES: StoredType[] = [
  { type: "int8", bytes: 1, at: (view, place) => view.getInt8(place) },
  { bytes: 1, at: (view, place) => view.getUint8(place) },
  { type: "int16", bytes: 2, at: (view, place) => view.getInt16(place) },
  { type: "int32", bytes: 4, at: (view, place) => view.getInt32(place) },
  { type: "float32", bytes: 4, at: (view, place) => view.getFloat32(place) },
  { type: "float64", bytes: 8, at: (view, place) => view.getFloat64(place) },
  { type: "uint8", bytes: 1, at: (view, place) => view.getUint8(place) },
  { type: "uint16", bytes: 2, at: (view, place) => view.getUint16(place) },
  { type: "uint32", bytes: 4, at: (view, place) => view.getUint32(place) },
  { type: "int64", bytes: 8, at: (view, place) => Number(view.getBigInt64(place)) },
  { type: "uint64", bytes: 8, at: (view, place) => Number(view.getBigUint64(place)) },
];
const TAGS = { dimensions: 10, variables: 11, attributes: 12 };
/** The library's own limit. */
const MOST_DIMENSIONS = 1024;
/** In a list, or among the numbers of an attribute. */
const MOST_ITEMS = 1e6;
const MOST_TEXT_BYTES = 1e8;

export const padded = (bytes: number): number => 4 * Math.ceil(bytes / 4);

export function headerOf(file: DataFile, view: DataView): Header {
  return new HeaderReader(file, view).whole();
}

class HeaderReader {
  private place = 4;
  private readonly version: number;

  constructor(
    private readonly file: DataFile,
    private readonly view: DataView,
  ) {
    this.version = view.getUint8(3);
  }

  whole(): Header {
    const records = this.count();
    const dimensions = this.list(TAGS.dimensions, () => ({ name: this.name(), length: this.count() }));
    const attributes = this.attributes();
    const variables = this.list(TAGS.variables, (): StoredVariable => {
      const name = this.name();
      const along = this.several(MOST_DIMENSIONS, () => dimensions[this.count()] ?? this.refuse());
      const own = this.attributes();
      const storage = this.type();
      // The stored size is redundant, and wrong for a large variable.
      this.count();
      return { name, dimensions: along, attributes: own, storage, offset: this.integer(this.version > 1) };
    });
    return { records, attributes, variables };
  }

  private attributes(): Attributes {
    return new Map(
      this.list(TAGS.attributes, (): [string, Attribute] => {
        const name = this.name();
        const { type, bytes, at } = this.type();
        if (!type) return [name, this.text()];
        const values = this.several(MOST_ITEMS, () => at(this.view, this.take(bytes)));
        this.place = padded(this.place);
        return [name, { type, values }];
      }),
    );
  }

  private list<Item>(tag: number, item: () => Item): Item[] {
    const found = this.integer(false);
    if (found !== tag && found !== 0) this.refuse();
    return this.several(found ? MOST_ITEMS : 0, item);
  }

  private several<Item>(most: number, item: () => Item): Item[] {
    const length = this.count();
    return length > most ? this.refuse() : Array.from({ length }, item);
  }

  private name(): string {
    return this.text() || this.refuse();
  }

  private text(): string {
    const length = this.count();
    if (length > MOST_TEXT_BYTES) this.refuse();
    const { buffer, byteOffset } = this.view;
    const bytes = Buffer.from(buffer, byteOffset + this.take(padded(length)), length);
    return decodeText(Buffer.from(bytes.filter((byte) => byte !== 0)));
  }

  private type(): StoredType {
    return TYPES[this.integer(false) - 1] ?? this.refuse();
  }

  private count(): number {
    return this.integer(this.version === 5);
  }

  private integer(isLong: boolean): number {
    return isLong ? Number(this.view.getBigUint64(this.take(8))) : this.view.getUint32(this.take(4));
  }

  /** Gives the place of the next bytes, and moves past them. */
  private take(bytes: number): number {
    if (this.place + bytes > this.view.byteLength) this.refuse();
    this.place += bytes;
    return this.place - bytes;
  }

  private refuse(): never {
    throw this.file.error("the header of this NetCDF file is damaged or cut short");
  }
}
