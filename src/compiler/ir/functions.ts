// The elementary functions that every back end provides, with their values.
import { MATH } from "../../contract/math.js";

export type FunctionName = keyof typeof MATH;

export function applyFunction(name: FunctionName, args: number[]): number {
  return (MATH[name] as (...values: number[]) => number)(...args);
}
