// Settles which column of a table holds each thing that the model asks for.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { plural } from "../../../../contract/format.js";
import { listed, quoted, shortened, type DataFile } from "../../reading/data-file.js";
import { isAlias, matchesOf, splitHeading, stemOf, wantedName } from "../../reading/names.js";
import { doubtUnit, isUnit, requireUnit } from "../../reading/units.js";
import type { Headings } from "./cuttings.js";
import type { Layout } from "./layout.js";
import { isOrderClear, requireDeclaredOrder } from "./order.js";
import { endsLikeTitle } from "./prose.js";
import { checkRemarkedOrder, checkRemarkedUnit } from "./remarks.js";

/** From 0, for the coordinates and then the values. The axes of a dialect count on after the last column. */
export function columnsOf(file: DataFile, layout: Layout): number[] {
  const wanted = [...file.request.coordinates, ...file.request.values];
  const { header, width, start } = layout;
  const named = wanted.some((column) => wantedName(column) !== undefined)
    ? namedColumns(file, wanted, layout)
    : [];

  const indices = wanted.map((column, position) => {
    if (typeof column.source !== "number") return named[position];
    if (column.source >= 1 && column.source <= width) return column.source - 1;
    throw file.errorAt(
      start.number,
      `\`${column.name}\` asks for column ${column.source}, but the table has ${plural(width, "column")}`,
    );
  });

  for (const [position, column] of wanted.entries()) {
    const index = indices[position];
    const rival = wanted.find(
      (other, i) => i < position && indices[i] === index && other.source === undefined,
    );
    // In an isotropic deck, one column has several names.
    if (rival && column.source === undefined && header)
      throw file.errorAt(
        header.line.number,
        `\`${rival.name}\` and \`${column.name}\` both match column ${index + 1}`,
        'name the column of each, as in `= "Heading"` or `= 3`',
      );
    checkUnit(file, column, index, layout);
  }
  return indices;
}

function checkUnit(file: DataFile, column: ColumnRequest, index: number, layout: Layout): void {
  const { header, units, dialect, width } = layout;
  const axis = dialect?.axes?.[index - width]?.heading;
  if (axis)
    return requireUnit(file, column, splitHeading(axis, column.unit).unit, `the axis ${quoted(axis)}`);

  const holder = columnName(layout, index);
  const stated = [splitHeading(header?.cells[index] ?? "", column.unit).unit, units?.cells[index]];
  requireUnit(file, column, stated[0], holder, header?.line.number);
  requireUnit(file, column, stated[1], holder, units?.line.number);
  if (stated.some((text) => text && isUnit(text, column.unit))) return;
  if (checkRemarkedUnit(file, column, index, layout) || header) return;
  const fixed = splitHeading(dialect?.columns?.[index]?.[0] ?? "", column.unit).unit;
  if (fixed) doubtUnit(file, column, fixed, `the format of ${dialect!.name}`, undefined, holder);
}

/** For each that is asked for by name, its column. */
function namedColumns(file: DataFile, wanted: ColumnRequest[], layout: Layout): number[] {
  const { header, legends, dialect, width } = layout;
  const inOrder = [...wanted.keys()];
  if (header) {
    const axes = dialect?.axes?.map(({ heading }) => heading) ?? [];
    const cells = axes.length ? [...header.cells.slice(0, width), ...axes] : header.cells;
    const found = wanted.map((column) => matchesAmong(cells, column, wanted));
    if (endsLikeTitle(header) && found.flat().every((index) => index !== width - 1))
      file.warnAt(
        header.line.number,
        "this comment is taken for the header, but it may be a title",
        "give each column's number, as in `= 3`",
      );
    if (found.some((each) => each?.length === 0) && isOrderClear(file, wanted, header, width)) return inOrder;
    return wanted.map((column, i) => (found[i] ? theOnly(file, column, found[i], { ...header, cells }) : i));
  }

  const fixed = dialect?.columns?.slice(0, width);
  const lookups = [
    ...legends.map(({ entries }) => {
      const cells = entries.map(({ text }) => text);
      return wanted.map((column) => matchesAmong(cells, column, wanted));
    }),
    ...legends
      .filter(({ isLabelled, entries }) => isLabelled && entries.length === wanted.length)
      .map(({ entries }) =>
        wanted.map((column) =>
          aliasesAmong(
            entries.map(({ text }) => [text]),
            column,
          ),
        ),
      )
      .filter((found) => new Set(found.map((each, position) => each?.[0] ?? position)).size === width),
    ...(fixed ? [wanted.map((column) => aliasesAmong(fixed, column))] : []),
  ];
  const complete = lookups.find((found) => found.every((each) => !each || each.length === 1));
  if (complete) return complete.map((each, position) => each?.[0] ?? position);

  if (fixed && wanted.length !== width) {
    const lost = wanted.find((column) => aliasesAmong(fixed, column)?.length === 0)!;
    throw file.error(
      `there is no column ${quoted(wantedName(lost)!)}`,
      `this is ${dialect!.name}, whose columns are ${listed(fixed.map(([heading]) => heading))}`,
      `say which holds \`${lost.name}\` by its name or its number, as in \`= 3\``,
    );
  }
  requireDeclaredOrder(file, wanted, layout);
  checkRemarkedOrder(file, wanted, layout);
  return inOrder;
}

/** Each column may have several headings. */
function aliasesAmong(columns: string[][], column: ColumnRequest): number[] | undefined {
  const name = wantedName(column);
  if (name === undefined) return undefined;
  return [...columns.keys()].filter((index) =>
    columns[index].some((heading) => heading === name || isAlias(name, stemOf(heading))),
  );
}

export function columnName({ header }: Layout, index: number): string {
  const heading = header?.cells[index];
  return heading ? `column ${quoted(heading)}` : `column ${index + 1}`;
}

/** Nothing for one that is asked for by number. */
function matchesAmong(cells: string[], column: ColumnRequest, wanted: ColumnRequest[]): number[] | undefined {
  const name = wantedName(column);
  if (name === undefined) return undefined;
  // A heading that is another's very name, as `T` is, does not pass for this one, `t`.
  const others = wanted.filter((other) => wantedName(other) !== name);
  const free = cells.map((cell) =>
    others.some((other) => splitHeading(cell, other.unit).stem === wantedName(other)) && cell !== name
      ? ""
      : cell,
  );
  const byName = matchesOf(name, free, column.unit);
  return !byName.length && column.source === undefined && name === "t"
    ? matchesOf("time", free, column.unit)
    : byName;
}

function theOnly(file: DataFile, column: ColumnRequest, found: number[], { cells, line }: Headings): number {
  const name = wantedName(column)!;
  if (found.length === 1) return found[0];
  if (found.length)
    throw file.errorAt(
      line.number,
      `${quoted(name)} matches ${found.length} columns: ${listed(found.map((index) => cells[index]))}`,
      `choose one by its whole heading or its number, as in \`= ${found[0] + 1}\``,
    );
  throw file.errorAt(
    line.number,
    `there is no column ${quoted(name)}`,
    `the headings are ${listed(cells.filter(Boolean))}`,
    `say which holds \`${column.name}\` by its heading or its number, as in \`= "${shortened(cells.findLast(Boolean) ?? "Heading")}"\` or \`= ${cells.length}\``,
  );
}
