// How the points of a grid are counted, and which are neighbours.
import type { Expr } from "../ir/graph.js";
import type { Refusals } from "./refusals.js";

export interface Topology {
  /** Whether each axis of the storage wraps. */
  readonly storage: boolean[];
  /** Points lie on lines, and are counted along each axis. If not, they lie in one row, and go by number. */
  readonly hasLines: boolean;
  /** How many boxes cover the domain. Each has axes of its own. */
  readonly patches: number;
  /** How often `adapt` may halve a declared cell. */
  readonly refinements: number;
  readonly refusals: Refusals;
  /** How often the smallest cell at a point has been halved. */
  readonly depth: Expr;
  /** Whether the axis leads from one patch into another. */
  joins(axis: number): boolean;
  /** The declared cells of one patch, on a level counted from the present one. */
  cellsOn(axis: number, level?: number): Expr;
  /** The index of the first of them, in the patch that holds the point. */
  firstCell(axis: number, level?: number): Expr;
  hasEqualWidths(axis: number): boolean;
  leastWidth(axis: number): Expr;
}
