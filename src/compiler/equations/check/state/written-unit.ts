// Reads a unit as written, such as `[cm/yr]`.
import type { DisplayUnit } from "../../../../contract/measure.js";
import { NAMED_UNITS } from "../../../../contract/unit-names.js";
import { closest, fail, textOf } from "../../../diagnostic.js";
import type { Expression, UnitSyntax } from "../../../syntax/tree.js";
import { PURE, raised, times, unitOf, type Unit } from "./units.js";

export interface WrittenUnit extends DisplayUnit {
  unit: Unit;
}

const OTHER_SPELLINGS: [RegExp, string][] = [
  [/^(C|degC|celsius|degF)$/i, "temperatures are in `K`: a scale with an offset cannot be multiplied"],
  [/^(a|y|yrs|years?)$/, "did you mean `yr`?"],
  [/^(ka|ky)$/, "did you mean `kyr`?"],
  [/^(Ma|My)$/, "did you mean `Myr`?"],
  [/^(Ga|Gy)$/, "did you mean `Gyr`?"],
  [/^(sec|seconds?)$/, "did you mean `s`?"],
  [/^(hr|hours?)$/, "did you mean `h`?"],
  [/^(d|days)$/, "did you mean `day`?"],
  [/^degrees?$/, "did you mean `deg`?"],
  [/^met(er|re)s?$/, "did you mean `m`?"],
  [/^Pas$/, "did you mean `Pa s`?"],
];

export function readUnit(syntax: UnitSyntax, exponentOf: (exponent: Expression) => number): WrittenUnit {
  const read = (part: UnitSyntax): { unit: Unit; factor: number } => {
    switch (part.kind) {
      case "one":
        return { unit: PURE, factor: 1 };
      case "symbol": {
        const named =
          NAMED_UNITS.get(part.name) ?? fail(`unknown unit \`${part.name}\``, part.span, hintFor(part.name));
        return { unit: unitOf(named.dimensions), factor: named.factor };
      }
      case "power": {
        const [base, power] = [read(part.base), exponentOf(part.exponent)];
        return { unit: raised(base.unit, power), factor: base.factor ** power };
      }
      default: {
        const [left, right, divides] = [read(part.left), read(part.right), part.kind === "quotient"];
        const factor = divides ? left.factor / right.factor : left.factor * right.factor;
        return { unit: times(left.unit, right.unit, divides ? -1 : 1), factor };
      }
    }
  };
  const label = syntax.kind === "one" ? "" : textOf(syntax.span).replace(/\s+/g, " ");
  const { unit, factor } = read(syntax);
  // Products of powers of ten gather rounding errors, which would show in reports.
  const rounded = Number(factor.toPrecision(14));
  return { unit, factor: Math.abs(rounded - factor) < 1e-15 * factor ? rounded : factor, label };
}

function hintFor(name: string): string {
  const known = OTHER_SPELLINGS.find(([pattern]) => pattern.test(name));
  if (known) return known[1];
  const power = /^(\D+)(\d)$/.exec(name);
  if (power && NAMED_UNITS.has(power[1])) return `did you mean \`${power[1]}^${power[2]}\`?`;
  const near = closest(name, [
    "m",
    "km",
    "kg",
    "s",
    "K",
    "Pa",
    "MPa",
    "GPa",
    "kyr",
    "Myr",
    ...NAMED_UNITS.keys(),
  ]);
  return near
    ? `did you mean \`${near}\`?`
    : "units are SI symbols with prefixes, and `yr`, `day`, `h`, `min`, `bar` and `deg`";
}
