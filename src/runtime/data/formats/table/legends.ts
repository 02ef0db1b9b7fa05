// What the lines above a table say of its columns, apart from its header.
import { stemOf } from "../../reading/names.js";
import { isNumber } from "../../reading/numbers.js";
import {
  cuttingsOf,
  isUnits,
  MOST_LINES,
  partsOf,
  withoutBrackets,
  wordsOf,
  type Headings,
  type RowShape,
} from "./cuttings.js";
import type { Line } from "./lines.js";
import { isInSentenceCase, isLink, isProse, isTitle } from "./prose.js";

export interface Legend {
  /** For each column. One of a list of units has no name, and stands in brackets. */
  entries: { text: string; line: number }[];
  /** Whether it is certainly about the columns, as after `Columns:`. */
  isLabelled: boolean;
}

/** A longer line is an essay. */
export const LONGEST_LINE = 2000;
const ITEM =
  /(?:^|[\s,;])(?:col(?:umn)?\.?\s*#?\s*(\d+)\s*[-:=.)]?|\(?(\d+)\s*[:=)]|(\d+)(?:\.| -)(?=\s))\s*/gi;

/** As `2: depth (km)` and `Column 2 = depth` are. */
export function isNumbered(line: Line): boolean {
  return /^\s*(col(umn)?\.?\s*#?\s*\d+\s*[-:=.)]|\(?\d+\s*[:=)])\s*\p{L}/iu.test(partsOf(line).rest);
}

/** The nearest to the rows comes first. */
export function legendsIn(preamble: Line[], shape: RowShape): Legend[] {
  const lines = preamble.slice(-MOST_LINES).filter(({ text }) => text.length <= LONGEST_LINE);
  const inOneLine = lines.toReversed().flatMap((line): Legend[] => {
    const { label } = partsOf(line);
    const cells = isNumbered(line) ? undefined : cellsIn(line, shape);
    if (!cells || (!label && cells.some(isSentence))) return [];
    const isOfUnits = (label === "units" && !cells.some((cell) => /.\s?[[(]/.test(cell))) || isUnits(cells);
    const texts = isOfUnits ? cells.map((cell) => `(${withoutBrackets(cell)})`) : cells;
    return [{ entries: texts.map((text) => ({ text, line: line.number })), isLabelled: label !== undefined }];
  });
  return [...numberedIn(lines, shape), ...inOneLine];
}

const isSentence = (cell: string): boolean => wordsOf(cell).length > 5 || /\s\d+\s/.test(stemOf(cell));

function numberedIn(lines: Line[], { filled }: RowShape): Legend[] {
  const entries = new Map<number, Legend["entries"][number]>();
  let isLabelled = false;
  for (const line of lines) {
    const { label, rest } = partsOf(line);
    const text = rest.trim();
    const items = [...text.matchAll(ITEM)];
    isLabelled ||= label !== undefined || (items[0]?.index === 0 && /^col/i.test(text));
    if (items[0]?.index !== 0) continue;
    for (const [i, { 0: mark, index, ...numbers }] of items.entries())
      entries.set(Number(numbers[1] ?? numbers[2] ?? numbers[3]), {
        text: text.slice(index + mark.length, items[i + 1]?.index).replace(/[\s,;.]+$/, ""),
        line: line.number,
      });
  }
  const columns = Array.from({ length: filled }, (_, i) => entries.get(i + 1));
  return columns.every((entry) => entry !== undefined) ? [{ entries: columns, isLabelled }] : [];
}

function cellsIn(line: Line, shape: RowShape): string[] | undefined {
  const isSound = (each: Headings): boolean =>
    each.fits &&
    !isProse(each, []) &&
    !isTitle(each) &&
    !isInSentenceCase(each) &&
    !each.cells.some((cell) => cell !== "1" && isNumber(cell));
  const cuttings = cuttingsOf({ ...line, isComment: true }, shape);
  return cuttings.find(isSound)?.cells ?? phrasesIn(line, shape.filled);
}

/** Headings of several words, each of which a unit or a comma ends: `Heat flow (mW/m2) Moho depth (km)`. */
function phrasesIn(line: Line, width: number): string[] | undefined {
  const { label, rest } = partsOf(line);
  const phrases: string[][] = [[]];
  for (const word of wordsOf(rest)) {
    phrases.at(-1)!.push(word.replace(/[,;]$/, ""));
    if (/[\]),;]$/.test(word)) phrases.push([]);
  }
  if (!phrases.at(-1)!.length) phrases.pop();
  // `T (K) against depth (km)` says nothing of their order.
  if (!label && phrases.some((words) => words.length > 1 && isLink(words[0]))) return undefined;
  if (phrases.length === width) return phrases.map((words) => words.join(" "));

  // In `x y LAB depth (m)`, the first words of the one long phrase stand alone.
  const [long, another] = phrases.filter((words) => words.length > 1);
  const lacking = width - phrases.length;
  if (!label || !long || another || lacking < 0 || lacking >= long.length) return undefined;
  return phrases.flatMap((words) =>
    words === long ? [...words.slice(0, lacking), words.slice(lacking).join(" ")] : words,
  );
}
