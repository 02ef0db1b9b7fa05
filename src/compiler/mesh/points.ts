// Points between those of the grid, such as particles. Each lives at a cell and a fraction of it. The spacing of each axis
// says where that is in the box, and the geometry says where that is in space.
import { asNumber, call, determinant, div, fieldOf, gridMeasure, mark, mul, product } from "../ir/build.js";
import { ONE, TRUE, ZERO } from "../ir/expr.js";
import type { Expr, PointSet } from "../ir/graph.js";
import type { Axis, Grid } from "../ir/program.js";
import type { Spot } from "./geometry.js";
import { dotOf, formulaOf } from "./metric.js";

export const spotOf = ({ cell, fraction }: PointSet): Spot => ({
  cell: cell.map(fieldOf),
  fraction: fraction.map(fieldOf),
});

export const inBox = ({ axes }: Grid, { cell, fraction }: Spot): Expr[] =>
  axes.map(({ spacing }, axis) => spacing.coordinateIn(cell[axis], [fraction[axis]]));

/** In the box. It is wide, since single precision cannot tell particles apart far from the origin. */
export function coordinateOf(axes: Axis[], { cell, fraction, remainder }: PointSet, axis: number): Expr {
  const parts = [fraction, ...(remainder ? [remainder] : [])].map((part) => fieldOf(part[axis]));
  return mark("wide", axes[axis].spacing.coordinateIn(fieldOf(cell[axis]), parts));
}

/** Whether it takes a search to learn where a displacement leads. */
export const takesSearch = ({ axes, geometry }: Grid): boolean =>
  !geometry.isOrthogonal || axes.some(({ spacing }) => !spacing.isEven);

/** The cells that made each displacement, by the ids of its spot and its parts. They spare a search for the way back. */
const madeFrom = new WeakMap<Grid, Map<string, Expr[]>>();
const keyOf = ({ cell, fraction }: Spot, displacement: Expr[]): string =>
  String([...cell, ...fraction, ...displacement].map(({ id }) => id));

/** The cells along each axis that a displacement spans, and whether the geometry could follow it. */
export function stridesOf(grid: Grid, from: Spot, displacement: Expr[]): { cells: Expr[]; isFound: Expr } {
  const known = madeFrom.get(grid)?.get(keyOf(from, displacement));
  if (known) return { cells: known, isFound: TRUE };
  const { step, isFound } = grid.geometry.stepFor(inBox(grid, from), displacement, grid.topology.storage);
  const cells = grid.axes.map(({ spacing }, axis) =>
    spacing.cellsIn(from.cell[axis], from.fraction[axis], step[axis]),
  );
  return { cells, isFound };
}

export function displacementOf(grid: Grid, from: Spot, cells: Expr[]): Expr[] {
  const step = grid.axes.map(({ spacing }, axis) =>
    spacing.lengthIn(from.cell[axis], from.fraction[axis], cells[axis]),
  );
  const displacement = grid.geometry.displacementFor(inBox(grid, from), step, grid.topology.storage);
  if (takesSearch(grid))
    madeFrom.set(grid, (madeFrom.get(grid) ?? new Map()).set(keyOf(from, displacement), cells));
  return displacement;
}

/** The true edges and volume of a cell at a spot, over those that the mean widths of the box would give. */
export function cellFactors(grid: Grid, spot: Spot): { edges: Expr[]; volume: Expr } {
  const { tangents, scales } = grid.geometry;
  const point = inBox(grid, spot);
  const widths = grid.axes.map(({ spacing }, axis) =>
    spacing.isEven ? ONE : div(spacing.cellWidth(spot.cell[axis]), gridMeasure("width", axis)),
  );
  const lengthOf = (parts: Expr[]): Expr =>
    parts.length === 1 ? call("abs", parts[0]) : call("sqrt", dotOf(parts, parts));
  const edges = tangents.map((tangent) => lengthOf(tangent.filter((part) => part !== ZERO)));
  const volume = product([call("abs", determinant(tangents)), ...scales.slice(widths.length)]);
  return {
    edges: formulaOf(edges)(point).map((edge, axis) => mul(edge, widths[axis])),
    volume: mul(formulaOf([volume])(point)[0], product(widths)),
  };
}

/** What rests on a search that has failed is made not finite, so that the run stops there. */
export const ifFound = (isFound: Expr, value: Expr): Expr => div(value, asNumber(isFound));
