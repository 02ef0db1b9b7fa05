// Recognises what people bring from Python, Julia, MATLAB, Fortran and C, on a line that did not parse.
import { errorAt, type Diagnostic, type Span } from "../diagnostic.js";
import { positionOf } from "../render-diagnostic.js";

const LONGEST_LINE = 1000;

/** Matches one of the words at the start of a line, unless it is being assigned to or called. */
const opening = (words: string): RegExp => new RegExp(String.raw`(?<=^\s*)(?:${words})\b(?!\s*[-+*/]?=|\()`);

/** The earliest match in the line counts. `%` in a title stands for the text that matched. */
const FOREIGN_SYNTAX: [pattern: RegExp, title: string, hint: string][] = [
  [/\/\/|\/\*|(?<=^\s*)[%!]/, "`%` does not start a comment", "comments start with `#`"],
  [/(?<=\s)!(?=\s)/, "`%` does not start a comment", "comments start with `#`"],
  [/(?<=^\s*)"""/, "`%` does not start a comment", "comments start with `#`"],
  [
    opening("import|from|using|include"),
    "there is no `%`",
    'functions such as `exp` are built in; for a module, write `use time` or `use "./other.geo"`',
  ],
  [
    opening("def|function|subroutine"),
    "there is no `%`",
    "write `fn name(a, b) = value`, or `proc name(a, b) { … }` for statements",
  ],
  [
    opening("const|real|integer|double|float|int|parameter|global|local"),
    "there is no `%`",
    "declare with `param` (settable), `let` (a name for a formula), `var` (changes) or `field`",
  ],
  [opening("do"), "there is no `%`", "write `for k in 1 .. 10 { … }`"],
  [opening("end|endif|enddo"), "there is no `%`", "a block stands between `{` and `}`"],
  [/\b(?:elif|elseif)\b/, "there is no `%`", "write `else if`"],
  [/\*\*/, "`%` is not an operator", "write powers with `^`"],
  [
    /\.(?:and|or|not)\.|&&|\|\|/i,
    "`%` is not an operator",
    "the logical operators are `and`, `or` and `not`",
  ],
  [
    /\.(?:eq|ne|lt|le|gt|ge)\.|~=/i,
    "`%` is not an operator",
    "compare with `==`, `!=`, `<`, `<=`, `>` or `>=`",
  ],
  [
    /(?<![\d.])\.[-+*/^=]/,
    "`%` is not an operator",
    "leave out the dot: every operator works point by point",
  ],
  [
    /\.\.\.(?=\s*$)|&(?=\s*$)/,
    "`%` does not continue a line",
    "a line goes on by itself after an operator, or inside brackets",
  ],
  [/\?(?=.*:)/, "`%` is not an operator", "write `if CONDITION then A else B`"],
  [
    /(?<=\p{L}\[[^\]]*):/u,
    "a field has no slices",
    "assign to a region with `T = … where CONDITION`, and take differences with `grad` and `div`",
  ],
  [
    /(?<![\p{L}\d_.])\d+(?:_\d+)+/u,
    "`%` is not a number",
    "leave out the `_`, or write an exponent, as in `1e6`",
  ],
  [
    /(?<![\p{L}\d_.])\d+\.?\d*[dD][-+]?\d+/u,
    "`%` is not a number",
    "write the exponent with `e`, as in `1.0e21`",
  ],
  [
    /(?<=^[^(,]*=\s*-?)\d+(?:,\d+)+/,
    "`%` is not a number",
    "write decimals with a point, as in `1.5`, and thousands with no separator",
  ],
];

export function recogniseForeignSyntax(place: Span): Diagnostic | undefined {
  const { lineStart, lineText } = positionOf(place);
  if (lineText.length > LONGEST_LINE) return undefined;
  const code = lineText.replace(/"""|"(?:[^"\\]|\\.)*"|#.*/g, (text) =>
    text === '"""' ? text : " ".repeat(text.length),
  );
  const [first] = FOREIGN_SYNTAX.flatMap(([pattern, title, hint]) => {
    const match = pattern.exec(code);
    return match ? [{ start: lineStart + match.index, text: match[0], title, hint }] : [];
  }).sort((a, b) => a.start - b.start);
  if (!first) return undefined;
  const { start, text, title, hint } = first;
  return errorAt(title.split("%").join(text), { file: place.file, start, end: start + text.length }, hint);
}
