// Units as products of powers. A unit not yet known is a factor too, and unification solves for it.
import { BASE_UNITS } from "../../../../contract/scales.js";
import { NAMED_UNITS } from "../../../../contract/unit-names.js";
import type { Dimensions } from "../../../ir/program.js";

interface Unknown {
  solution?: Unit;
}

/** From the index of a base unit, or an unknown, to its exponent. */
export type Unit = ReadonlyMap<number | Unknown, number>;

export const PURE: Unit = new Map();
const TINY = 1e-9;

export const unknownUnit = (): Unit => new Map([[{}, 1]]);
export const unitOf = (dimensions: Dimensions): Unit =>
  new Map([...dimensions.entries()].filter(([, power]) => power));

/** `a * b^power`, with every solved unknown replaced. */
export function times(a: Unit, b: Unit, power = 1): Unit {
  if (!a.size && !b.size) return PURE;
  const result = new Map<number | Unknown, number>();
  const include = (unit: Unit, scale: number): void => {
    for (const [factor, exponent] of unit) {
      if (typeof factor !== "number" && factor.solution) include(factor.solution, scale * exponent);
      else result.set(factor, (result.get(factor) ?? 0) + scale * exponent);
    }
  };
  include(a, 1);
  include(b, power);
  for (const [factor, exponent] of result) if (!(Math.abs(exponent) > TINY)) result.delete(factor);
  return result;
}

export const over = (a: Unit, b: Unit): Unit => times(a, b, -1);
export const raised = (unit: Unit, power: number): Unit => times(PURE, unit, power);
export const isKnown = (unit: Unit): boolean =>
  [...raised(unit, 1).keys()].every((factor) => typeof factor === "number");
export const isPure = (unit: Unit): boolean => raised(unit, 1).size === 0;

/** Makes two units equal if that is possible. */
export function unify(a: Unit, b: Unit): boolean {
  if (a === b) return true;
  const ratio = over(a, b);
  const unknown = [...ratio.keys()].findLast((factor) => typeof factor !== "number");
  if (unknown === undefined) return ratio.size === 0;
  unknown.solution = raised(
    new Map([...ratio].filter(([factor]) => factor !== unknown)),
    -1 / ratio.get(unknown)!,
  );
  return true;
}

/** What is still unknown counts as a pure number. */
export function dimensionsOf(unit: Unit): Dimensions {
  const known = raised(unit, 1);
  return BASE_UNITS.map((_, base) => Number((known.get(base) ?? 0).toFixed(12)));
}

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

export const describeUnit = (unit: Unit): string => describeDimensions(dimensionsOf(unit)) || "no unit";
