// What may be typed at a place. The editor narrows the list as the word grows.
import { CompletionItemKind as Kind, MarkupKind, type CompletionItem } from "vscode-languageserver";
import * as T from "../../grammar/tokens.js";
import type { SourceFile } from "../compiler/diagnostic.js";
import { COLUMN_UNITS, OPTIONS as DATA_OPTIONS } from "../compiler/equations/check/declarations/data.js";
import { FIELD_TYPES, MEANS } from "../compiler/equations/check/declarations/fields.js";
import { PARTICLE_OPTIONS } from "../compiler/equations/check/particles/particles.js";
import { isPublic } from "../compiler/syntax/modules.js";
import { NAMED_UNITS } from "../contract/unit-names.js";
import { detailsOf, sizeOfUnit, titleOf } from "./hover.js";
import { outlineOf } from "./names/outline.js";
import type { Meaning, Resolver } from "./names/resolve.js";

const { Key } = T;

/** Far more than any model has in sight. */
const MOST_NAMES = 2000;

const SIDES = ["left", "right", "bottom", "top", "front", "back", "all"];

const KINDS: Record<string, Kind> = {
  use: Kind.Module,
  param: Kind.Constant,
  field: Kind.Field,
  column: Kind.Field,
  fn: Kind.Function,
  proc: Kind.Function,
};

export function completionsAt(file: SourceFile, offset: number, resolver: Resolver): CompletionItem[] {
  const { tokens } = outlineOf(file);
  if (tokens.isInProse(offset)) return [];
  const word = tokens.wordAt(offset);
  const previous = word === undefined ? tokens.before(offset) : word - 1;
  const opener = tokens.openerAfter(previous);

  if (tokens.is(previous, T.Dot)) {
    return resolver
      .membersAfter(file, previous - 1)
      .slice(0, MOST_NAMES)
      .filter(({ module }) => !module)
      .map(itemOf);
  }
  if (tokens.opensUnit(opener) && !tokens.is(previous, T.Caret, T.Sign)) {
    const names = [...NAMED_UNITS.keys(), ...(tokens.opensColumnUnit(opener) ? COLUMN_UNITS.keys() : [])];
    return names.map((label) => ({
      label,
      kind: Kind.Unit,
      detail: sizeOfUnit(label) ?? COLUMN_UNITS.get(label)?.meaning,
    }));
  }
  const startsEntry =
    tokens.is(opener, T.OpenCurly) && (previous === opener || tokens.is(previous, T.Comma, T.Separator));
  if (startsEntry && tokens.belongsTo(opener, Key.data)) return entries(DATA_OPTIONS);
  if (startsEntry && tokens.belongsTo(opener, Key.particles)) return entries(PARTICLE_OPTIONS);
  if (tokens.is(previous, Key.use, T.Comma) && tokens.is(tokens.startOf(previous), Key.use)) {
    const { workspace } = resolver;
    return workspace
      .libraryModules()
      .filter(isPublic)
      .map((name) => itemOf({ name, module: workspace.library(name), facts: [] }));
  }
  if (tokens.is(previous, T.Colon) && tokens.is(previous - 2, Key.field)) return keywords(FIELD_TYPES);
  if (tokens.is(previous, Key.averaged)) return keywords(MEANS);

  // A new name is the author's to choose, and the dot of `1.` or `..` asks for nothing.
  const namesNew = tokens.is(previous, Key.param, Key.let, Key.var, Key.field, Key.fn, Key.proc, Key.for);
  if (namesNew || file.text[offset - 1] === ".") return [];
  const startsArgument =
    tokens.is(opener, T.OpenRound) && (previous === opener || tokens.is(previous, T.Comma));
  const callee = startsArgument ? resolver.meaningAt(file, opener - 1) : undefined;
  const labels = (callee ? resolver.parametersOf(callee) : []).map((parameter) => ({
    ...itemOf(parameter),
    label: `${parameter.name}:`,
    kind: Kind.Property,
  }));
  const wantsSide = startsEntry && tokens.belongsTo(opener, Key.boundary);
  const wantsScheme = tokens.is(previous, Key.with) && tokens.is(tokens.startOf(previous), Key.solve);
  const isLikely = ({ label, kind }: CompletionItem): boolean =>
    (wantsSide && SIDES.includes(label)) || (wantsScheme && kind === Kind.Module);
  const names = namesInSight(file, previous + 0.5, resolver);
  return [
    ...labels,
    // An editor sorts by `sortText`, or else by the label.
    ...names.map((item) => (isLikely(item) ? { ...item, sortText: `0${item.label}` } : item)),
    ...keywords([...T.RESERVED, ...T.CONTEXTUAL]),
  ];
}

function namesInSight(file: SourceFile, place: number, resolver: Resolver): CompletionItem[] {
  const outermostFirst = [
    ...[...resolver.builtins.values()].map((builtin) => resolver.ofBuiltin(builtin)),
    ...outlineOf(file)
      .visibleAt(place)
      .slice(0, MOST_NAMES)
      .map((declaration) => resolver.ofDeclaration(declaration))
      .reverse(),
  ];
  return [...new Map(outermostFirst.map((meaning) => [meaning.name, meaning])).values()].map(itemOf);
}

function itemOf(meaning: Meaning): CompletionItem {
  const { name, declaration, module, builtin } = meaning;
  const plain = module ? Kind.Module : builtin?.parameters ? Kind.Function : Kind.Variable;
  return {
    label: name,
    kind: KINDS[declaration?.kind ?? ""] ?? plain,
    detail: titleOf(meaning),
    documentation: { kind: MarkupKind.Markdown, value: detailsOf(meaning) },
  };
}

const entries = (names: string[]): CompletionItem[] =>
  names.map((name) => ({ label: `${name}:`, kind: Kind.Property }));

const keywords = (words: readonly string[]): CompletionItem[] =>
  words.map((label) => ({ label, kind: Kind.Keyword }));
