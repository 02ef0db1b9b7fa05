// Orthogonal coordinates. The grid stays a box of lengths: an angle is measured along its arc through the middle of the
// box. So widths, levels, scales and particles need nothing new, and each scale factor is near 1.
import { add, constant, div, mul, product, rewriter, sub, sum } from "../../ir/build.js";
import { node, nodesOf, ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";

/** Functions of three numbers, or as many as there are axes. */
export type Formula = (values: Expr[]) => Expr[];

export interface Curvature {
  names: string[];
  /** The length in the box of a unit of each coordinate. */
  arcs: Expr[];
  /** At each point: the coordinates, the Cartesian position, and the Cartesian unit vector along each axis. */
  coordinates: Expr[];
  position: Expr[];
  directions: Expr[][];
  /** True lengths over those in the box. Those past the axes belong to directions in which nothing varies. */
  scales: Expr[];
  leastScales: Expr[];
  /** The product of the true lengths of those directions, in the middle of the box. */
  thickness: Expr;
  /** The coordinates of a Cartesian point. */
  locate?: Formula;
  patches?: Patches;
}

/** Two copies of the box, which are turned against each other about the last axis's origin. */
export interface Patches {
  halo: number;
  /** The coordinates in the other patch of a point in either. */
  inOther: Formula;
  /** At such a point: the cosine between each of its own axes and each of the other patch's. */
  turn(coordinates: Expr[]): Expr[][];
}

export const boxCoordinate = (axis: number): Expr => node({ op: "coordinate", axis });

/** Makes a function of expressions in which the box's coordinates stand for its arguments. */
export const formulaOf =
  (results: Expr[]): Formula =>
  (values) =>
    results.map(rewriter((expr) => (expr.op === "coordinate" ? values[expr.axis] : undefined)));

export const metric = (expr: Expr): Expr => (expr.varying ? node({ op: "metric" }, [expr]) : expr);

export const midway = (expr: Expr, axis: number): Expr =>
  expr.varying ? node({ op: "midway", axis }, [expr]) : expr;

export const variesAlong = (expr: Expr, axis: number): boolean =>
  nodesOf([expr]).includes(boxCoordinate(axis));

/** The true size of a cell over that in the box, or that of its face across an axis. */
export const sizeFactor = ({ scales }: Curvature, across?: number): Expr =>
  product(scales.filter((_, axis) => axis !== across));

function factorsOf(expr: Expr): Expr[] {
  if (expr.op === "mul") return expr.args.flatMap(factorsOf);
  return expr.op === "div" && !expr.args[1].varying ? factorsOf(expr.args[0]) : [expr];
}

/**
 * How fast lines along `axis` spread apart in the direction `along`: ∂h/∂s / h. It is differenced as a field would be,
 * and so cancels a rigid rotation and a uniform pressure exactly.
 */
export function spreading({ scales }: Curvature, axis: number, along: number): Expr {
  const changing = product(factorsOf(scales[axis]).filter((factor) => variesAlong(factor, along)));
  if (changing === ONE) return ZERO;
  const slope = node({ op: "derivative", axis: along }, [changing]);
  return div(slope, mul(midway(changing, along), scales[along]));
}

/** The places at which a scale factor is tried: the ends and the middle of each axis that it varies along. */
export function probesOf(scale: Expr, min: Expr[], max: Expr[]): Expr[] {
  const places = min.map((low, axis) =>
    variesAlong(scale, axis) ? [low, add(low, mul(constant(0.5), sub(max[axis], low))), max[axis]] : [low],
  );
  const points = places.reduce<Expr[][]>(
    (before, options) => before.flatMap((point) => options.map((at) => [...point, at])),
    [[]],
  );
  return points.map((point) => formulaOf([scale])(point)[0]);
}

export const dotOf = (a: Expr[], b: Expr[]): Expr => sum(a.map((part, k) => mul(part, b[k])));
