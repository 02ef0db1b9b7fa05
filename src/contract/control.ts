// The host program as data, so that a run can look ahead of it. Truth values are 0 and 1.

/** Operands are indices of earlier formulas. A number is spelt out, since JSON has no infinity. */
export type Formula =
  | [kind: "number", spelling: string, dimensions?: number[]]
  | [kind: "param", name: string]
  | [kind: "local", id: number]
  | [kind: "slot", slot: number]
  | [kind: "clock", reading: "t" | "dt" | "step" | "edits"]
  | [kind: "grid", level: number, axis: number, measure: "min" | "max" | "cells" | "width" | "leastWidth"]
  | [kind: "levels"]
  | [kind: "unknown"]
  | [kind: "apply", operation: string, ...operands: number[]];

/** Places are indices of steps. */
export type Step =
  | { kind: "launch"; kernel: number; uniforms: number[] }
  /** The host program needs these slots here. */
  | { kind: "read"; slots: number[] }
  | { kind: "set"; locals: number[]; values: number[] }
  | { kind: "setStep"; value: number }
  | { kind: "tick" }
  | Branch
  | { kind: "loop"; end: number }
  /** Ends a turn. The host program may write a checkpoint there if the loop is `resumable`. */
  | { kind: "repeat"; loop: number; resumable: boolean }
  | { kind: "jump"; to: number }
  | { kind: "enter"; level: number }
  | { kind: "leave" }
  /** Only the host program can do what comes next. */
  | { kind: "stop" };

export interface Branch {
  kind: "branch";
  test: number;
  otherwise: number;
  end: number;
  /** Both sides only set variables, so both can be taken at once. */
  isPure: boolean;
  /** What the test gives, for all that the text tells. */
  likely: boolean;
  /** Its first side is a fallback, which most runs never take. */
  isSeldom: boolean;
}

export interface Control {
  formulas: Formula[];
  steps: Step[];
  /** The step at which each of the host program's numbered waits stands. */
  waits: number[];
}
