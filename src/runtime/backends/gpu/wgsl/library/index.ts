// The WGSL functions that kernels may call: real_NAME on f32, wide_NAME on (hi, lo) pairs of f32.
import { ERROR_FUNCTION } from "./error-function.js";
import { EXPONENTIAL } from "./exponential.js";
import { FLOAT_BITS } from "./float-bits.js";
import { HASHING } from "./hash.js";
import { LOGARITHM } from "./logarithm.js";
import { POWER } from "./power.js";
import { ROUNDING } from "./rounding.js";
import { TRIGONOMETRY } from "./trigonometry.js";
import { OPEN_ADDITION, WIDE_ARITHMETIC } from "./wide-arithmetic.js";

/** The cheapest first. */
export const WIDE_FORMS = ["open", "fenced"] as const;
export type WideForm = (typeof WIDE_FORMS)[number];

const TOPICS = [
  FLOAT_BITS,
  WIDE_ARITHMETIC,
  ROUNDING,
  EXPONENTIAL,
  LOGARITHM,
  POWER,
  TRIGONOMETRY,
  ERROR_FUNCTION,
  HASHING,
];
const DECLARATIONS = {
  open: declarationsByName([...TOPICS, OPEN_ADDITION]),
  fenced: declarationsByName(TOPICS),
};

/**
 * The declarations that `code` needs, each once. A kernel that calls any wide_ function must first set
 * `wide_zero` to a zero read from a buffer. The real_ functions need no such thing.
 */
export function wgslLibrary(code: string, form: WideForm = "fenced"): string {
  const declarations = DECLARATIONS[form];
  const needed = new Set(namesIn(code));
  // Iterating a Set also visits what is added on the way.
  for (const name of needed) namesIn(declarations.get(name) ?? "").forEach((used) => needed.add(used));
  return [...declarations].flatMap(([name, text]) => (needed.has(name) ? [`${text}\n`] : [])).join("\n");
}

/** A declaration starts, with its comment, in the first column after a blank line. */
function declarationsByName(topics: string[]): Map<string, string> {
  const declarations = topics.flatMap((topic) => topic.trim().split(/\n\n(?=\S)/));
  return new Map(declarations.map((text) => [namesIn(text)[0], text]));
}

function namesIn(code: string): string[] {
  return code.replace(/\/\/.*/g, "").match(/\b(?:real|wide)_\w+/g) ?? [];
}
