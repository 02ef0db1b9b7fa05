// Points that lie on no lines are stored in one row, and a stencil reads its neighbours by number.
import { loadHere } from "../ir/build.js";
import { node } from "../ir/expr.js";
import type { Buffer, Expr } from "../ir/graph.js";
import { wholeBox, type Box, type Location } from "../ir/grid.js";

export const rowOf = (location: Location): Box => wholeBox(location, [false]);

export const loadOf = (buffer: Buffer): Expr => loadHere(buffer, 1);

/** A stencil that holds at the points of a location, read at the one with a number. */
export const atNumber = (value: Expr, location: Location, number: Expr): Expr =>
  value.varying ? node({ op: "atNode", location, level: 0 }, [value, number]) : value;
