// The ways to cut a line above a table's rows into a heading for each column.
import { isMissing } from "../../reading/numbers.js";
import { parseUnit } from "../../reading/unit-text.js";
import { cellsOf, filledWidth, type Separator } from "./cells.js";
import type { Line } from "./lines.js";

export interface RowShape {
  separator: Separator;
  /** With and without the empty cells at the end. */
  cells: number;
  filled: number;
  /** R starts each row with its number in quotes, and gives that no heading. */
  hasRowNames: boolean;
}

export interface Headings {
  line: Line;
  cells: string[];
  /** Whether there are as many as the rows need. */
  fits: boolean;
  /** Whether only spaces part them, as they do the words of a title. */
  isSpaced?: boolean;
}

/** How far above the rows a header may be. */
export const MOST_LINES = 200;
const LABEL = /^\s*(?:(columns?|fields|variables|units)\s*[:=]|(columns)\s+(?=\S+\s+\S))/i;

/** The text without its marks of a comment, and without a label such as `Columns:`. */
export function partsOf({ text, isComment }: Line): { label?: string; rest: string } {
  const bare = isComment ? text.replace(/^\s*[#%!/]+/, "") : text;
  const found = LABEL.exec(bare);
  if (!found) return { rest: bare };
  return { label: (found[1] ?? found[2]).toLowerCase(), rest: bare.slice(found[0].length) };
}

/** A comment need not use the separator of the rows. */
export function cuttingsOf(line: Line, shape: RowShape): Headings[] {
  const { rest } = partsOf(line);
  const own = shape.separator === " " ? [] : [cellsOf(rest, shape.separator)];
  const others = line.isComment ? ([",", ";"] as const).map((separator) => cellsOf(rest, separator)) : [];
  const words = wordsOf(rest);
  const spaced = line.isComment || shape.separator === " " ? [columnsOf(rest), words] : [];
  return [...own, ...others, ...spaced]
    .filter((cells) => cells !== undefined)
    .map((cut) => {
      const cells = cut.map((cell) => cell.replace(/\s+/g, " ").replace(/^["'“](.*)["'”]$/, "$1"));
      if (shape.hasRowNames && /^[\s#%!/]*"/.test(line.text) && cells.length === shape.cells - 1)
        cells.unshift("");
      const filled = filledWidth(cells);
      return {
        line,
        cells,
        fits: filled <= shape.cells && (filled >= shape.filled || cells.length === shape.cells),
        isSpaced: cut === words,
      };
    });
}

/** Wide gaps part headings of several words. */
function columnsOf(text: string): string[] {
  return text.trim().split(/\s{2,}|\t/);
}

/** A unit in brackets stays with the word before it, unless the line holds only units. */
export function wordsOf(text: string): string[] {
  const words = text.match(/"[^"]*"|(?:\[[^[\]]*\]|\((?:[^()]|\([^()]*\))*\)|\S)+/g) ?? [];
  const headings: string[] = [];
  for (const word of words) {
    if (/^[[(]/.test(word) && /^[^[(]/.test(headings.at(-1) ?? ""))
      headings[headings.length - 1] += ` ${word}`;
    else headings.push(word);
  }
  return headings;
}

export const withoutBrackets = (cell: string): string => cell.replace(/^\[(.*)\]$|^\((.*)\)$/, "$1$2");
export const isUnit = (cell: string): boolean =>
  cell !== "1" && parseUnit(withoutBrackets(cell)) !== undefined;
export const isUnits = (cells: string[]): boolean =>
  cells.every((cell) => isMissing(cell) || cell === "1" || /^[[(]/.test(cell) || isUnit(cell));
