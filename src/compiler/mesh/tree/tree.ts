// A quadtree's points lie in one row of storage, and kernels find their neighbours through tables that the host fills.
import type { TableName } from "../../../contract/tree-tables.js";
import { fail, type Span } from "../../diagnostic.js";
import { constant, div, gridMeasure, mul } from "../../ir/build.js";
import type { Buffer, Expr, Space } from "../../ir/graph.js";
import type { Location } from "../../ir/grid.js";
import { loadOf } from "../rows.js";

export const NODES: Location = 0b11;

export const WALLED = [false, false];

export const tableAt = ({ tables }: Tree, name: TableName, location: Location, column = 0): Expr =>
  loadOf(tables[name][location][column]);

/** The distance between the neighbours on either side. */
export const spanAt = (tree: Tree, location: Location, axis: number): Expr =>
  mul(finestWidth(tree, axis), tableAt(tree, "span", location, axis));

/** Tables count lengths in these. */
export const finestWidth = ({ refinements }: Tree, axis: number): Expr =>
  div(gridMeasure("width", axis), constant(2 ** refinements));

export const finestCells = ({ refinements }: Tree, axis: number): Expr =>
  mul(gridMeasure("cells", axis), constant(2 ** refinements));

export function refuseRichSpace({ name, continuous, shapes }: Space, span: Span): void {
  if (shapes.length !== (continuous ? 4 : 1))
    fail(`a quadtree cannot hold the element \`${name}\``, span, "take `fe.Q1` or `fe.P0`");
}

export interface Tree {
  /** How often a declared cell may be halved. */
  refinements: number;
  /** By location, then column. */
  tables: Record<TableName, Buffer[][]>;
  /** The rest is from the library. This is the weight of each of a leaf's masters at each of its corners. */
  constraint: Expr[][];
  /** A continuous element's value at every node, from those that do not hang. */
  filled: (value: Expr) => Expr;
  /** For each end of the edge that a node hangs on: a value, and by axis a plain difference, as that end sees them. */
  ends: { value: (value: Expr) => Expr; derivative: ((difference: Expr) => Expr)[] }[];
  /** By location: a value at the points of the next mesh. */
  carried: ((value: Expr) => Expr)[];
  /** The same by axis, for a component of a vector on faces. */
  carriedFlux: ((value: Expr, other: Expr) => Expr)[];
  /** The means of a value at nodes over the leaves of the next mesh. */
  carriedMeans: (value: Expr) => Expr;
  /** On that mesh, the value with the integral of those means. It changes only where `free` is 1. */
  conserved: (value: Expr, means: Expr, free: Expr) => Expr;
}
