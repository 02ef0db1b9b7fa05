// Tables of text, with a row for each point.
import { plural } from "../../../../contract/format.js";
import { GeocError } from "../../../error.js";
import type { DataFile } from "../../reading/data-file.js";
import type { Points } from "../../reading/grids.js";
import { isNumber, NumberReader, type LonePoint } from "../../reading/numbers.js";
import { toSI } from "../../reading/units.js";
import type { Separator } from "./cells.js";
import { columnsOf } from "./columns.js";
import { dialectOf, type Dialect } from "./dialects.js";
import { layoutOf, type Layout } from "./layout.js";
import { forEachLine, mayStartSegment, type Line } from "./lines.js";
import { markMissing } from "./missing.js";
import { readRows } from "./rows.js";
import { SEPARATOR_LINE, separatorsOf } from "./separator.js";

/** The layout is told from this many lines, not counting comments, or from this much text. */
const SAMPLE = { lines: 1000, characters: 2e6 };

export function readTable(file: DataFile, text: string): Points {
  const { sample, separators, dialect } = surveyOf(file, text);
  const attempts = separators.map((separator) => () => readWith(file, text, sample, separator, dialect));
  // Tabs may line up columns whose text has spaces in it.
  if (separators.length > 1 && sample.some((line) => line.text.includes("\t\t")))
    attempts.push(() => {
      const single = text.replace(/\t{2,}/g, "\t");
      return readWith(file, single, surveyOf(file, single).sample, "\t", dialect);
    });

  let first: GeocError | undefined;
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof GeocError)) throw error;
      first ??= error;
      file.warnings.clear();
    }
  }
  throw first;
}

function surveyOf(
  file: DataFile,
  text: string,
): { sample: Line[]; separators: Separator[]; dialect?: Dialect } {
  const top = sampleOf(file, text);
  const dialect = dialectOf(file, text, top);
  const lines = top.map((line) =>
    line.number <= (dialect?.skipped ?? 0) ? { ...line, isComment: true } : line,
  );
  return {
    sample: lines.filter((line) => !SEPARATOR_LINE.test(line.text)),
    separators: separatorsOf(
      lines.filter((line) => !mayStartSegment(line)),
      file.request,
    ),
    dialect,
  };
}

function sampleOf(file: DataFile, text: string): Line[] {
  const sample: Line[] = [];
  let [lines, characters] = [0, 0];
  forEachLine(file, text, { number: 1, offset: 0 }, (line) => {
    sample.push(line);
    return line.isComment || (++lines < SAMPLE.lines && (characters += line.text.length) < SAMPLE.characters);
  });
  return sample;
}

function readWith(
  file: DataFile,
  text: string,
  sample: Line[],
  separator: Separator,
  dialect?: Dialect,
): Points {
  const layout = layoutOf(file, sample, separator, dialect);
  requireClearSpaces(file, layout);
  const indices = columnsOf(file, layout);
  const rows = NumberReader.over(file, lonePointIn(layout), (numbers) =>
    readRows(file, text, layout, indices, numbers),
  );
  requirePromisedRows(file, rows.lines, dialect);
  markMissing(file, rows);
  const { coordinates, values } = file.request;
  const columns = [...coordinates, ...values].map(({ unit }, i) => toSI(rows.columns[i], unit));
  return {
    file: file.path,
    coordinates: columns.slice(0, coordinates.length),
    values: columns.slice(coordinates.length),
    lines: rows.lines,
    segments: rows.segments,
  };
}

/** Semicolons come from lands where `2.700` is a whole number, and commas from the others. */
function lonePointIn({ separator, dialect }: Layout): LonePoint {
  const isFormal = dialect?.columns || dialect?.skipped;
  return separator === ";" ? "refused" : separator === "," || isFormal ? "trusted" : "doubted";
}

function requirePromisedRows(file: DataFile, lines: Uint32Array, dialect?: Dialect): void {
  if (!dialect?.rows || dialect.rows.count === lines.length) return;
  const { count, line } = dialect.rows;
  throw file.errorAt(
    line,
    `this is ${dialect.name} that promises ${plural(count, "row")}, but has ${lines.length}`,
    lines.length < count ? "the file may be cut short" : undefined,
  );
}

/** Among tabs, only a header can show whether `100 200` is one column or two. */
function requireClearSpaces(file: DataFile, { separator, header, rows }: Layout): void {
  if (separator !== "\t" || header) return;
  for (const { cells, line } of rows) {
    const cell = cells.find((each) => each.includes(" ") && isNumber(each));
    if (cell)
      throw file.errorAt(
        line.number,
        `\`${cell}\` may be one number or several`,
        "add a header, with a heading for each column",
      );
  }
}
