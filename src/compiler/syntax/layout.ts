// Decides which line ends part statements, and pairs brackets. A missing bracket is found here,
// where indentation can say which one it is, and is put back so that the parser can go on.
import { createTokenInstance, tokenMatcher, type IToken, type TokenType } from "chevrotain";
import * as T from "../../../grammar/tokens.js";
import { errorAt, type Diagnostic, type SourceFile, type Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";

const CLOSERS = new Map([
  [T.OpenRound, T.CloseRound],
  [T.OpenSquare, T.CloseSquare],
  [T.OpenCurly, T.CloseCurly],
]);
export const OPENER_TYPES = [...CLOSERS.keys()];
export const CLOSER_TYPES = [...CLOSERS.values()];
const { Key } = T;
const JOINERS = [
  T.Factor,
  T.Caret,
  T.Comparison,
  T.Assignment,
  T.Range,
  Key.and,
  Key.or,
  Key.then,
  Key.else,
  Key.where,
];
const WANTS_MORE = [...JOINERS, T.Sign, T.Comma, T.Colon, Key.not];
const CONTINUES = [...JOINERS, T.Plus, Key.with, Key.in];
const STARTS_STATEMENT = [
  ...[Key.use, Key.param, Key.let, Key.var, Key.field, Key.proc, Key.boundary, Key.while],
  ...[Key.evolve, Key.every, Key.solve, Key.save, Key.report, Key.assert, Key.return],
];

export const isAny = (token: IToken | undefined, types: TokenType[]): boolean =>
  token !== undefined && types.some((type) => tokenMatcher(token, type));

/** What follows the `{` of a record, as opposed to that of a block. */
function startsEntry(tokens: IToken[], at: number): boolean {
  if (!isAny(tokens[at], [T.Newline])) return isAny(tokens[at], [T.Spread, T.Word]);
  // Grids, particles, data and boundaries have such entries too.
  let line = at - 2;
  while (isAny(tokens[line], [T.Newline])) line--;
  while (line >= 0 && !isAny(tokens[line], [T.Newline])) line--;
  const followsHead = isAny(tokens[line + 1], [Key.grid, Key.particles, Key.data, Key.boundary]);
  return !followsHead && (isAny(tokens[at + 1], [T.Spread]) || isAny(tokens[at + 2], [T.Colon]));
}

interface OpenBracket {
  token: IToken;
  /** Of the statement that holds the bracket. */
  indent: number;
}

export function layOut(file: SourceFile, tokens: IToken[], diagnostics: Diagnostic[]): IToken[] {
  const spanOf = (token: IToken): Span => ({
    file,
    start: token.startOffset,
    end: token.startOffset + token.image.length,
  });
  const count = (type: TokenType): number => tokens.filter((token) => token.tokenType === type).length;
  const lacking = new Map([...CLOSERS].map(([opener, closer]) => [opener, count(opener) - count(closer)]));
  const output: IToken[] = [];
  const open: OpenBracket[] = [];
  let braces = 0;
  let indent = 0;

  const emit = (token: IToken): void => {
    if (token.tokenType === T.OpenCurly) braces++;
    token.payload = braces;
    output.push(token);
    if (token.tokenType === T.CloseCurly) braces--;
  };
  const closeInnermost = (): void => {
    const { token } = open.pop()!;
    const closer = CLOSERS.get(token.tokenType)!;
    const last = spanOf(output.findLast((earlier) => earlier.tokenType !== T.Newline) ?? token);
    const labels = [
      { span: spanOf(token), text: "opened here" },
      { span: { file, start: last.end, end: last.end }, text: `${closer.LABEL} probably belongs after this` },
    ];
    if (diagnostics.length <= LIMITS.diagnostics) {
      diagnostics.push(
        errorAt(`this \`${token.image}\` is never closed`, labels, `add the missing ${closer.LABEL}`),
      );
    }
    lacking.set(token.tokenType, lacking.get(token.tokenType)! - 1);
    emit(createTokenInstance(closer, "", last.end, last.end, NaN, NaN, NaN, NaN));
  };
  const endsBefore = ({ token, indent: own }: OpenBracket, next: IToken, column: number): boolean => {
    const outdented = column < own || (column === own && !isAny(next, [CLOSERS.get(token.tokenType)!]));
    if (outdented && lacking.get(token.tokenType)! > 0) return true;
    return token.tokenType !== T.OpenCurly && isAny(next, STARTS_STATEMENT);
  };

  for (const [index, token] of tokens.entries()) {
    if (diagnostics.length > LIMITS.diagnostics) return output;
    if (token.tokenType === T.Newline) {
      const next = tokens[index + 1];
      if (next === undefined || next.tokenType === T.Newline) continue;
      const column = next.startOffset - token.startOffset - 1;
      while (open.length && endsBefore(open.at(-1)!, next, column)) closeInnermost();
      if (open.length && open.at(-1)!.token.tokenType !== T.OpenCurly) continue;
      // A leading minus may equally begin an equation, so only indentation tells.
      const subtracts = next.tokenType === T.Minus && column > indent && !isAny(output.at(-1), [T.OpenCurly]);
      const joined =
        subtracts || isAny(output.at(-1), WANTS_MORE) || isAny(next, [...CONTINUES, T.OpenCurly]);
      const beginsRecord = next.tokenType === T.OpenCurly && startsEntry(tokens, index + 2);
      if (joined && !isAny(next, STARTS_STATEMENT) && !(beginsRecord && !isAny(output.at(-1), WANTS_MORE)))
        continue;
      indent = column;
    } else if (CLOSERS.has(token.tokenType)) {
      open.push({ token, indent });
    } else if (isAny(token, CLOSER_TYPES)) {
      const partner = open.findLastIndex(
        (bracket) => CLOSERS.get(bracket.token.tokenType) === token.tokenType,
      );
      const crossesBlock = open.slice(partner + 1).some((bracket) => bracket.token.tokenType === T.OpenCurly);
      if (partner < 0 || crossesBlock) {
        const hint = "remove it, or add the bracket that it should close";
        diagnostics.push(errorAt(`this \`${token.image}\` closes nothing`, spanOf(token), hint));
        continue;
      }
      while (open.length > partner + 1) closeInnermost();
      open.pop();
    }
    emit(token);
  }
  while (open.length && diagnostics.length <= LIMITS.diagnostics) closeInnermost();
  return output;
}
