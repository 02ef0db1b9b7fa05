// What the parts of the discretiser ask of the whole. `lower.ts` answers.
import type { Span } from "../../diagnostic.js";
import type { Buffer, Expr, Space } from "../../ir/graph.js";
import type { Location } from "../../ir/grid.js";
import type { Axis } from "../../ir/program.js";
import type { Curvature } from "../../mesh/curved/curved.js";
import type { Place } from "../../mesh/place.js";
import type { CellGeometry } from "./cell-geometry.js";
import type { Reader } from "./read-field.js";

export interface Discretiser extends Reader {
  readonly axes: Axis[];
  readonly map?: Expr[];
  readonly shapeSpace?: Space;
  readonly curved?: Curvature;
  readonly geometry: CellGeometry;
  refuseIfMapped(site: Span): void;
  lowerUniform(expr: Expr): Expr;
  /** For every point that the buffer stores. */
  lowerInto(expr: Expr, buffer: Buffer, solving?: Place["solving"]): Expr;
  withinCell(value: Expr, location: Location): Expr;
  settled(buffer: Buffer): Expr;
}
