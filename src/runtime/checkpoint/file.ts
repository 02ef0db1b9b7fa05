// The bytes of a checkpoint. docs/checkpoints.md describes the format.
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { Draft } from "../output/disk.js";
import { boxFrom, eachRow, volumeOf, type Box } from "../partition/boxes.js";
import { bytesOf, pointsIn, type Values } from "../support/arrays.js";
import type { ArrayHead, Saved, Snapshot } from "./state.js";

export const CHECKPOINT_FORMAT = 2;
const FIRST_LINE = /^geoc checkpoint (\d{1,6})\n/;
const [LENGTH_BYTES, CHECKSUM_BYTES, BLOCK_BYTES] = [4, 32, 2 ** 20];

/** Its message says what is wrong with the file, as in "is cut short or damaged". */
export class Unreadable extends Error {
  constructor(
    message: string,
    readonly isFromLaterRelease = false,
  ) {
    super(message);
  }
}

export interface CheckpointFile<Head> {
  format: number;
  head: Head;
  arrays: Saved["arrays"];
  close(): void;
}

/** The file at `path` becomes the one at `previous`, but only when the new one is whole and on the disk. */
export async function writeCheckpoint(
  path: string,
  previous: string,
  head: object,
  arrays: Snapshot["arrays"],
): Promise<void> {
  const [draft, hash] = [new Draft(path), createHash("sha256")];
  const write = (bytes: Uint8Array): void => {
    hash.update(bytes);
    draft.write(bytes);
  };
  try {
    const text = Buffer.from(
      JSON.stringify({ ...head, arrays: arrays.map((each) => each.head) }, spellNumber),
    );
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(text.length);
    write(Buffer.concat([Buffer.from(`geoc checkpoint ${CHECKPOINT_FORMAT}\n`), length, text]));
    for (const array of arrays) for await (const part of array.parts()) write(bytesOf(part));
    draft.write(hash.digest());
    draft.commit({ durable: true, previous });
  } finally {
    draft.discard();
  }
}

/** Checks every byte first, unless another rank has. */
export function openCheckpoint<Head>(path: string, { isChecked = false } = {}): CheckpointFile<Head> {
  const file = openSync(path, "r");
  try {
    const read = <Bytes extends Uint8Array>(bytes: Bytes, position: number): Bytes => {
      for (let done = 0; done < bytes.length;) {
        const count = readSync(file, bytes, done, Math.min(bytes.length - done, 2 ** 30), position + done);
        if (!count) throw new Unreadable("is cut short");
        done += count;
      }
      return bytes;
    };
    const end = fstatSync(file).size - CHECKSUM_BYTES;
    const [line, format] = FIRST_LINE.exec(read(Buffer.alloc(CHECKSUM_BYTES), 0).toString("latin1")) ?? [];
    if (line === undefined) throw new Unreadable("is damaged, or is not a checkpoint");
    if (Number(format) > CHECKPOINT_FORMAT)
      throw new Unreadable(
        `has format ${format}, and this geoc reads formats up to ${CHECKPOINT_FORMAT}`,
        true,
      );

    const [hash, block] = [createHash("sha256"), Buffer.alloc(BLOCK_BYTES)];
    for (let at = 0; at < end && !isChecked; at += BLOCK_BYTES)
      hash.update(read(block.subarray(0, Math.min(BLOCK_BYTES, end - at)), at));
    if (!isChecked && !hash.digest().equals(read(Buffer.alloc(CHECKSUM_BYTES), end)))
      throw new Unreadable("is cut short or damaged: its checksum is wrong");

    const length = read(Buffer.alloc(LENGTH_BYTES), line.length).readUInt32LE();
    const text = read(Buffer.alloc(length), line.length + LENGTH_BYTES).toString();
    const head: Head & { arrays: ArrayHead[] } = JSON.parse(text, readNumber);
    let next = line.length + LENGTH_BYTES + length;
    const arrays = head.arrays.map((each) => {
      const Type = each.type === "f64" ? Float64Array : Float32Array;
      const [start, width] = [next, each.type === "f32 pairs" ? 2 : 1];
      next += pointsIn(each.shape) * width * Type.BYTES_PER_ELEMENT;
      const readValues = (box: Box): Values => {
        const values = new Type(volumeOf(box) * width);
        for (const [stored, dense, length] of runsOf(box, each.shape)) {
          const run = values.subarray(width * dense, width * (dense + length));
          for (let at = 0; at < run.length; at += BLOCK_BYTES)
            read(
              bytesOf(run.subarray(at, at + BLOCK_BYTES)),
              start + (width * stored + at) * Type.BYTES_PER_ELEMENT,
            );
        }
        return values;
      };
      return { head: each, read: readValues };
    });
    return { format: Number(format), head, arrays, close: () => closeSync(file) };
  } catch (error) {
    closeSync(file);
    throw error;
  }
}

/** The rows of a box in an array, joined where they follow one another. */
function runsOf(box: Box, shape: number[]): [stored: number, dense: number, length: number][] {
  const runs: [number, number, number][] = [];
  eachRow(box, boxFrom(shape), box, (stored, dense, length) => {
    const last = runs.at(-1);
    if (last && last[0] + last[2] === stored) last[2] += length;
    else runs.push([stored, dense, length]);
  });
  return runs;
}

/** JSON has no spelling of its own for these. */
function spellNumber(_: string, value: unknown): unknown {
  if (typeof value !== "number") return value;
  return Object.is(value, -0) ? { "#": "-0" } : Number.isFinite(value) ? value : { "#": String(value) };
}

const readNumber = (_: string, value: unknown): unknown =>
  typeof value === "object" && value !== null && "#" in value ? Number(value["#"]) : value;
