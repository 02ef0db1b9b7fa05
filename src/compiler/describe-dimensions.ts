// Spells a unit from the exponents of its base units.
import { BASE_UNITS } from "../contract/scales.js";
import { NAMED_UNITS } from "../contract/unit-names.js";
import type { Dimensions } from "./ir/program.js";

/** Exponents that differ by less are the same. */
export const TINY = 1e-9;

/** The shortest spelling with at most one derived unit, such as `Pa s` or `W/(m K)`. */
export function describeDimensions(dimensions: Dimensions): string {
  const spellings = [
    [] as [string, number][],
    ...["Pa", "W", "J", "N"].flatMap((name) => [[[name, 1]], [[name, -1]]] as [string, number][][]),
  ].map((derived) => {
    const [name, power] = derived[0] ?? ["m", 0];
    const taken = NAMED_UNITS.get(name)!.dimensions;
    const rest = BASE_UNITS.map((base, index): [string, number] => [
      base,
      dimensions[index] - power * taken[index],
    ]);
    return [...derived, ...rest].filter(([, exponent]) => Math.abs(exponent) > TINY);
  });
  const cost = (factors: [string, number][]): number =>
    factors.reduce((total, [, power]) => total + 1 + Math.abs(power) / 2, 0);
  const best = spellings.reduce((a, b) => (cost(b) < cost(a) ? b : a));
  const spell = (sign: number): string[] =>
    best.filter(([, power]) => power * sign > 0).map(([name, power]) => name + describePower(power * sign));
  const [above, below] = [spell(1), spell(-1)];
  if (!below.length) return above.join(" ");
  return `${above.join(" ") || "1"}/${below.length > 1 ? `(${below.join(" ")})` : below[0]}`;
}

function describePower(power: number): string {
  const denominator = [1, 2, 3, 4, 5, 6].find(
    (each) => Math.abs(power * each - Math.round(power * each)) < TINY,
  );
  if (denominator === undefined) return `^${Number(power.toPrecision(6))}`;
  const numerator = Math.round(power * denominator);
  return denominator > 1 ? `^(${numerator}/${denominator})` : numerator === 1 ? "" : `^${numerator}`;
}
