// Tables whose format fixes their columns, or keeps something in the lines above them: TauP, MINEOS and Perple_X.
import { quoted, type DataFile } from "../../reading/data-file.js";
import { requireFewPoints } from "../../reading/limits.js";
import type { Line } from "./lines.js";

export interface Dialect {
  /** As a message names it. */
  name: string;
  /** The number of lines at the top that are no part of the table. */
  skipped: number;
  /** The heading of each column, with its unit, and then its other names. */
  columns?: string[][];
  /** Coordinates that have no column, the fastest first. */
  axes?: { heading: string; first: number; step: number; count: number }[];
  /** What the top of the file promises, and on which line. */
  rows?: { count: number; line: number };
  /** Whether a word on a line of its own names the boundary there. */
  hasLabels?: boolean;
}

const TAUP_COLUMNS = [["depth (km)"], ["vp (km/s)"], ["vs (km/s)"], ["rho (g/cm^3)"], ["Qp"], ["Qs"]];
const TAUP_LABEL = /^\s*(mantle|moho|outer[- ]core|cmb|inner[- ]core|ic?ocb)\s*(#.*)?$/i;
/** No top of a format is longer than this. */
const TOP_CHARACTERS = 1e4;

export function dialectOf(file: DataFile, text: string, sample: Line[]): Dialect | undefined {
  const top = text.slice(0, TOP_CHARACTERS).split("\n");
  return perplex(file, top) ?? mineos(file, top) ?? taup(file, top, sample);
}

/** Nothing, unless the line holds only numbers. */
function numbersIn(line = ""): number[] {
  const words = line.replace(/[#!].*/, "").match(/\S+/g) ?? [];
  const numbers = words.map((word) => Number(word.replace(/d/i, "e")));
  return numbers.every((number, i) => Number.isFinite(number) || /^nan$/i.test(words[i])) ? numbers : [];
}

const isCount = (number: number): boolean => Number.isInteger(number) && number > 0;

/** A version, a title, and for each axis its name, first value, step and count. Then the columns are counted and named. */
function perplex(file: DataFile, top: string[]): Dialect | undefined {
  if (!/^\s*\|\d+\.\d+\.\d+\s*$/.test(top[0])) return undefined;
  const numberOn = (
    line: number,
    what: string,
    isSound: (number: number) => boolean = Number.isFinite,
  ): number => {
    const numbers = numbersIn(top[line - 1]);
    if (numbers.length === 1 && isSound(numbers[0])) return numbers[0];
    const found = top[line - 1]?.trim();
    throw file.errorAt(
      line,
      `a Perple_X table has ${what} here, but this ${found ? `is ${quoted(found)}` : "one has nothing"}`,
    );
  };
  const rank = numberOn(3, "the number of its axes", (count) => isCount(count) && count < 10);
  const name = "a Perple_X table";
  const skipped = 4 * rank + 4;
  const headings: string[] = top[skipped]?.match(/\S+/g) ?? [];
  const names = Array.from({ length: rank }, (_, axis) => top[4 * axis + 3]?.trim() ?? "");
  // A path, or a table for spreadsheets, has columns for its coordinates, and the top is only a rough guide.
  if (names.every((each) => headings.includes(each))) return { name, skipped };

  const axes = names.map((heading, axis) => ({
    heading,
    first: numberOn(4 * axis + 5, "the first value of an axis"),
    step: numberOn(4 * axis + 6, "the step of an axis"),
    count: numberOn(4 * axis + 7, "the number of points on an axis", isCount),
  }));
  numberOn(skipped, "the number of its columns", isCount);
  if (rank === 1) return { name, skipped };
  const count = axes.reduce((product, axis) => product * axis.count, 1);
  requireFewPoints(file, count, 7);
  return { name, skipped, axes, rows: { count, line: 7 } };
}

/** A title, `ifanis tref ifdeck`, and the number of rows with the rows that top the inner and the outer core. */
function mineos(file: DataFile, top: string[]): Dialect | undefined {
  const [flags, counts, first] = top.slice(1, 4).map(numbersIn);
  if (flags?.length !== 3 || ![0, 1, 2].includes(flags[0]) || !counts || numbersIn(top[0]).length > 1)
    return undefined;
  if (
    counts.length < 3 ||
    counts.length > 5 ||
    !isCount(counts[0]) ||
    !counts.slice(1, 3).every(Number.isInteger)
  )
    return undefined;
  if (flags[2] === 0 && counts.length === 4 && first?.length === 3)
    throw file.errorAt(
      2,
      "this MINEOS model is given as polynomials, which geoc does not read",
      "use its tabular form, whose second line ends with 1",
    );
  if (flags[2] !== 1 || (first?.length ?? 0) < 6) return undefined;
  requireFewPoints(file, counts[0], 3);
  const Q = [
    ["Qkappa", "Qk", "qka"],
    ["Qmu", "Qshear"],
  ];
  // An isotropic model's last three columns are not used, and may hold anything.
  const speeds = flags[0]
    ? [["vpv (m/s)"], ["vsv (m/s)"], ...Q, ["vph (m/s)"], ["vsh (m/s)"], ["eta"]]
    : [["vpv (m/s)", "vph", "vp"], ["vsv (m/s)", "vsh", "vs"], ...Q];
  return {
    name: "a MINEOS deck",
    skipped: 3,
    columns: [["radius (m)"], ["rho (kg/m^3)"], ...speeds],
    rows: { count: counts[0], line: 3 },
  };
}

/** A `.tvel` has nothing to show what it is but its name, and nor has an `.nd` with no labels. */
function taup(file: DataFile, top: string[], sample: Line[]): Dialect | undefined {
  const ending = /\.(nd|tvel)(\.gz)?$/i.exec(file.path)?.[1].toLowerCase();
  const name = "a TauP model";
  if (!ending && !sample.some(({ text }) => TAUP_LABEL.test(text))) return undefined;
  const rows = sample.map(({ text }) => numbersIn(text)).filter(({ length }) => length > 1);
  const width = rows.at(-1)?.length ?? 0;
  if (ending === "tvel") {
    const skipped = top.slice(0, 2).some((line) => numbersIn(line).length === width) ? 0 : 2;
    return width < 3 ? undefined : { name, skipped, columns: TAUP_COLUMNS.slice(0, 4) };
  }
  const isSeismic = ending
    ? width >= 3
    : width >= 4 && width <= 6 && rows.every(([, vp, vs]) => vs <= vp && vp < 100);
  return { name, skipped: 0, columns: isSeismic ? TAUP_COLUMNS : undefined, hasLabels: true };
}
