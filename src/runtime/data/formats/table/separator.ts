// Tells from the first lines of a table what parts its cells.
import type { DataRequest } from "../../../../contract/data-request.js";
import { isNumber } from "../../reading/numbers.js";
import { cellsOf, type Separator } from "./cells.js";
import type { Line } from "./lines.js";

/** Excel's way to state it. */
export const SEPARATOR_LINE = /^"?sep=([,;|\t ])"?[\s,;]*$/i;

/** The likeliest comes first. A second is tried if the table makes no sense with the first. */
export function separatorsOf(sample: Line[], request: DataRequest): Separator[] {
  const stated = SEPARATOR_LINE.exec(sample[0]?.text ?? "");
  if (stated) return [stated[1] as Separator];

  const texts = sample.filter(({ isComment }) => !isComment).map(({ text }) => text);
  const spacedRows = texts
    .map((text) => cellsOf(text, " ")!)
    .filter((words) => words.filter(isNumber).length >= Math.max(2, words.length / 2));
  const trials = (["\t", ";", "|", ","] as const).map((separator) => trialOf(texts, separator));
  // A title may hold any separator, but few numbers.
  const most = Math.max(numbersIn(spacedRows), ...trials.map(({ numbers }) => numbers));
  const { separator = " ", mayBeSpaces = false } = trials.find(({ numbers }) => 2 * numbers > most) ?? {};
  if (separator === "," && isOneColumn(texts, request)) return [" "];
  return mayBeSpaces ? [separator, " "] : [separator];
}

function trialOf(
  texts: string[],
  separator: Separator,
): { separator: Separator; numbers: number; mayBeSpaces: boolean } {
  const rows = texts
    .filter((text) => text.includes(separator) && !(separator === "," && isSpacedNumbers(text)))
    .map((text) => cellsOf(text, separator) ?? []);
  const miscut = rows.filter((cells) => cells.some(holdsSeveralNumbers));
  const sound = rows.filter((cells) => cells.some(isNumber) && !cells.some(holdsSeveralNumbers));
  // Tabs may only be there to line columns up. But `1 200` between tabs may be one number.
  const hasGroups = sound.flat().some((cell) => cell.includes(" ") && isNumber(cell));
  return {
    separator,
    numbers: sound.length > miscut.length ? numbersIn(sound) : 0,
    mayBeSpaces: separator === "\t" && (miscut.length > 0 || !hasGroups),
  };
}

/** `1 200` counts twice, as it would if spaces parted the cells. */
function numbersIn(rows: string[][]): number {
  return rows
    .flat()
    .filter(isNumber)
    .reduce((count, cell) => count + cell.split(/\s/).length, 0);
}

/** As `1,5 200,5` is, with decimal commas. */
function isSpacedNumbers(text: string): boolean {
  const words = text.trim().split(/[ \t]+/);
  return words.length > 1 && words.every((word) => /^[^,]/.test(word) && isNumber(word));
}

function holdsSeveralNumbers(cell: string): boolean {
  const parts = cell.split(/[\s;|]+/);
  return parts.length > 1 && isNumber(parts[0]) && isNumber(parts[1]) && !isNumber(cell);
}

/** `1,5` is one number only if the model reads one column, and it or a header says so. */
function isOneColumn(texts: string[], { coordinates, values, options }: DataRequest): boolean {
  if (coordinates.length + values.length > 1) return false;
  const first = texts.findIndex((text) => isNumber(text));
  if (first < 0 || !texts.slice(first).every((text) => isNumber(text))) return false;
  return first > 0 ? !texts[first - 1].includes(",") : options.decimal === ",";
}
