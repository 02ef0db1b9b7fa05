// Warns where the comments above a table contradict the model. They are often stale, so they never stop it.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import { folded, isAlias, splitHeading, stemOf, wantedName } from "../../reading/names.js";
import { disagrees, doubtUnit, isLike, isUnit } from "../../reading/units.js";
import { MOST_LINES, withoutBrackets } from "./cuttings.js";
import type { Layout } from "./layout.js";
import { LONGEST_LINE, type Legend } from "./legends.js";

interface Statement {
  unit: string;
  line: number;
}

/** For a column whose heading has no unit. One comment that agrees outweighs the rest. Tells if any has a unit. */
export function checkRemarkedUnit(
  file: DataFile,
  column: ColumnRequest,
  index: number,
  layout: Layout,
): boolean {
  const listed = listedUnits(column, index, layout);
  const statements = listed.length ? listed : mentionedUnits(file, column, index, layout);
  if (statements.length && statements.every(({ unit }) => disagrees(unit, column.unit)))
    doubtUnit(file, column, statements[0].unit, "this line", statements[0].line, `column ${index + 1}`);
  return statements.length > 0;
}

function listedUnits(
  { unit: declared }: ColumnRequest,
  index: number,
  { legends, header }: Layout,
): Statement[] {
  const headings = header?.cells.map(stemOf) ?? [];
  return legends.flatMap(({ entries, isLabelled }) => {
    if (!entries[index]) return [];
    const { text, line } = entries[index];
    const { stem, unit } = /^\(.*\)$/.test(text)
      ? { stem: "", unit: withoutBrackets(text) }
      : splitHeading(text, declared);
    if (!unit || !isInStep(entries, headings)) return [];
    const isSure = isLabelled || (stem !== "" && isAlias(stem, headings[index] ?? ""));
    return (isSure ? isUnit : isLike)(unit, declared) ? [{ unit, line }] : [];
  });
}

/** A list may have missed a column of the header, or be in another order. */
function isInStep(entries: Legend["entries"], headings: string[]): boolean {
  const names = new Set(headings.map(folded));
  return entries.every(({ text }, index) => {
    const name = folded(stemOf(text));
    return !name || !names.has(name) || folded(headings[index] ?? "") === name;
  });
}

/** As in `depths are in km`, `T (°C)` and `density: g/cm3` anywhere in a line, or else in `Units: km`. */
function mentionedUnits(
  { request }: DataFile,
  column: ColumnRequest,
  index: number,
  { preamble, header }: Layout,
): Statement[] {
  const columns = [...request.coordinates, ...request.values];
  const headings = header?.cells.map(stemOf) ?? [];
  const names = [wantedName(column) ?? column.name, ...headings.slice(index, index + 1)];
  const taken = new Set(
    [...headings, ...columns.map(({ name }) => name)].filter((name) => !names.includes(name)),
  );
  const isNamed = (word: string): boolean =>
    !taken.has(word) &&
    names.some((name) => isAlias(name, word) || (word.length > 4 && isAlias(name, word.replace(/s$/, ""))));
  const lines = preamble.slice(-MOST_LINES).filter(({ text }) => text.length <= LONGEST_LINE);

  const own = lines.flatMap(({ text, number }) =>
    [...text.matchAll(/[\p{L}\d_]+/gu)]
      .filter(([word]) => isNamed(word))
      .slice(0, MOST_MENTIONS)
      .flatMap(({ 0: word, index: start }) => unitAtStart(text.slice(start + word.length), column) ?? [])
      .map((unit) => ({ unit, line: number })),
  );
  if (own.length) return own;
  return lines.flatMap(({ text, number }) => {
    const unit = FOR_ALL.exec(text.trimEnd())?.[1];
    const isMet = (other: ColumnRequest): boolean =>
      isLike(unit!, other.unit) && !disagrees(unit!, other.unit);
    return unit && isLike(unit, column.unit) && !columns.some(isMet) ? [{ unit, line: number }] : [];
  });
}

/** In one line. */
const MOST_MENTIONS = 3;
const FOR_ALL = /\b(?:units? ?[:=]|units are(?: in)?|(?:values|lengths|all)(?: are)? in) ?(\S+?)\.?$/i;
const LEAD =
  /^(?:\s*[[(](?:in )?|(?:\s+(?:is|are|values|given|measured|expressed))*\s+in\s+(?:units of\s+)?|\s*(?:units?)?\s*[:=]\s*|\s+)/i;

function unitAtStart(text: string, { unit }: ColumnRequest): string | undefined {
  const lead = LEAD.exec(text)?.[0];
  if (lead === undefined) return undefined;
  const rest = text.slice(lead.length, lead.length + 40).replace(/\.(\s.*)?$/, "");
  // In `depth 10 km` the number is a value, and in `time a rock takes` the letter is a word.
  if (/^[-+.\d]/.test(rest) || (!lead.trim() && /^\S(?![,;/]|\s*$)\b/.test(rest))) return undefined;
  const starts = [...rest.matchAll(/[\s,;\])]|$/g)].map(({ index }) => rest.slice(0, index));
  return starts.findLast((start) => isLike(start, unit));
}

/** For columns that are taken in the order of their declaration. */
export function checkRemarkedOrder(
  file: DataFile,
  wanted: ColumnRequest[],
  { legends, dialect }: Layout,
): void {
  const lists = legends.map(({ entries }) => ({ entries, says: "this line seems to call" }));
  const fixed = dialect?.columns?.map(([text]) => ({ text, line: 0 }));
  if (fixed) lists.push({ entries: fixed, says: `the format of ${dialect!.name} calls` });
  for (const { entries, says } of lists)
    for (const [position, { name, source }] of wanted.entries()) {
      const names = entries.map(({ text }) =>
        stemOf(text)
          .split(" ")
          .some((word) => isAlias(name, word)),
      );
      const other = names.indexOf(true);
      if (source !== undefined || other < 0 || names[position]) continue;
      return file.warnAt(
        entries[other].line,
        `${says} column ${other + 1} ${quoted(entries[other].text)}, but \`${name}\` is read from column ${position + 1}`,
        "with no header, the columns are taken in the order of the model; give each its number, as in `= 3`",
      );
    }
}
