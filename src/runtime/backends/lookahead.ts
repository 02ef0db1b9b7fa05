// What a back end offers if a read-back costs it more than wasted launches. The host then goes on past a branch that rests on a
// reduction, by a guess. The device checks the guess, and skips all that follows a wrong one.
import type { Fault } from "./fault.js";

/** On doubles, with the very bits that JavaScript gives. Truth is 0 or 1. `single` is `Math.fround`. */
export type Operation =
  "add" | "mul" | "div" | "sqrt" | "neg" | "abs" | "max" | "lt" | "le" | "eq" | "select" | "single";

export interface Outcome {
  /** Those that were computed before a wrong guess hold. */
  registers: Float64Array;
  /** How many guesses were right before one was wrong, and how many launches ran. */
  rightGuesses: number;
  launches: number;
  slots: Float64Array;
  fault: Fault | undefined;
}

/** Values that only the device knows are in numbered registers. */
export interface Lookahead {
  /** False once it holds as much as one wait should, or has few registers left. */
  readonly hasRoom: boolean;
  constant(value: number): number;
  /** As the launches so far leave it. */
  slot(slot: number): number;
  compute(operation: Operation, operands: number[]): number;
  guess(register: number, truth: boolean): void;
  /** A uniform that has a register takes its value from that. */
  launch(kernel: number, uniforms: number[], level: number, registers?: (number | undefined)[]): void;
  /** Waits for the device, in one read-back. */
  end(): Promise<Outcome>;
}
