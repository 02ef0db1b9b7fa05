// Values given to params from outside, such as `width=2km`.
import type { ParamValue } from "../contract/definition.js";
import type { Dimensions, Measure } from "../contract/measure.js";
import { describeDimensions } from "./describe-dimensions.js";
import { CompileError, fail } from "./diagnostic.js";
import { dimensionsOf } from "./equations/check/state/units.js";
import { readUnit } from "./equations/check/state/written-unit.js";
import { parse } from "./syntax/parse.js";
import type { Expression } from "./syntax/tree.js";

/** From a param's name to its value as typed. */
export type Settings = ReadonlyMap<string, string>;

export interface Refusal {
  title: string;
  hint: string;
}

const QUANTITY = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?:\[(.*)\]|(.*))$/is;

/** By what follows the first digits. */
const MISSPELT_NUMBERS: [RegExp, string][] = [
  [/^[,_']?\d(?!\s*\/)/, "write decimals with a point, as in `1.5`, and thousands with no separator"],
  [/^d[+-]?\d/i, "write the exponent with `e`, as in `1.0e21`"],
  [/^[-+*/^x×]+\s*[\d.(-]/, "a setting is one number, such as `0.25` or `1e21`, with no arithmetic"],
];

/** The value in SI, of the same type as `model`. Without `dimensions`, any unit is taken. */
export function readSetting(
  text: string,
  model: ParamValue,
  unit: Measure["unit"],
  dimensions?: Dimensions,
): ParamValue | Refusal {
  if (typeof model === "string") return text;
  const trimmed = text.trim().replaceAll("−", "-");
  if (typeof model === "boolean") {
    if (/^(true|false)$/i.test(trimmed)) return trimmed.toLowerCase() === "true";
    return { title: "it is not a condition", hint: "give `true` or `false`" };
  }
  const [, digits, bracketed, bare] = QUANTITY.exec(trimmed) ?? [];
  const wanted = unit.label
    ? `give a number in ${unit.label}, or a number and its unit`
    : "give a number, such as `2` or `1e-3`";
  if (digits === undefined) return { title: "it is not a number", hint: wanted };
  const misspelling = MISSPELT_NUMBERS.find(([pattern]) => pattern.test(bare ?? ""));
  if (misspelling) return { title: "it is not a number", hint: misspelling[1] };
  const unitText = (bracketed ?? bare).trim().replace(/^\//, "1/");
  const given = unitText ? readGivenUnit(unitText, wanted) : undefined;
  if (given && "title" in given) return given;
  if (given && dimensions?.some((power, base) => Math.abs(power - given.dimensions[base]) > 1e-9)) {
    const [has, needs] = [given.dimensions, dimensions].map((each) =>
      each.some(Boolean) ? `in ${describeDimensions(each)}` : "a pure number",
    );
    return { title: `it is ${has}, but the param is ${needs}`, hint: wanted };
  }
  const value = Number(digits) * (given ?? unit).factor;
  return Number.isFinite(value)
    ? value
    : { title: "it is too large", hint: "numbers reach about 1e308 in SI units" };
}

function readGivenUnit(text: string, hint: string): { factor: number; dimensions: Dimensions } | Refusal {
  const { statements, diagnostics } = parse({
    path: "--set",
    text: `let value = 1 [${text}]`,
    library: false,
  });
  const [statement] = statements;
  const isLiteral =
    !diagnostics.length &&
    statements.length === 1 &&
    statement.kind === "let" &&
    statement.value.kind === "number";
  const syntax = isLiteral && statement.value.kind === "number" ? statement.value.unit : undefined;
  if (!syntax) return { title: `\`${text}\` is not a unit`, hint };
  try {
    const { factor, unit } = readUnit(syntax, exponentOf);
    return { factor, dimensions: dimensionsOf(unit) };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return { title: error.message, hint: error.diagnostic?.hint ?? hint };
  }
}

function exponentOf(syntax: Expression): number {
  if (syntax.kind === "number") return syntax.value;
  if (syntax.kind === "unary" && syntax.operator === "-") return -exponentOf(syntax.operand);
  if (syntax.kind === "binary" && syntax.operator === "/")
    return exponentOf(syntax.left) / exponentOf(syntax.right);
  return fail("an exponent here is a number or a fraction", syntax.span);
}
