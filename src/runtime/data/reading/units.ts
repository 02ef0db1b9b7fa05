// Holds the unit that a model declares against the one that its file states, and brings values to SI.
import type { ColumnRequest, ColumnUnit } from "../../../contract/data-request.js";
import { quoted, type DataFile } from "./data-file.js";
import { parseUnit, type StatedUnit } from "./unit-text.js";

const isNear = (a: number, b: number): boolean =>
  Math.abs(a - b) <= 1e-9 * Math.max(Math.abs(a), Math.abs(b));

export function measuresTheSame(stated: StatedUnit | undefined, { dimensions }: ColumnUnit): boolean {
  if (!stated) return false;
  return [...stated.dimensions, ...dimensions].every((_, i) =>
    isNear(stated.dimensions[i] ?? 0, dimensions[i] ?? 0),
  );
}

/** Whether the text is a unit of the declared kind, whatever its size. */
export function isLike(text: string, declared: ColumnUnit, isBrief = false): boolean {
  return [false, true].some((joined) => measuresTheSame(parseUnit(text, joined, isBrief), declared));
}

function leadingUnit(text: string, declared: ColumnUnit, isBrief = false): string | undefined {
  const starts = [...text.slice(0, 100).matchAll(/[\s,;]+/g)].map(({ index }) => text.slice(0, index));
  return starts.findLast((start) => isLike(start, declared, isBrief));
}

/** Whether the text says anything of a unit. */
export function isUnit(text: string, declared: ColumnUnit): boolean {
  return isLike(text, declared) || leadingUnit(text, declared) !== undefined || disagrees(text, declared);
}

export function disagrees(text: string, declared: ColumnUnit, isBrief = false): boolean {
  // Capitals throughout turn `s` into siemens and `mW` into megawatts.
  const withoutMarks = (label: string): string => label.replace(/[\s^()]/g, "");
  if (withoutMarks(text) === withoutMarks(declared.label).toUpperCase()) return false;

  const readings = [false, true].map((joined) => parseUnit(text, joined, isBrief));
  const alike = readings.filter((unit): unit is StatedUnit => measuresTheSame(unit, declared));
  if (alike.length)
    return !alike.some(
      ({ factor, offset }) => isNear(factor, declared.factor) && isNear(offset, declared.offset),
    );
  // In `m below sea level` and `ka BP`, the unit leads.
  const shorter = readings.some(Boolean) ? undefined : leadingUnit(text, declared, isBrief);
  if (shorter) return disagrees(shorter, declared, isBrief);
  // `y (N)` points north, `T (a)` has a footnote, and `mb` is also a magnitude.
  return readings[0] !== undefined && !/^([ANSVTWLadf]|[Mm][Bb]s?)$/.test(text);
}

const described = (stated: string): string => (stated === "1" ? "a pure number" : `in ${quoted(stated)}`);
const declaration = ({ name, unit }: ColumnRequest): string =>
  `\`${name}\` is declared ${unit.label ? `in \`${unit.label}\`` : "with no unit"}`;
const adviceFor = (stated: string): string =>
  `declare ${/^(%|per ?cent)$/i.test(stated) ? "`[percent]`" : "the unit that the file's numbers are in"}, and geoc converts them`;

/** `holder` names the column or variable. Text that is not a unit says nothing. */
export function requireUnit(
  file: DataFile,
  column: ColumnRequest,
  stated: string | undefined,
  holder: string,
  line?: number,
): void {
  const text = stated?.trim();
  if (!text || !disagrees(text, column.unit)) return;
  const cause = `${holder} is ${described(text)}, but ${declaration(column)}`;
  // A model with no unit may scale `%` or `millibars` by itself.
  const isRaw = ["", "1"].includes(column.unit.label);
  if (!isRaw || disagrees(text, column.unit, true)) throw file.errorAt(line, cause, adviceFor(text));
  file.warnAt(line, cause, adviceFor(text));
}

/** For a unit that `source`, such as a comment, may well have wrong. The declared one holds. */
export function doubtUnit(
  file: DataFile,
  column: ColumnRequest,
  stated: string,
  source: string,
  line?: number,
  holder = "it",
): void {
  if (!disagrees(stated, column.unit)) return;
  const cause = `${source} says that ${holder} is ${described(stated)}, but ${declaration(column)}`;
  file.warnAt(line, cause, `the numbers are read as declared; if that is wrong, ${adviceFor(stated)}`);
}

/** In place. */
export function toSI(values: Float64Array, { factor, offset }: ColumnUnit): Float64Array {
  if (factor !== 1 || offset !== 0)
    for (let i = 0; i < values.length; i++) values[i] = factor * values[i] + offset;
  return values;
}
