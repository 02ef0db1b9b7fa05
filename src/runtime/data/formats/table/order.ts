// Whether the columns of a table may be taken in the order in which the model declares them.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { plural } from "../../../../contract/format.js";
import { listed, quoted, type DataFile } from "../../reading/data-file.js";
import { folded, isAlias, isQuantity, matchesOf, splitHeading, wantedName } from "../../reading/names.js";
import type { Headings } from "./cuttings.js";
import type { Layout } from "./layout.js";
import { hasLink } from "./prose.js";

/**
 * For a header that lacks some of the names, and that might also be a remark. A comment must bear the order out, as
 * `density` does for `rho`. A line with a word such as `vs` must only not contradict it.
 */
export function isOrderClear(
  file: DataFile,
  wanted: ColumnRequest[],
  header: Headings,
  width: number,
): boolean {
  const { cells, line } = header;
  if (wanted.length !== width || !(line.isComment || hasLink(header))) return false;
  const unsure: number[] = [];
  for (const [position, column] of wanted.entries()) {
    const { source, unit } = column;
    if (source === position + 1) continue;
    const name = wantedName(column);
    if (name === undefined) return false;
    const stems = cells.map((cell) => splitHeading(cell, unit).stem);
    const named = matchesOf(name, cells, unit);
    const places = named.length || source ? named : [...stems.keys()].filter((i) => isAlias(name, stems[i]));
    if (places.includes(position)) continue;
    const isAnother = name.length > 1 && isQuantity(name) && isQuantity(stems[position] ?? "");
    if (places.length || source || isAnother) return false;
    unsure.push(position);
  }
  if (!hasLink(header)) return unsure.length === 0;
  // One alone is left over for its column.
  if (unsure.length > 1)
    file.warnAt(
      line.number,
      `${listed(unsure.map((i) => wanted[i].name))} have no headings, and are read from ${listed(unsure.map((i) => cells[i]))}, in that order`,
      'name the column of each, as in `= "Heading"` or `= 3`',
    );
  return true;
}

/** With no header, the columns are those declared, in order, if nothing casts doubt on that. */
export function requireDeclaredOrder(
  file: DataFile,
  wanted: ColumnRequest[],
  { width, start, preamble }: Layout,
): void {
  const HINT = "give each column's number, as in `= 3`, or add a header with a heading for each column";
  if (wanted.length !== width)
    throw file.errorAt(
      start.number,
      `the table has ${plural(width, "column")} and no header for them, but the model declares ${wanted.length}`,
      HINT,
    );
  const misplaced = wanted.find(({ source }, position) => source !== undefined && source !== position + 1);
  if (typeof misplaced?.source === "string")
    throw file.errorAt(
      start.number,
      `the table has no header in which to find ${quoted(misplaced.source)}`,
      HINT,
    );
  if (misplaced)
    throw file.errorAt(start.number, "the table has no header, and only some columns have a number", HINT);

  for (const { text, number } of preamble) {
    const words = text.split(/[^\p{L}\d_]+/u).map(folded);
    const places = wanted.map(({ name }) => words.indexOf(folded(name))).filter((place) => place >= 0);
    if (places.some((place, i) => place < places[i - 1]))
      throw file.errorAt(
        number,
        "the table has no header, and this line names the columns in another order than the model",
        `the line reads ${quoted(text)}`,
        HINT,
      );
  }
}
