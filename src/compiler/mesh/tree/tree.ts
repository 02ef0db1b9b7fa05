// A quadtree's points lie in one row of storage, and kernels find their neighbours through tables that the host fills.
import { fail, type Span } from "../../diagnostic.js";
import { constant, div, gridMeasure, loadHere, mul } from "../../ir/build.js";
import { node } from "../../ir/expr.js";
import type { Buffer, Expr, Space } from "../../ir/graph.js";
import { wholeBox, type Box, type Location } from "../../ir/grid.js";
import type { Tree } from "../../ir/program.js";

export const NODES: Location = 0b11;

export const rowOf = (location: Location): Box => wholeBox(location, [false]);

export const loadOf = (buffer: Buffer): Expr => loadHere(buffer, 1);

/** A stencil that holds at the points of a location, read at the one with a number. */
export const atNumber = (value: Expr, location: Location, number: Expr): Expr =>
  value.varying ? node({ op: "atNode", location, level: 0 }, [value, number]) : value;

/** Tables count lengths in these. */
export const finestWidth = ({ refinements }: Tree, axis: number): Expr =>
  div(gridMeasure("width", axis), constant(2 ** refinements));

export const finestCells = ({ refinements }: Tree, axis: number): Expr =>
  mul(gridMeasure("cells", axis), constant(2 ** refinements));

export function refuseRichSpace({ name, continuous, shapes }: Space, span: Span): void {
  if (shapes.length !== (continuous ? 4 : 1))
    fail(`a quadtree cannot hold the element \`${name}\``, span, "take `fe.Q1` or `fe.P0`");
}
