// A diagnostic is data, so that a terminal, an editor and a page can each show it their own way.
import { distance } from "fastest-levenshtein";

export interface SourceFile {
  /** As shown to the user. */
  path: string;
  text: string;
  /** Part of the standard library: its errors point at the user's call instead. */
  library: boolean;
}

export interface Span {
  file: SourceFile;
  start: number;
  end: number;
  /** What an error in a run should show with it, such as the equations of a `solve`. */
  related?: Span[];
  /** It is the user's call, and stands for a statement in the library. */
  isOfLibrary?: boolean;
}

export interface Label {
  span: Span;
  text?: string;
}

export interface Diagnostic {
  severity: "error" | "warning";
  title: string;
  /** The first label is the place of the diagnostic. */
  labels: Label[];
  hint?: string;
  /** A warning that rests on params, which a run gives for the values that it has. */
  recursInRun?: boolean;
}

/** Abandons the statement being compiled. With no diagnostic, its cause was reported earlier. */
export class CompileError extends Error {
  constructor(
    readonly diagnostic?: Diagnostic,
    /** Nothing more can be learnt by going on. */
    readonly fatal = false,
  ) {
    super(diagnostic?.title);
  }
}

export function errorAt(title: string, where: Span | Label[], hint?: string): Diagnostic {
  return { severity: "error", title, labels: Array.isArray(where) ? where : [{ span: where }], hint };
}

export function fail(title: string, where: Span | Label[], hint?: string): never {
  throw new CompileError(errorAt(title, where, hint));
}

export function join(first: Span, last: Span): Span {
  return { file: first.file, start: first.start, end: last.end };
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

/** The candidate that `name` is most likely a misspelling of. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.floor((name.length + 1) / 3) + 0.5;
  const letters = (word: string): string => [...word].sort().join("");
  for (const candidate of candidates) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    const cost = edits === 2 && letters(name) === letters(candidate) ? 1 : edits;
    if (candidate !== name && cost < least) [best, least] = [candidate, cost];
  }
  return best;
}

export function listOf(names: Iterable<string>, last = "and"): string {
  const quoted = [...names].map((name) => `\`${name}\``);
  return quoted.length < 2 ? quoted.join("") : `${quoted.slice(0, -1).join(", ")} ${last} ${quoted.at(-1)}`;
}

/** "did you mean …", or else the whole choice. */
export function suggest(name: string, candidates: Iterable<string>, noun: string): string {
  const all = [...candidates];
  const near = closest(name, all);
  if (near) return `did you mean \`${near}\`?`;
  return all.length ? `the ${noun} are ${listOf(all)}` : `there are no ${noun}`;
}
