// The unit in which a user thinks of a value: the one that it, or the first part of its kind, was written in.
import type { DisplayUnit } from "../../../../contract/measure.js";
import { nodesOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { isPure, over, type Unit } from "./units.js";
import type { Numeric } from "./values.js";

const writtenParts = new WeakMap<Expr, { unit: Unit; written: DisplayUnit }>();

/** For a literal or a param. */
export function noteWritten(value: Numeric): Numeric {
  const { items, unit, written } = value;
  if (written && items[0].op !== "const") writtenParts.set(items[0], { unit, written });
  return value;
}

export function displayUnitOf({ items, unit, written }: Numeric): DisplayUnit | undefined {
  const parts = nodesOf(items).flatMap((part) => writtenParts.get(part) ?? []);
  return written ?? parts.find((part) => isPure(over(part.unit, unit)))?.written;
}
