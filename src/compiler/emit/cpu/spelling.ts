// Names and index arithmetic that read the same in C and in JavaScript.
import { identifier } from "../../identifier.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { AXIS_NAMES, isFromEnd, N } from "../../ir/grid.js";

export const INDICES = ["i", "j", "k"];
export const CELLS = ["nx", "ny", "nz"];
export const STRIDES = ["1", "sy", "sz"];

/** No keyword or other generated name has a double underscore within it. */
export const bufferNames = (buffers: Buffer[]): string[] =>
  buffers.map(({ name, id }) => `${identifier(name)}__${id}`);

export const plus = (text: string, amount: number): string =>
  amount === 0 ? text : `${text} ${amount < 0 ? "-" : "+"} ${Math.abs(amount)}`;

export const positionText = (axis: number, position: number): string =>
  isFromEnd(position) ? plus(CELLS[axis], position - N) : String(position);

/** Such as `_ym1` for minus one along y. */
export const shiftSuffix = (axis: number, shift: number): string =>
  shift === 0 ? "" : `_${AXIS_NAMES[axis]}${shift < 0 ? "m" : "p"}${Math.abs(shift)}`;

/** Tells apart the rows that offsets lead to. It is empty for the point's own row. */
export const rowSuffix = (offset: number[]): string =>
  offset.map((shift, axis) => (axis === 0 ? "" : shiftSuffix(axis, shift))).join("");

/** Where the point's own row and each row that the nodes load begin, by suffix. */
export function rowStarts(nodes: Expr[], periodic: boolean[]): Map<string, string> {
  const start = (offset: number[]): string => {
    const terms = offset.map((shift, axis) => {
      const index = plus(INDICES[axis], shift);
      const moved = periodic[axis] ? `wrap(${index}, ${CELLS[axis]})` : `(${index})`;
      return `${shift === 0 ? index : moved} * ${STRIDES[axis]}`;
    });
    return terms.slice(1).join(" + ") || "0";
  };
  const offsets = [
    periodic.map(() => 0),
    ...nodes.flatMap((expr) => (expr.op === "load" ? [expr.offset] : [])),
  ];
  return new Map(offsets.map((offset) => [rowSuffix(offset), start(offset)]));
}

/** True for the rows that pass through a range. */
export function rowIsWithin(range: [number, number][]): string[] {
  return range
    .map(([low, high], axis) => [
      `${INDICES[axis]} >= ${positionText(axis, low)}`,
      `${INDICES[axis]} <= ${positionText(axis, high)}`,
    ])
    .slice(1)
    .flat();
}

export const indent = (lines: string[]): string[] => lines.map((line) => line && `  ${line}`);
export const block = (head: string, lines: string[]): string[] => [`${head} {`, ...indent(lines), "}"];
