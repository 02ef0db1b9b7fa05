// Names that other languages have, and what to write instead.
import { NAMED_UNITS } from "../../../../contract/unit-names.js";

const FOREIGN_NAMES: [RegExp, string][] = [
  [/^ln$/, "the natural logarithm is `log`"],
  [/^(laplacian|laplace|del2|nabla)$/i, "write `div(grad(…))`"],
  [/^d[xyz]$/, "the least cell width is `spacing`, and `grid.spacing` holds each"],
  [/^n[xyz]$/, "`grid.cells` holds the number of cells along each axis"],
  [/^(print|println|printf|disp|show)$/, "show a number with `report NAME = …`"],
  [/^(np|numpy|math|Math)$/, "functions need no prefix, as in `exp(…)`"],
  [/^(True|False)$/, "write `true` or `false`"],
  [/^(pow|power)$/, "write a power as `a^b`"],
  [/^gradient$/, "did you mean `grad`?"],
  [/^divergence$/, "did you mean `div`?"],
  [/^trace$/, "did you mean `tr`?"],
  [/^range$/, "write a range as `1 .. n`"],
];

export function hintForForeignName(name: string): string | undefined {
  const isUnit = /^(km|cm|mm|kg|[kMG]?Pa|[kMG]?yr|deg)$/.test(name) && NAMED_UNITS.has(name);
  if (isUnit) return `a unit goes in square brackets after a number, as in \`10 [${name}]\``;
  return FOREIGN_NAMES.find(([pattern]) => pattern.test(name))?.[1];
}
