// ESRI ASCII grids: a header of keywords, and then the cells row by row from the north.
import type { ColumnRequest, DataLattice } from "../../../contract/data-request.js";
import { plural } from "../../../contract/format.js";
import { quoted, type DataFile } from "../reading/data-file.js";
import { arranged, risingAxes, type StoredAxis } from "../reading/grids.js";
import { requireFewPoints } from "../reading/limits.js";
import { refuseMarks } from "../reading/marks.js";
import { directionOf, wantedName } from "../reading/names.js";
import { NumberReader, whyNoNumber } from "../reading/numbers.js";
import { toSI } from "../reading/units.js";

const KEYWORD =
  /^\s*"?(ncols|nrows|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|nodata(?:_value)?)"?[\s,;:=]+(\S.*)/i;
const COMMENT = /^\s*([#%!]|\/\/)/;
/** The format's own default. */
const NO_DATA = -9999;

export function isEsriGrid(text: string): boolean {
  const head = text.slice(0, 10_000);
  const has = (keyword: string): boolean =>
    new RegExp(String.raw`^[ \t"]*${keyword}[\s",;:=]+[-+"\d]`, "im").test(head);
  return ["ncols", "nrows", "xllc[a-z]+", "cellsize"].filter(has).length >= 2;
}

type Header = Map<string, { cell: string; line: number }>;

export function readEsriGrid(file: DataFile, text: string): DataLattice {
  const { coordinates, values } = file.request;
  if (coordinates.length !== 2)
    throw file.error(`an ESRI grid has 2 coordinates, but the model declares ${coordinates.length}`);
  if (values.length > 1)
    throw file.error(`an ESRI grid has one value in each cell, but the model declares ${values.length}`);
  const order = axisOrder(file);
  const lines = text.split("\n");
  const { header, end, separator } = headerOf(file, lines);

  return NumberReader.over(file, "trusted", (numbers) => {
    const entry = (...keywords: string[]): { value: number; keyword: string; line: number } => {
      const [keyword, rival] = keywords.filter((each) => header.has(each));
      if (!keyword) throw file.errorAt(end + 1, `the header ends with no \`${keywords[0]}\``);
      const { cell, line } = header.get(keyword)!;
      if (rival) throw file.errorAt(line, `the header has both \`${keyword}\` and \`${rival}\``);
      const value = numbers.read(cell, line);
      if (value === undefined || (Number.isNaN(value) && keyword !== "nodata"))
        throw file.errorAt(line, `\`${keyword}\` is ${quoted(cell)}, ${whyNoNumber(cell)}`);
      return { value, keyword, line };
    };
    const [columns, rows] = ["ncols", "nrows"].map((keyword) => {
      const { value, line } = entry(keyword);
      if (Number.isInteger(value) && value > 0) return value;
      throw file.errorAt(line, `\`${keyword}\` is ${value}, and must be a whole number from 1`);
    });
    requireFewPoints(file, columns * rows, entry("nrows").line);
    const placings = ["x", "y"].map((name) => {
      const step = entry("cellsize", `d${name}`);
      if (step.value <= 0)
        throw file.errorAt(step.line, `\`${step.keyword}\` is ${step.value}, and must be positive`);
      const origin = entry(`${name}llcorner`, `${name}llcenter`);
      return {
        step: step.value,
        edge: origin.value - (origin.keyword.endsWith("center") ? step.value / 2 : 0),
      };
    });
    const marks = [
      header.has("nodata") ? entry("nodata").value : NO_DATA,
      file.request.options.missing ?? NaN,
    ];
    const cells = cellsOf(file, lines, end, separator, [columns, rows], numbers);
    for (const [i, value] of cells.values.entries())
      if (isMark(value, marks[0]) || value === marks[1]) cells.values[i] = NaN;
    for (const { name } of file.request.values) refuseMarks(file, name, cells.values, cells.lines);

    const axes = order.map((axis, i) =>
      axisOf(placings[axis], [columns, rows][axis], axis === 1, coordinates[i]),
    );
    const strides = order.map((axis) => [1, columns][axis]);
    return {
      file: file.path,
      ...risingAxes(axes),
      values: values.map(({ unit }) => toSI(arranged(cells.values, axes, strides), unit)),
      lines: arranged(cells.lines, axes, strides),
    };
  });
}

/** The least single-precision number is a usual mark, and header and cells round it differently. */
function isMark(value: number, mark: number): boolean {
  return value === mark || (Math.abs(mark) > 1e30 && Math.abs(value / mark - 1) < 1e-4);
}

/** East and then north, unless the names say otherwise. */
function axisOrder(file: DataFile): number[] {
  const { coordinates } = file.request;
  const [first, second] = coordinates.map((column) =>
    typeof column.source === "number" ? ["x", "y"][column.source - 1] : directionOf(wantedName(column)!),
  );
  if (first === "y" && second === "x") return [1, 0];
  if (first !== "y" && second !== "x") return [0, 1];
  throw file.error(
    `it is not clear which of \`${coordinates[0].name}\` and \`${coordinates[1].name}\` runs along the rows`,
    'write `= "x"` after the one that does, and `= "y"` after the other',
  );
}

function axisOf(
  { edge, step }: { edge: number; step: number },
  count: number,
  falls: boolean,
  { unit }: ColumnRequest,
): StoredAxis {
  const positions = toSI(
    new Float64Array(count).map((_, i) => edge + (i + 0.5) * step),
    unit,
  );
  const [low, high] = toSI(Float64Array.of(edge, edge + count * step), unit);
  return { positions: falls ? positions.reverse() : positions, edges: [low, high] };
}

/** `end` is the index of the first line of cells. */
function headerOf(file: DataFile, lines: string[]): { header: Header; end: number; separator: RegExp } {
  const header: Header = new Map();
  let separator = /[\s;"]+/;
  let end = 0;
  for (; end < lines.length; end++) {
    const [, word, rest] = KEYWORD.exec(lines[end]) ?? [];
    if (!word) {
      if (header.size === 0 || COMMENT.test(lines[end]) || /^[\s,;]*$/.test(lines[end])) continue;
      if (!/^\s*(?!nan?\b|null\b)[a-z]{2}/i.test(lines[end])) break;
      throw file.errorAt(end + 1, `${quoted(lines[end].trim())} is not part of an ESRI grid's header`);
    }
    const keyword = word.toLowerCase().replace("centre", "center").replace("_value", "");
    if (header.has(keyword)) throw file.errorAt(end + 1, `the header has \`${word}\` twice`);
    // A spreadsheet saves the header with the same commas as the cells.
    if (/^\s*"?ncols"?,/i.test(lines[end])) separator = /[\s,"]+/;
    header.set(keyword, { cell: rest.replace(/\s[#!].*/, "").replace(/^"|[\s,;"]+$/g, ""), line: end + 1 });
  }
  return { header, end, separator };
}

function cellsOf(
  file: DataFile,
  texts: string[],
  first: number,
  separator: RegExp,
  [columns, rows]: number[],
  numbers: NumberReader,
): { values: Float64Array; lines: Uint32Array } {
  // A header may promise more cells than the text has room for.
  const room = Math.min(
    columns * rows,
    texts.reduce((sum, text) => sum + Math.ceil(text.length / 2), 0),
  );
  const [values, lines] = [new Float64Array(room), new Uint32Array(room)];
  const widths: { line: number; count: number }[] = [];
  let total = 0;
  for (let line = first + 1; line <= texts.length; line++) {
    const cells = COMMENT.test(texts[line - 1]) ? [] : texts[line - 1].split(separator).filter(Boolean);
    if (cells.length) widths.push({ line, count: cells.length });
    for (const cell of cells) {
      const value = numbers.read(cell, line);
      if (value === undefined) throw file.errorAt(line, `a cell holds ${quoted(cell)}, ${whyNoNumber(cell)}`);
      if (total < room) [values[total], lines[total]] = [value, line];
      total++;
    }
  }
  requireWholeRows(file, widths, total, columns, rows, first);
  return { values, lines };
}

/** Rows may wrap anyhow. But where each has a line of its own, one of another length would shift the rest. */
function requireWholeRows(
  file: DataFile,
  widths: { line: number; count: number }[],
  total: number,
  columns: number,
  rows: number,
  lastOfHeader: number,
): void {
  const odd = widths.filter(({ count }) => count !== columns);
  const isEvenlyWrapped = widths.every(
    ({ count }, i) => count === widths[0].count || (i === widths.length - 1 && count < widths[0].count),
  );
  const hasLinePerRow =
    widths.length === rows || (total !== columns * rows && 2 * odd.length <= widths.length);
  if (odd.length && hasLinePerRow && !(total === columns * rows && isEvenlyWrapped))
    throw file.errorAt(
      odd[0].line,
      `this row has ${plural(odd[0].count, "value")}, but \`ncols\` is ${columns}`,
    );
  if (total !== columns * rows)
    throw file.errorAt(
      widths.at(-1)?.line ?? lastOfHeader,
      `the grid ends after ${plural(total, "value")}, but ${rows} rows of ${columns} make ${columns * rows}`,
      total < columns * rows ? "the file may be cut short" : undefined,
    );
  if (
    rows !== columns &&
    rows > 1 &&
    columns > 1 &&
    widths.every(({ count }) => count === rows) &&
    columns % rows !== 0
  )
    throw file.errorAt(
      widths[0].line,
      `there are ${columns} lines of ${rows} values, but the header says ${rows} rows of ${columns}`,
      "`ncols` and `nrows` may have been swapped",
    );
}
