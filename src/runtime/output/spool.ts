// Holds the components of a large frame on disk until they are written out, so that saving takes little memory.
import { closeSync, openSync, readSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { largestIn, scaleInPlace, type Column, type Spool } from "../frames/frames.js";
import { bytesOf, type Values } from "../support/arrays.js";
import { attempt, makeFolder, writerAt, type Write } from "./disk.js";

export class DiskSpool implements Spool {
  private file: number | undefined;
  private write: Write | undefined;
  private end = 0;

  /** The results' own folder is sure to be on a disk with room, which a temporary folder is not. */
  constructor(private readonly directory: string) {}

  async keep(parts: AsyncIterable<Values> | Iterable<Values>): Promise<Column> {
    const [file, start] = [this.open(), this.end];
    let [length, largest, wide] = [0, 0, false];
    for await (const part of parts) {
      const bytes = bytesOf(part);
      attempt(`write to the folder ${this.directory}`, () => this.write!(bytes));
      [length, largest, wide] = [
        length + part.length,
        Math.max(largest, largestIn(part)),
        part instanceof Float64Array,
      ];
      this.end += bytes.length;
    }
    return new SpooledColumn({ file, start, wide }, length, largest, wide, 1);
  }

  clear(): void {
    if (this.file !== undefined) closeSync(this.file);
    [this.file, this.end] = [undefined, 0];
  }

  private open(): number {
    if (this.file !== undefined) return this.file;
    makeFolder(this.directory);
    const path = join(this.directory, `.geoc-spool-${process.pid}`);
    return attempt(`write to the folder ${this.directory}`, () => {
      this.file = openSync(path, "w+");
      // With no name, it cannot outlast a run that is killed.
      unlinkSync(path);
      this.write = writerAt(this.file, 0);
      return this.file;
    });
  }
}

class SpooledColumn implements Column {
  private room: Values | undefined;

  constructor(
    private readonly stored: { file: number; start: number; wide: boolean },
    readonly length: number,
    readonly largest: number,
    readonly wide: boolean,
    private readonly factor: number,
  ) {}

  scaled(factor: number, wide: boolean): Column {
    return new SpooledColumn(this.stored, this.length, this.largest * factor, wide, this.factor * factor);
  }

  subarray(start: number, end: number): Values {
    const Type = this.stored.wide ? Float64Array : Float32Array;
    if (!this.room || this.room.length < end - start) this.room = new Type(end - start);
    const values = this.room.subarray(0, end - start);
    readSync(
      this.stored.file,
      values,
      0,
      values.byteLength,
      this.stored.start + start * Type.BYTES_PER_ELEMENT,
    );
    return scaleInPlace(this.wide && !this.stored.wide ? new Float64Array(values) : values, this.factor);
  }
}
