// What to say of a name: its declaration, its type, unit and place, and its doc comment.
import { MarkupKind, type Hover } from "vscode-languageserver";
import * as T from "../../grammar/tokens.js";
import { describeDimensions } from "../compiler/describe-dimensions.js";
import type { SourceFile } from "../compiler/diagnostic.js";
import { COLUMN_UNITS } from "../compiler/equations/check/declarations/data.js";
import { NAMED_UNITS } from "../contract/unit-names.js";
import { rangeOf } from "./locations.js";
import { codeBlock, commentAsMarkdown, escaped } from "./markdown.js";
import { commentOf, headerOf, headingOf } from "./names/documentation.js";
import { outlineOf } from "./names/outline.js";
import type { Meaning, Resolver } from "./names/resolve.js";

export function hoverAt(file: SourceFile, offset: number, resolver: Resolver): Hover | null {
  const { tokens } = outlineOf(file);
  const index = tokens.referenceAt(offset);
  if (index === undefined) return null;
  const isExponent = tokens.is(index - 1, T.Caret, T.Sign);
  const [opener, name] = [tokens.openerAround(index), tokens.nameAt(index)];
  const ofColumn = tokens.opensColumnUnit(opener) && COLUMN_UNITS.get(name)?.meaning;
  const unit = ofColumn || (tokens.opensUnit(opener) && !isExponent && sizeOfUnit(name));
  const meaning = unit ? undefined : resolver.meaningAt(file, index);
  const value = unit
    ? escaped(unit)
    : meaning && [codeBlock(titleOf(meaning), "geoc"), detailsOf(meaning)].join("\n\n");
  if (!value) return null;
  return {
    contents: { kind: MarkupKind.Markdown, value: value.trim() },
    range: rangeOf(tokens.spanOf(index)),
  };
}

export function titleOf({ name, declaration, builtin }: Meaning): string {
  if (declaration) return headingOf(declaration);
  return builtin?.parameters ? `${name}(${builtin.parameters.join(", ")})` : name;
}

/** Markdown. */
export function detailsOf({ declaration, module, builtin, facts }: Meaning): string {
  const summaries = [...new Set(facts.map(({ summary }) => escaped(summary)))];
  const comment = module ? headerOf(module) : declaration ? commentOf(declaration) : "";
  return [...summaries, builtin?.description, commentAsMarkdown(comment)].filter(Boolean).join("\n\n");
}

/** Such as "1 km = 1000 m". */
export function sizeOfUnit(name: string): string | undefined {
  const unit = NAMED_UNITS.get(name);
  if (!unit) return undefined;
  const factor = Number(unit.factor.toPrecision(6));
  const size = factor >= 1e-3 && factor < 1e6 ? String(factor) : factor.toExponential().replace("e+", "e");
  return `1 ${name} = ${size} ${describeDimensions(unit.dimensions)}`.trim();
}
