// Numbers that by custom stand for no value, in a file that does not say so.
import { formatNumber } from "../../../contract/format.js";
import type { DataFile } from "./data-file.js";

const LOW = [-999, -999.9, -999.99, -999.25, -9999, -9999.9, -9999.99, -99999, -999999, -32767, -32768];
/** Also Surfer's, NetCDF's and the ends of single precision. Files round them in various ways. */
const HIGH = [9999, 9999.9, 99999, 999999, 32767, 65535, 1.70141e38, 9.96921e36, 3.40282e38];
const FAR_BELOW = [-1e30, -1e34, -3.40282e38];

const isAmong = (value: number, marks: number[]): boolean =>
  marks.some((mark) => Math.abs(value - mark) <= (Math.abs(mark) > 1e9 ? 1e-5 : 1e-7) * Math.abs(mark));

/** A low mark lies below twice the rest, and a high one above ten times the rest. */
export function looksLikeMark(value: number, column: Float64Array): boolean {
  if (isAmong(value, [...LOW, ...FAR_BELOW]))
    return !column.some((other) => other !== value && other < value / 2);
  if (!isAmong(value, HIGH)) return false;
  const others = column.filter((other) => other !== value && !Number.isNaN(other));
  return others.length > 1 && others.every((other) => Math.abs(other) < value / 10);
}

/** `column` is in the file's unit. A declared `missing` settles the matter. */
export function refuseMarks(file: DataFile, name: string, column: Float64Array, lines?: Uint32Array): void {
  if (file.request.options.missing !== undefined) return;
  let [least, most] = [Infinity, -Infinity];
  for (const value of column) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const mark = [least, most].find((value) => looksLikeMark(value, column));
  if (mark === undefined) return;
  const shown = Math.abs(mark) < 1e9 ? formatNumber(mark) : String(mark).replace("e+", "e");
  throw file.errorAt(
    lines?.[column.indexOf(mark)],
    `\`${name}\` is ${shown}${lines ? " here" : " in places"}, far from its other values, which looks like a mark for a missing one`,
    `write \`missing: ${shown}\` if it is, or give \`missing\` a number that the file does not hold if it is not`,
  );
}
