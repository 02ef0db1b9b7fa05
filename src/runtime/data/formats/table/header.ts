// Picks the header and the row of units out of the lines above a table's rows.
import type { DataRequest } from "../../../../contract/data-request.js";
import { matchesOf, wantedName } from "../../reading/names.js";
import { isNumber } from "../../reading/numbers.js";
import { isLike } from "../../reading/units.js";
import { cuttingsOf, isUnit, isUnits, MOST_LINES, partsOf, withoutBrackets } from "./cuttings.js";
import type { Headings, RowShape } from "./cuttings.js";
import { isNumbered } from "./legends.js";
import type { Line } from "./lines.js";
import { hasLink, isProse, looksLikeHeader } from "./prose.js";

export function findHeader(
  { coordinates, values }: DataRequest,
  above: Line[],
  shape: RowShape,
): Headings | undefined {
  const columns = [...coordinates, ...values];
  const named = columns.filter((column) => wantedName(column) !== undefined);
  const names = named.map((column) => wantedName(column)!);
  const hasNames = ({ cells }: Headings): boolean =>
    named.length > 0 && named.every(({ unit }, i) => matchesOf(names[i], cells, unit).length > 0);
  const nearestFirst = above
    .slice(-MOST_LINES)
    .reverse()
    .filter((line) => !(line.isComment && isNumbered(line)))
    .flatMap((line) => cuttingsOf(line, shape))
    .filter((each) => !isProse(each, names));

  const likely = nearestFirst
    .filter(({ fits, cells, line }) => fits && isWords(cells) && partsOf(line).label !== "units")
    .filter((each) => !each.line.isComment || looksLikeHeader(each, names));
  const plain = likely.filter(({ line, cells }) => !line.isComment && !isUnits(cells));
  // A comment cannot overrule a header that is in plain sight.
  const surest = plain.find((each) => !hasLink(each));
  const allowed = nearestFirst.filter(
    ({ line }) => !line.isComment || !surest || line.number > surest.line.number,
  );
  // A comment is no header if it puts a name where the model has numbered another column.
  const clashes = ({ line, cells }: Headings): boolean =>
    line.isComment &&
    columns.length === cells.length &&
    named.some(({ unit }, i) =>
      matchesOf(names[i], cells, unit).some((index) => columns.some(({ source }) => source === index + 1)),
    );
  const matching = allowed.filter((each) => hasNames(each) && !clashes(each));
  const holdsUnits = ({ cells }: Headings): boolean =>
    cells.some((cell) => columns.some(({ unit }) => unit.label && isLike(withoutBrackets(cell), unit)));
  return (
    matching.find(({ fits, line }) => fits && !line.isComment) ??
    matching.find(({ fits }) => fits) ??
    matching.find(({ line }) => !line.isComment) ??
    surest ??
    plain.at(0) ??
    likely.find(({ cells }) => !isUnits(cells)) ??
    likely.find((each) => !holdsUnits(each))
  );
}

export function unitsUnder(lines: Line[], shape: RowShape): Headings | undefined {
  const units = lines
    .slice(0, MOST_LINES)
    .flatMap((line) => cuttingsOf(line, shape))
    .filter(({ line, cells }) => !line.isComment || isUnits(cells))
    .find(
      ({ fits, cells }) =>
        fits && cells.some(isUnit) && cells.every((cell) => cell === "1" || !isNumber(cell)),
    );
  return units && { ...units, cells: units.cells.map(withoutBrackets) };
}

function isWords(cells: string[]): boolean {
  return !cells.some(isNumber) && 2 * cells.filter((cell) => /\p{L}/u.test(cell)).length > cells.length;
}
