// Tells headings from a title that happens to have a word for each column.
import { folded, isQuantity } from "../../reading/names.js";
import { partsOf, type Headings } from "./cuttings.js";

/** `T against depth` is a title, though it could head three columns. */
const LINK = /^(vs\.?|versus|against|and|of|with|for|from|the|at|along|over|through)$/i;
const TITLE_WORD =
  /^(in|profiles?|models?|data|tables?|files?|examples?|tests?|curves?|logs?|maps?|grids?)$/i;

export const isLink = (word: string): boolean => LINK.test(word);
export const hasLink = ({ cells }: Headings): boolean => cells.some(isLink);

/** Such a word is a heading after all between separators, and where the model asks for it: `vs` is also a speed. */
export function isProse({ cells, isSpaced, fits, line }: Headings, wanted: string[]): boolean {
  const links = cells.filter(isLink);
  if (!links.length) return false;
  if (!fits) return true;
  if (!isSpaced || partsOf(line).label) return false;
  // In `Vp vs depth`, only one of the two is spelt as a symbol.
  const speed = cells.find((cell) => /^vp\b/i.test(cell));
  if (speed && links.some((link) => /^vs$/i.test(link) && link[0] !== speed[0])) return true;
  const isHeading = (link: string): boolean =>
    wanted.some((name) => folded(name) === folded(link)) ||
    (/^vs$/i.test(link) && (cells.at(-1) === link || (speed !== undefined && cells.length > 3)));
  return new Set(links.map(folded)).size < links.length || !links.every(isHeading);
}

export function isTitle({ cells, isSpaced, line }: Headings): boolean {
  return Boolean(isSpaced) && !partsOf(line).label && cells.some((cell) => TITLE_WORD.test(cell));
}

/** As `Mantle density estimates` is. Headings are rarely capitalised so. */
export function isInSentenceCase({ cells: [first, ...rest], isSpaced, line }: Headings): boolean {
  if (!isSpaced || partsOf(line).label || !/^\p{Lu}\p{Ll}+$/u.test(first)) return false;
  return rest.some((word) => /^\p{Ll}{4,}$/u.test(word) && !isQuantity(word));
}

/** As `# Temperature depth profile` does, which might yet be a header. */
export function endsLikeTitle(headings: Headings): boolean {
  return (
    headings.line.isComment &&
    isTitle(headings) &&
    /^(profile|table|file|example|curve)s?$/.test(headings.cells.at(-1)!)
  );
}

/** Whether a comment is mostly symbols, names with units, and usual or declared names. */
export function looksLikeHeader(headings: Headings, wanted: string[]): boolean {
  const { cells, line } = headings;
  if (partsOf(line).label) return true;
  const isHeading = (cell: string): boolean =>
    /^\p{L}{1,2}\d?$|^\S+_\S+$|[\])]$/u.test(cell) ||
    isQuantity(cell) ||
    wanted.some((name) => folded(name) === folded(cell));
  return !isTitle(headings) && 2 * cells.filter(isHeading).length > cells.length;
}
