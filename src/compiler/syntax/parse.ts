// Text to syntax tree. Never throws: every mistake becomes a diagnostic.
import { Parser } from "../../../grammar/parser.js";
import { tokenize } from "../../../grammar/tokens.js";
import { CompileError, errorAt, type Diagnostic, type SourceFile } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { positionOf } from "../render-diagnostic.js";
import { recogniseForeignSyntax } from "./foreign-syntax.js";
import { layOut } from "./layout.js";
import { describeMistake, describeStray, recogniseGmsh } from "./mistakes.js";
import type { Statement } from "./tree.js";

export interface Parsed {
  statements: Statement[];
  diagnostics: Diagnostic[];
}

let parser: Parser | undefined;

export function parse(file: SourceFile): Parsed {
  if (file.text.length > LIMITS.sourceCharacters) {
    const title = `this file is longer than the limit of ${LIMITS.sourceCharacters} characters`;
    return {
      statements: [],
      diagnostics: [errorAt(title, { file, start: 0, end: 0 }, "is it a model at all?")],
    };
  }
  if (file.text.includes("\0")) {
    const start = { file: { ...file, text: "" }, start: 0, end: 0 };
    return {
      statements: [],
      diagnostics: [errorAt("this is not a text file", start, "a model is plain text, in a `.geo` file")],
    };
  }
  const { tokens, strays } = tokenize(file.text);
  const diagnostics = strays
    .slice(0, LIMITS.diagnostics + 1)
    .map(({ offset, length }) => describeStray({ file, start: offset, end: offset + length }));
  let statements: Statement[] = [];
  try {
    const result = (parser ??= new Parser()).parse(file, layOut(file, tokens, diagnostics));
    statements = result.statements;
    diagnostics.push(...result.mistakes.map(describeMistake));
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    diagnostics.unshift(error.diagnostic!);
  }
  if (!diagnostics.length) return { statements, diagnostics };
  const gmsh = recogniseGmsh(file);
  return { statements, diagnostics: gmsh ? [gmsh] : withoutEchoes(diagnostics) };
}

function withoutEchoes(diagnostics: Diagnostic[]): Diagnostic[] {
  const lacksOpening = diagnostics.some(({ title }) => title.startsWith("expected `{`"));
  const causes = diagnostics.filter(({ title }) => !(lacksOpening && title === "this `}` closes nothing"));
  return firstOfEachLine(causes).map((each) => recogniseForeignSyntax(each.labels[0].span) ?? each);
}

/** A second error on a line is nearly always an echo of the first. */
function firstOfEachLine(diagnostics: Diagnostic[]): Diagnostic[] {
  const byLine = new Map<number, Diagnostic>();
  for (const diagnostic of diagnostics) {
    const { line } = positionOf(diagnostic.labels[0].span);
    if (!byLine.has(line)) byLine.set(line, diagnostic);
  }
  return [...byLine].sort(([a], [b]) => a - b).map(([, diagnostic]) => diagnostic);
}
