// Reads the rows of a table whose layout is known, and refuses any that it would have to guess at.
import { plural } from "../../../../contract/format.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import { stridesOf } from "../../reading/grids.js";
import { requireFewPoints } from "../../reading/limits.js";
import { isNumber, whyNoNumber, type NumberReader } from "../../reading/numbers.js";
import { cellsOf, filledWidth, isText, withLabelJoined } from "./cells.js";
import { columnName } from "./columns.js";
import type { Dialect } from "./dialects.js";
import { startsSegment, type Layout } from "./layout.js";
import { forEachLine, type Line } from "./lines.js";

export interface RawRows {
  /** In the file's units. */
  columns: Float64Array[];
  lines: Uint32Array;
  /** The first row of each, if there are several. */
  segments?: number[];
}

/** A few words on a line of their own, such as `outer core`. */
const LABEL = /^\s*\p{L}[\p{L}\d_-]+(?: [\p{L}\d_-]+){0,2}\s*(?:#.*)?$/u;
const WORD = /^\s*[\p{L}\d_-]+\s*$/u;
const IF_NO_ROW = "if the line is no row of the table, start it with `#`";

export function readRows(
  file: DataFile,
  text: string,
  layout: Layout,
  indices: number[],
  numbers: NumberReader,
): RawRows {
  const { separator, usualCells, header, units, width, dialect } = layout;
  const refusal = (line: Line, cause: string, ...notes: (string | undefined)[]): Error =>
    file.errorAt(line.number, cause, `the line reads ${quoted(line.text)}`, ...notes);

  const flawIn = (line: Line, cells: string[]): Error | undefined => {
    if (!hasRightWidth(cells, layout)) {
      const count = cells.length > layout.width ? Math.max(layout.width, filledWidth(cells)) : cells.length;
      const model = header ? `the header on line ${header.line.number} has` : "the other rows have";
      const cause = `this row has ${plural(count === layout.width ? cells.length : count, "cell")}, but ${model} ${layout.width}`;
      return refusal(line, cause, raggedHint(cells, layout));
    }
    for (let i = 0; i < indices.length; i++) {
      if (indices[i] >= width) {
        columns[i][count] = axes[indices[i] - width](count);
        continue;
      }
      const cell = cells[indices[i]];
      const value = numbers.read(cell, line.number);
      if (value === undefined) {
        const cause = `${columnName(layout, indices[i])} holds ${quoted(cell)}, ${whyNoNumber(cell)}`;
        return refusal(
          line,
          cause,
          "a missing value is written `NaN` or `NA`",
          i === 0 ? IF_NO_ROW : undefined,
        );
      }
      if (i < coordinateCount && Number.isNaN(value))
        return refusal(line, `the coordinate \`${file.request.coordinates[i].name}\` is missing`);
      columns[i][count] = value;
    }
    return undefined;
  };

  const coordinateCount = file.request.coordinates.length;
  let columns: Float64Array[] = indices.map(() => new Float64Array(1024));
  let lines = new Uint32Array(1024);
  let count = 0;
  const axes = axesOf(dialect);
  const segments = new Set([0]);
  /** Words under the table are a note, unless more rows follow them. */
  let interruption: Error | undefined;
  /** One word may also name a jump: the rows around it then start with the same number. */
  let isLabel = false;
  let lastStart = "";

  forEachLine(file, text, layout.start, (line) => {
    if (line.isComment && header && isReordering(line.text, header.line.text))
      throw refusal(
        line,
        `this comment has the headings of line ${header.line.number} in another order`,
        "put each table in a file of its own",
      );
    if (line.isComment) return;
    if (startsSegment(line, layout)) return void segments.add(count);
    let cells = cellsOf(line.text, separator);
    if (!cells) throw refusal(line, "a quote is not closed, or has text after it");
    if (separator === " " && cells.length > usualCells) cells = withLabelJoined(cells);
    if (count === lines.length) {
      requireFewPoints(file, count, line.number);
      columns = columns.map((column) => copied(column, new Float64Array(2 * count)));
      lines = copied(lines, new Uint32Array(2 * count));
    }
    const flaw = flawIn(line, cells);
    if (!flaw) {
      if (interruption && !(isLabel && (dialect?.hasLabels || isSameNumber(cells[0], lastStart))))
        throw interruption;
      interruption = undefined;
      lastStart = cells[0];
      lines[count++] = line.number;
    } else if (line.text === header?.line.text || line.text === units?.line.text) return;
    else if (count > 0 && isNote(cells, layout)) {
      isLabel = (!interruption || isLabel) && (dialect?.hasLabels ? LABEL : WORD).test(line.text);
      interruption ??= flaw;
    } else throw flaw;
  });

  for (const { cells, line } of layout.rows)
    for (const [i, cell] of cells.entries())
      if (numbers.isUndecided && layout.isNumeric[i]) numbers.read(cell, line.number);
  numbers.warnOfLonePoint(layout.rows.flatMap(({ cells }) => cells));
  segments.delete(count);
  return {
    columns: columns.map((column) => column.slice(0, count)),
    lines: lines.slice(0, count),
    segments: segments.size > 1 ? [...segments] : undefined,
  };
}

/** For each coordinate that has no column, its value in a row. */
function axesOf(dialect: Dialect | undefined): ((row: number) => number)[] {
  const axes = dialect?.axes ?? [];
  const strides = stridesOf(axes.map(({ count }) => count));
  return axes.map(
    ({ first, step, count }, i) =>
      (row) =>
        first + step * (Math.floor(row / strides[i]) % count),
  );
}

const isSameNumber = (cell: string, other: string): boolean =>
  cell === other || Number(cell) === Number(other);

function isReordering(text: string, header: string): boolean {
  const [words, headings] = [text, header].map((each) => each.match(/[\p{L}\d]+/gu) ?? []);
  return (
    words.length === headings.length &&
    words.join() !== headings.join() &&
    words.toSorted().join() === headings.toSorted().join()
  );
}

function copied<Of extends Float64Array | Uint32Array>(from: Of, to: Of): Of {
  to.set(from);
  return to;
}

function hasRightWidth(cells: string[], { width, usualCells, separator, isNumeric, rows }: Layout): boolean {
  if (cells.length === width) return true;
  if (cells.length < width || filledWidth(cells) > width) return false;
  if (cells.length <= usualCells || separator !== ",") return true;
  // A decimal comma pushes an empty last cell out of the row, where it looks like a spare separator.
  return (
    cells[width - 1] === "" || (isNumeric[width - 1] && rows.every((row) => row.cells[width - 1] !== ""))
  );
}

function raggedHint(cells: string[], { separator, width }: Layout): string {
  if (!cells.some(isNumber)) return IF_NO_ROW;
  if (cells.length < width)
    return separator === " "
      ? "write `NaN` for a missing value, keep a space between numbers, and put a heading of several words in quotes"
      : "the row may be cut short; a missing value still needs its separator";
  if (separator === ",")
    return "where commas part the cells, a number or text with a comma in it needs quotes";
  return separator === " " ? "where spaces part the cells, text with a space in it needs quotes" : IF_NO_ROW;
}

/** Such as `Source: Smith 2020`, in a table whose rows start with a number. */
function isNote(cells: string[], { separator, isNumeric, width }: Layout): boolean {
  if (filledWidth(cells) === width && !cells[0].endsWith(":")) return false;
  if (!isNumeric[0] || !/^[*(]?\s*\p{L}{2}/u.test(cells[0]) || !isText(cells[0])) return false;
  return separator === " " ? !isNumber(cells[1] ?? "") : !cells.some(isNumber);
}
