// Units as products of powers. A unit not yet known is a factor too, and unification solves for it.
import { BASE_UNITS } from "../../../../contract/scales.js";
import { describeDimensions, TINY } from "../../../describe-dimensions.js";
import type { Dimensions } from "../../../ir/program.js";

interface Unknown {
  solution?: Unit;
}

/** From the index of a base unit, or an unknown, to its exponent. */
export type Unit = ReadonlyMap<number | Unknown, number>;

export const PURE: Unit = new Map();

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

export const describeUnit = (unit: Unit): string => describeDimensions(dimensionsOf(unit)) || "no unit";
