// Finds where the rows of a table start, how wide they are, and what stands above them.
import type { DataFile } from "../../reading/data-file.js";
import { isNumber } from "../../reading/numbers.js";
import { cellsOf, filledWidth, isText, withLabelJoined, type Separator } from "./cells.js";
import type { Headings, RowShape } from "./cuttings.js";
import type { Dialect } from "./dialects.js";
import { findHeader, unitsUnder } from "./header.js";
import { legendsIn, type Legend } from "./legends.js";
import { mayStartSegment, type Line } from "./lines.js";

export interface Layout {
  separator: Separator;
  /** The columns that may hold something, and the cells of a usual row, which may end with separators. */
  width: number;
  usualCells: number;
  header?: Headings;
  units?: Headings;
  legends: Legend[];
  dialect?: Dialect;
  /** The lines above the first row, and that row. */
  preamble: Line[];
  start: Line;
  /** The first rows, and which columns hold numbers in them. */
  rows: Row[];
  isNumeric: boolean[];
}

interface Row {
  line: Line;
  cells: string[];
  numbers: number;
}

export function layoutOf(file: DataFile, whole: Line[], separator: Separator, dialect?: Dialect): Layout {
  const sample = withoutSegmentMarks(whole, separator);
  const all = rowsIn(sample, separator);
  const rows = usualRows(all);
  if (!rows.length) throw withoutNumbers(file, all);

  const isNumeric = numericColumns(rows);
  const clean = rows.find(({ cells }) => !cells.some((cell, i) => isNumeric[i] && isText(cell))) ?? rows[0];
  const shape: RowShape = {
    separator,
    cells: clean.cells.length,
    filled: Math.max(...rows.map(({ cells }) => filledWidth(cells))),
    hasRowNames: rows.every(({ line }) => /^"\d+"[^"]*\d/.test(line.text)),
  };
  const above = sample.slice(0, sample.indexOf(clean.line));
  const header = findHeader(file.request, above, shape);
  const between = above.filter(({ number }) => number > (header?.line.number ?? 0));
  const units = header && unitsUnder(between, shape);

  // A row with a mistake in it must not pass for a title.
  const isFlawedRow = ({ line, cells, numbers }: Row): boolean => {
    if (line === units?.line || !between.includes(line)) return false;
    // As a row of units, dashes stand for pure numbers.
    if (header && cells.every((cell) => /^[[(]?-?[\])]?$/.test(cell))) return false;
    if (header && (numbers > 0 || !/\p{L}/u.test(line.text))) return true;
    const isAligned = cells.length === shape.cells && cells.some((cell, i) => isNumeric[i] && isNumber(cell));
    return isAligned || 2 * numbers + Number(isNumber(cells[0])) > filledWidth(cells);
  };
  const start = (all.find(isFlawedRow) ?? clean).line;
  const named = header ? filledWidth(header.cells) : 0;
  const fits = header?.fits ?? true;
  const preamble = above.filter(({ number }) => number < start.number);
  return {
    separator,
    width: fits ? Math.max(named, shape.filled) : named,
    usualCells: fits ? shape.cells : named,
    header,
    units,
    legends: legendsIn(
      preamble.filter((line) => line !== header?.line && line !== units?.line),
      shape,
    ),
    dialect,
    preamble,
    start,
    rows,
    isNumeric,
  };
}

/** A line that starts with `>` is a row if it has the cells of one, and is a label or a bound such as `>100`. */
export function startsSegment(
  line: Line,
  { separator, usualCells, isNumeric }: Pick<Layout, "separator" | "usualCells" | "isNumeric">,
): boolean {
  if (!mayStartSegment(line)) return false;
  const { cells, numbers } = rowOf(line, separator);
  const isLabel = !isNumeric[0] && cells[0] !== ">";
  return !(cells.length === usualCells && numbers > 0 && (isLabel || /^>=?[-\d.]/.test(cells[0])));
}

function withoutSegmentMarks(sample: Line[], separator: Separator): Line[] {
  if (!sample.some(mayStartSegment)) return sample;
  const rows = usualRows(
    rowsIn(
      sample.filter((line) => !mayStartSegment(line)),
      separator,
    ),
  );
  if (!rows.length) return sample;
  const shape = { separator, usualCells: rows[0].cells.length, isNumeric: numericColumns(rows) };
  return sample.filter((line) => !startsSegment(line, shape));
}

function numericColumns(rows: Row[]): boolean[] {
  return rows[0].cells.map(
    (_, i) =>
      rows.filter(({ cells }) => isNumber(cells[i])).length >
      rows.filter(({ cells }) => isText(cells[i])).length,
  );
}

function rowsIn(sample: Line[], separator: Separator): Row[] {
  return sample.filter(({ isComment }) => !isComment).map((line) => rowOf(line, separator));
}

function rowOf(line: Line, separator: Separator): Row {
  const found = cellsOf(line.text, separator) ?? [line.text];
  const cells = separator === " " ? withLabelJoined(found) : found;
  return { line, cells, numbers: cells.filter(isNumber).length };
}

/** Those of the commonest width. Lines of a preamble have few numbers, and count for little. */
function usualRows(all: Row[]): Row[] {
  const least = all.some(({ numbers }) => numbers > 1) ? 2 : 1;
  const rows = all.filter(({ numbers }) => numbers >= least);
  const votes = new Map<number, number>();
  for (const { cells, numbers } of rows)
    votes.set(cells.length, (votes.get(cells.length) ?? 0) + (numbers / (filledWidth(cells) || 1)) ** 2);
  const [[width] = []] = [...votes].sort((a, b) => b[1] - a[1]);
  return rows.filter(({ cells }) => cells.length === width);
}

function withoutNumbers(file: DataFile, rows: Row[]): Error {
  return file.errorAt(
    rows.at(0)?.line.number,
    "there are no rows of numbers",
    "a table has a row for each point, with commas, semicolons, tabs or spaces between its numbers",
  );
}
