// Scalar expressions as one shared graph: equal expressions are the same object. Tensors are already
// split into components. The checker makes continuous nodes, and lowering trades them for discrete ones.
import { CompileError, errorAt, type Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { FunctionName } from "./functions.js";
import type { Box, Location, Side } from "./grid.js";
import type { Buffer, DataSet, Dimensions, Param, PointSet, Variable } from "./program.js";
import type { Domain, Point, Rule, Space, Table } from "./spaces.js";

export type Operator =
  "add" | "sub" | "mul" | "div" | "neg" | "lt" | "le" | "eq" | "and" | "or" | "not" | "select";
/** `once` takes a value that is the same everywhere, but that only a kernel can work out. */
export type Reduction = "sum" | "mean" | "integral" | "max" | "once";
export type GridMeasure = "cells" | "min" | "max" | "width" | "leastWidth";

/** A column of a data file: between its points, or in the row with a given number. */
export interface Lookup {
  data: DataSet;
  column: number;
  byRow: boolean;
  /** Bit c is set if it is differentiated along coordinate c. */
  slopes: number;
}

type Anywhere =
  | { op: "const"; value: number }
  | { op: "truth"; value: boolean }
  /** A number in SI, which the host rescales. */
  | { op: "quantity"; value: number; dimensions: Dimensions }
  | { op: "param"; param: Param }
  | { op: "var"; variable: Variable }
  /**
   * Of the grid that is `level` levels coarser than the present one. A stretched axis has a mean `width`. One that
   * gives the size of some particles names their `points`.
   */
  | { op: "grid"; measure: GridMeasure; axis: number; level: number; points?: PointSet }
  /** The number of grids from the present one to the coarsest. */
  | { op: "levels" }
  /** The argument of the function that stretches an axis. */
  | { op: "evenFraction" }
  | { op: Operator }
  | { op: "call"; name: FunctionName }
  /** A number in [0, 1) that depends only on its whole-number arguments. */
  | { op: "hash" }
  /** Arguments: the coordinates, or the row. The host works it out, and gives 0 if the first is `NOT_IN_USE`. */
  | ({ op: "lookup" } & Lookup)
  /** How large the values of such a column are. */
  | ({ op: "dataSize" } & Lookup)
  /** Marks that leave the value alone: not differentiated, and computed in wide arithmetic. */
  | { op: "frozen" | "wide" };

type Continuous =
  | { op: "field"; buffer: Buffer }
  | { op: "coordinate" | "cell" | "normal" | "derivative" | "spacing"; axis: number }
  /** One of the numbers that tell a point from all others: a cell's index, or a particle's label. */
  | { op: "identity"; axis: number }
  /** On a quadtree: how often the smallest leaf at a point has been halved. */
  | { op: "depth" }
  /** True on the outermost layer of points. */
  | { op: "side"; side: Side }
  | { op: "shift"; axis: number; halfCells: number }
  /** The mean of the two values that a derivative along the axis would take. */
  | { op: "midway"; axis: number }
  /** A function of the coordinates that belongs to the grid, and so is never a coefficient to store. */
  | { op: "metric" }
  /** A term of a `dot`: formed where it lives, then averaged. */
  | { op: "term" }
  /** A coefficient: past a side with no condition, it is mirrored. */
  | { op: "mirrored" }
  | { op: "located"; location: Location }
  | { op: "ddt" }
  /** A residual: evaluated where its unknown lives, and zero where a boundary fixes that. */
  | { op: "equation"; buffer: Buffer; span: Span }
  /** The first argument, with each target (a field or variable) standing for one of the others. */
  | { op: "substitute"; targets: Expr[] }
  /** The change in the first argument when each buffer changes by one of the others. */
  | { op: "jacobian"; buffers: Buffer[] }
  /** A row sum may weight the entries of each buffer by one of the further arguments. */
  | { op: "diagonal" | "rowSum"; buffers: Buffer[] }
  /** Arguments: the value, and the condition that selects points. */
  | { op: "reduce"; reduction: Reduction; side?: Side; points?: PointSet }
  /** The same over each layer across an axis. It has one argument. */
  | { op: "reduceLayers"; reduction: Reduction; axis: number }
  /** A basis function at a particle. Arguments: its value, then its derivative along each axis. */
  | { op: "shape" }
  /** A grid value at a node that is worked out. Arguments: the value, then the node's index along each axis. */
  | { op: "gather"; location: Location; level: number }
  /** A sum over particles, or their `greatest` term. Arguments, for each node of a particle: its index along each axis, then a term. */
  | { op: "scatter"; points: PointSet; location: Location; greatest: boolean }
  /** A function in an element space. Arguments: its values at each kind of node. */
  | { op: "element"; space: Space }
  /** The test function of the field whose first buffer this is. */
  | { op: "test"; space: Space; buffer: Buffer }
  /** `position` is a coordinate on a mapped grid, and its argument is the map. `withinCell` runs from 0 to 1. */
  | { op: "position" | "withinCell"; axis: number }
  /** The value on one side of a face. The normal points to the outer. */
  | { op: "trace"; outer: boolean }
  /** An integral or a maximum over the points of a rule: in all of a domain, or in each cell by itself. */
  | { op: "quadrature"; fold: "sum" | "max"; domain: Domain }
  | { op: "overCell"; fold: "sum" | "max"; rule: Rule }
  /** A form, tested at one kind of node. Arguments: the integrand over each domain. */
  | { op: "assembled"; space: Space; kind: number; perVolume: boolean; domains: Domain[] }
  /** The value at a point of each cell, as a value at a location. */
  | { op: "atPoint"; location: Location; point: Point };

type Discrete =
  | { op: "load"; buffer: Buffer; offset: number[] }
  | { op: "index"; axis: number; offset: number }
  /** True where the index is below `position`. */
  | { op: "before"; axis: number; position: number }
  /**
   * Arguments: the term, and the condition that selects points of the box. A quadtree's box does not show its `location`.
   * One that `isFixed` measures a grid that never changes.
   */
  | { op: "fold"; fold: "sum" | "max"; box: Box; points?: PointSet; location?: Location; isFixed?: boolean }
  /** A lowered `gather`, whose first argument is a stencil. */
  | { op: "atNode"; location: Location; level: number }
  /** A lowered `reduceLayers`, read `offset` layers along. Its argument is a stencil for every point of the location. */
  | { op: "layerFold"; fold: "sum" | "max"; location: Location; axis: number; offset: number }
  /** A lowered `scatter`, read like a `load`. */
  | { op: "scattered"; points: PointSet; location: Location; greatest: boolean; offset: number[] }
  /**
   * A grid buffer on a level, counted from the present one, read at the index in each argument plus `offset`. The index wraps on a periodic
   * axis, and is otherwise clamped to the points of the buffer's location. One that is not finite may read any.
   */
  | { op: "sample"; buffer: Buffer; offset: number[]; level: number }
  /** The sum of each argument times the weights of its table, in the cell `offset` away. A group shares a sweep. */
  | { op: "cellSum"; fold: "sum" | "max"; tables: Table[]; offset: number[]; group: number }
  /** The next three stand only inside a `cellSum`. This is how far across the cell its point lies. */
  | { op: "cellPoint"; axis: number }
  /**
   * A function in a space, differentiated `orders` times along each axis, in the cell that lies `cell` away. Arguments:
   * a stencil for each kind of node. `own` lists the field's buffers, and is absent for the shape of the cell.
   */
  | {
      op: "interpolated";
      space: Space;
      orders: number[];
      cell: number[];
      absolute: boolean;
      own?: (Buffer | undefined)[];
    }
  | { op: "testValue"; space: Space; orders: number[]; cell: number[] }
  /** On overlapping patches: whether a point is its patch's own, and the part of its cell that it counts for. */
  | { op: "owned" | "share"; location: Location }
  /** Its argument, rounded to single precision. No optimiser sees through it, so the rounding error can be recovered. */
  | { op: "single" }
  /** The first argument where a wide value is a pair of f32, and the second where it is an f64. */
  | { op: "ifPairs" }
  /** A value that the host passes to a kernel. */
  | { op: "uniform"; index: number };

export type Head = Anywhere | Continuous | Discrete;

export type Expr = Head & {
  id: number;
  args: Expr[];
  boolean: boolean;
  /** Differs from point to point. */
  varying: boolean;
  /** Holds a node that lowering must replace. */
  continuous: boolean;
  depth: number;
};
export type ExprOf<Op extends Head["op"]> = Expr & { op: Op };

const ops = (names: string): Set<string> => new Set(names.split(" "));
const BOOLEAN = ops("truth lt le eq and or not side before owned");
const VARYING = ops(
  "field coordinate cell spacing depth identity normal side located equation reduceLayers shape gather scatter " +
    "element test position withinCell overCell assembled atPoint " +
    "load index before atNode layerFold scattered sample cellSum cellPoint interpolated testValue owned share ifPairs",
);
const CONTINUOUS = ops(
  "field coordinate cell spacing depth identity normal derivative side shift term mirrored located ddt equation substitute jacobian " +
    "diagonal rowSum reduce reduceLayers shape gather scatter midway metric " +
    "element test position withinCell trace quadrature overCell assembled atPoint",
);
const UNIFORM = ops("reduce fold quadrature");
const KEEPS_TYPE = ops("frozen wide mirrored shift substitute trace");
const POINTWISE = ops("add sub mul div neg lt le eq and or not select call hash lookup frozen wide");

export const isPointwise = (expr: Expr): boolean => POINTWISE.has(expr.op);

const nodes = new Map<string, Expr>();
const heads = new WeakMap<Expr, Head>();

export function node(head: Head, args: Expr[] = []): Expr {
  let key = "";
  for (const part of Object.values(head)) key += `${keyOf(part)};`;
  for (const arg of args) key += `,${arg.id}`;
  const known = nodes.get(key);
  if (known) return known;

  const { op } = head;
  const made: Expr = {
    ...head,
    id: nodes.size,
    args,
    boolean:
      BOOLEAN.has(op) ||
      (KEEPS_TYPE.has(op) && args[0].boolean) ||
      (op === "select" && args[1].boolean) ||
      (op === "param" && typeof head.param.value === "boolean"),
    varying:
      op === "substitute" || op === "jacobian"
        ? args[0].varying
        : !UNIFORM.has(op) && (VARYING.has(op) || args.some((arg) => arg.varying)),
    continuous: CONTINUOUS.has(op) || args.some((arg) => arg.continuous),
    depth: 1 + args.reduce((deepest, arg) => Math.max(deepest, arg.depth), 0),
  };
  if (made.depth > LIMITS.expressionDepth) tooLarge(`chains more than ${LIMITS.expressionDepth} operations`);
  if (nodes.size > LIMITS.expressionNodes)
    tooLarge(`expands to more than ${LIMITS.expressionNodes} operations`);
  nodes.set(key, made);
  heads.set(made, head);
  return made;
}

export const headOf = (expr: Expr): Head => heads.get(expr)!;

const serials = new WeakMap<object, number>();
let lastSerial = 0;

function keyOf(part: unknown): string {
  if (typeof part !== "object" || part === null) return String(part);
  if (Array.isArray(part)) return `[${part.map(keyOf).join()}]`;
  if ("op" in part) return String((part as Expr).id);
  // By identity, since planning numbers the buffers afresh.
  if ("id" in part) return String(serials.get(part) ?? serials.set(part, ++lastSerial).get(part));
  return "file" in part
    ? `${(part as Span).file.path}:${(part as Span).start}`
    : Object.values(part).map(keyOf).join();
}

function tooLarge(how: string): never {
  throw new CompileError(errorAt(`this ${how}`, [], "store a part of it in a `field` or `var`"), true);
}

export const ZERO = node({ op: "const", value: 0 });
export const ONE = node({ op: "const", value: 1 });
export const TRUE = node({ op: "truth", value: true });
export const FALSE = node({ op: "truth", value: false });

/** Ids order operands, so each compilation starts afresh to give the same code for the same text. */
export function forgetExpressions(): void {
  for (const [key, expr] of nodes) if (expr.id > FALSE.id) nodes.delete(key);
}

/** Every node under the roots, once, operands first. Nodes that `enter` refuses are listed but not opened. */
export function nodesOf(roots: Expr[], enter: (expr: Expr) => boolean = () => true): Expr[] {
  const seen = new Set<Expr>();
  const order: Expr[] = [];
  const visit = (expr: Expr): void => {
    if (seen.has(expr)) return;
    seen.add(expr);
    if (enter(expr)) for (const arg of expr.args) visit(arg);
    order.push(expr);
  };
  for (const root of roots) visit(root);
  return order;
}

export function findAll<Op extends Head["op"]>(roots: Expr[], op: Op): ExprOf<Op>[] {
  return nodesOf(roots).filter((expr): expr is ExprOf<Op> => expr.op === op);
}
