// Walks the lines of a table, without the blank ones.
import type { DataFile } from "../../reading/data-file.js";
import { LIMITS } from "../../reading/limits.js";

export interface Line {
  text: string;
  /** From 1. */
  number: number;
  /** Where it starts in the file's text. */
  offset: number;
  isComment: boolean;
}

/** A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, are no comments. */
export const HASH = String.raw`#(?!N/A|NV\b|NAME\?|[A-Z/0]+!|#{3,}[,;\t]\s*[-\d])`;
const COMMENT = new RegExp(String.raw`^\s*(?:${HASH}|[%!]|//)|^"\s*#[^"]*"[\s,;]*$`);
/** Nothing but separators, a rule under a header, or the fence of a Markdown block. */
const BLANK = /^(?:[\s,;|\p{Cf}]|"")*$|^(?=.*(?:---|===|___))[-=_+:\s,;|]*$|^```\w*\s*$/u;
const STARTS_WITH_DIGIT = /^ *"?-?\d/;
const MOST_LINES_IN_CELL = 50;

/** GMT starts each segment so. In some tables it starts a label or a bound instead. */
export const mayStartSegment = ({ text }: Line): boolean => text.startsWith(">");

/** Visits until `visit` gives false. A quoted cell that holds line breaks joins its lines into one. */
export function forEachLine(
  file: DataFile,
  text: string,
  from: Pick<Line, "number" | "offset">,
  visit: (line: Line) => boolean | void,
): void {
  for (let { number, offset } = from; offset < text.length; number++) {
    const end = endOfLine(text, offset);
    if (end - offset > LIMITS.lineCharacters)
      throw file.errorAt(number, `the line is longer than the limit of ${LIMITS.lineCharacters} characters`);
    const line = { text: text.slice(offset, end), number, offset, isComment: false };
    const startsWithDigit = STARTS_WITH_DIGIT.test(line.text);
    line.isComment = !startsWithDigit && COMMENT.test(line.text);
    if (!line.isComment && line.text.includes('"')) number += closeQuote(text, line);
    offset += line.text.length + 1;
    if ((startsWithDigit || !BLANK.test(line.text)) && visit(line) === false) return;
  }
}

function endOfLine(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}

function hasOddQuotes(text: string): boolean {
  let isOdd = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) isOdd = !isOdd;
  return isOdd;
}

/** Gives the number of lines that it adds. */
function closeQuote(text: string, line: Line): number {
  if (!hasOddQuotes(line.text) || !/(^|[,;\t|]) *"/.test(line.text)) return 0;
  let end = line.offset + line.text.length;
  for (let added = 1; added < MOST_LINES_IN_CELL && end < text.length; added++) {
    const next = text.slice(end + 1, (end = endOfLine(text, end + 1)));
    // A stray quote must not swallow the rows up to the next one.
    if (/(^|[,;\t|]) *-?\d[\d.]*[,;\t|]/.test(next.split('"')[0])) return 0;
    if (!hasOddQuotes(next)) continue;
    line.text = text.slice(line.offset, end);
    return added;
  }
  return 0;
}
