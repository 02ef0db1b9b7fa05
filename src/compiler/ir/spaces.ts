// Element spaces and quadrature rules, as numbers. A field in a space is one grid buffer for each kind of node.
import { differentiator } from "./differentiate.js";
import { currentGraph, node, ONE, ZERO } from "./expr.js";
import { applyFunction } from "./functions.js";
import type { Expr, NodeKind, Point, Rule, Shape, Space, Table } from "./graph.js";
import type { Side } from "./grid.js";

export function tableOf(points: Point[], weights: number[]): Table {
  const { tables } = currentGraph();
  const key = `${points.join(";")}|${weights.map((weight) => weight.toPrecision(13))}`;
  if (!tables.has(key))
    tables.set(key, { id: tables.size, name: `${points.length} points`, points, weights });
  return tables.get(key)!;
}

export function ruleOf(at: number[], weights: number[]): Rule {
  const { rules } = currentGraph();
  const key = `${at}|${weights}`;
  if (!rules.has(key)) rules.set(key, { id: rules.size, name: `${at.length} points`, at, weights });
  return rules.get(key)!;
}

export const evenRule = (at: number[]): Rule =>
  ruleOf(
    at,
    at.map(() => 1 / at.length),
  );

/** Every choice of one item from each list, the first varying fastest. */
export const combinations = <Item>(lists: Item[][]): Item[][] =>
  lists.reduce<Item[][]>((rows, items) => items.flatMap((item) => rows.map((row) => [...row, item])), [[]]);

/** The rule over a cell, or over its face on one side. */
export function spread({ at, weights }: Rule, dimension: number, side?: Side): Table {
  const along = Array.from({ length: dimension }, (_, axis) =>
    axis === side?.axis ? [[Number(side.high), 1]] : at.map((place, k) => [place, weights[k]]),
  );
  const rows = combinations(along);
  return tableOf(
    rows.map((row) => row.map(([place]) => place)),
    rows.map((row) => row.reduce((product, [, weight]) => product * weight, 1)),
  );
}

export const cellPoint = (axis: number): Expr => node({ op: "cellPoint", axis });

export function makeSpace(
  given: Pick<Space, "id" | "name" | "continuous" | "rule">,
  nodes: Pick<Shape, "point" | "value">[],
): Space {
  const kinds: NodeKind[] = [];
  const isShared = (place: number): boolean => given.continuous && (place === 0 || place === 1);
  const shapes = nodes.map(({ point, value }): Shape => {
    const offset = point.map((place) => (isShared(place) ? place : 0));
    const own = point.map((place, axis) => place - offset[axis]);
    let kind = kinds.findIndex((each) =>
      each.point.every((place, axis) => Math.abs(place - own[axis]) < 1e-9),
    );
    const location = point.reduce((mask, place, axis) => mask | (Number(isShared(place)) << axis), 0);
    if (kind < 0) kind = kinds.push({ location, point: own }) - 1;
    return { point, kind, offset, value };
  });
  return { ...given, kinds, shapes, degree: degreeOf(shapes) };
}

const MOST_DEGREE = 8;

/** Found from derivatives, since the nodes of a complete polynomial form no lattice. */
function degreeOf(shapes: Shape[]): number {
  const probe = shapes[0].point.map((_, axis) => 0.31 + 0.13 * axis);
  const hasPower = (power: number): boolean =>
    probe.some((_, axis) => {
      const orders = probe.map((_, other) => (other === axis ? power : 0));
      return shapes.some((shape) => Math.abs(shapeAt(shape, orders, probe)) > 1e-6);
    });
  let degree = 0;
  while (degree < MOST_DEGREE && hasPower(degree + 1)) degree++;
  return degree;
}

/** The same shapes, with no node shared between cells. */
export const broken = (space: Space): Space => makeSpace({ ...space, continuous: false }, space.shapes);

export const richest = (spaces: Iterable<Space>): Space | undefined =>
  [...spaces].sort((a, b) => b.shapes.length - a.shapes.length)[0];

const slopes = new WeakMap<Shape, Map<string, Expr>>();

/** `orders` counts the derivatives along each axis. */
export function shapeFormula(shape: Shape, orders: number[]): Expr {
  const axis = orders.findIndex(Boolean);
  if (axis < 0) return shape.value;
  const known = slopes.get(shape) ?? slopes.set(shape, new Map()).get(shape)!;
  if (!known.has(String(orders))) {
    const lower = shapeFormula(shape, orders.with(axis, orders[axis] - 1));
    known.set(String(orders), differentiator((leaf) => (leaf === cellPoint(axis) ? ONE : ZERO))(lower));
  }
  return known.get(String(orders))!;
}

/** Rounding is taken off zero and one, so that a node reads its own value exactly. */
export function shapeAt(shape: Shape, orders: number[], point: Point): number {
  const value = numberAt(shapeFormula(shape, orders), point, new Map());
  return Math.abs(value - Math.round(value)) < 1e-13 ? Math.round(value) + 0 : value;
}

function numberAt(expr: Expr, point: Point, known: Map<Expr, number>): number {
  if (expr.op === "const") return expr.value;
  if (expr.op === "cellPoint") return point[expr.axis];
  if (!known.has(expr)) {
    const values = expr.args.map((arg) => numberAt(arg, point, known));
    known.set(
      expr,
      expr.op === "call" ? applyFunction(expr.name, values) : (ARITHMETIC[expr.op]?.(values) ?? NaN),
    );
  }
  return known.get(expr)!;
}

const ARITHMETIC: Partial<Record<Expr["op"], (values: number[]) => number>> = {
  add: ([a, b]) => a + b,
  sub: ([a, b]) => a - b,
  mul: ([a, b]) => a * b,
  div: ([a, b]) => a / b,
  neg: ([a]) => -a,
  lt: ([a, b]) => Number(a < b),
  le: ([a, b]) => Number(a <= b),
  eq: ([a, b]) => Number(a === b),
  select: ([condition, a, b]) => (condition ? a : b),
};
