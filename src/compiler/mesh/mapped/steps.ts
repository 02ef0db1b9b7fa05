// Between a step in the box and the displacement that a map makes of it.
import * as build from "../../ir/build.js";
import { TRUE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { lengthOf } from "../even/even.js";
import type { Step } from "../geometry.js";
import { dotOf, formulaOf, inverseOf } from "../metric.js";

const { add, sub, mul, div, call, compare, constant, gridMeasure, select, sum } = build;

const ITERATIONS = 4;
/** In cells. Below this, the difference of two positions has too few digits, and the slope half way is as good. */
const SHORT = 1e-2;
/** In cells. Newton's method squares a last correction that is this small. */
const LAST_CORRECTION = 5e-2;

const plus = (a: Expr[], b: Expr[]): Expr[] => a.map((part, axis) => add(part, b[axis]));
const minus = (a: Expr[], b: Expr[]): Expr[] => a.map((part, axis) => sub(part, b[axis]));
const half = (a: Expr[]): Expr[] => a.map((part) => mul(constant(0.5), part));
const combined = (vectors: Expr[][], weights: Expr[]): Expr[] =>
  vectors.map((_, part) =>
    dotOf(
      vectors.map((vector) => vector[part]),
      weights,
    ),
  );
const isUnder = (cells: number, step: Expr[]): Expr =>
  compare(
    "lt",
    sum(step.map((part, axis) => div(call("abs", part), gridMeasure("width", axis)))),
    constant(cells),
  );

/** The map around one point. It is never worked out outside the box, where it may mean nothing. */
export class MapAround {
  constructor(
    private readonly map: Expr[],
    private readonly tangents: Expr[][],
    private readonly point: Expr[],
    private readonly periodic: boolean[],
  ) {}

  displacementFor(step: Expr[]): Expr[] {
    const short = combined(this.after(half(step)).tangents, step);
    return this.after(step).displacement.map((long, axis) => select(isUnder(SHORT, step), short[axis], long));
  }

  /** The midpoint rule gives a first step, which Newton's method corrects. */
  stepFor(displacement: Expr[]): Step {
    if (displacement.every((part) => part === ZERO)) return { step: displacement, isFound: TRUE };
    const solved = (tangents: Expr[][], way: Expr[]): Expr[] => combined(inverseOf(tangents), way);
    const guess = solved(this.tangentsAt(this.point), displacement);
    const short = solved(this.after(half(guess)).tangents, displacement);
    let [step, correction] = [short, short];
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const reached = this.after(step);
      correction = solved(reached.tangents, minus(displacement, reached.displacement));
      step = plus(step, correction);
    }
    const isShort = isUnder(SHORT, short);
    return {
      step: step.map((long, axis) => select(isShort, short[axis], long)),
      isFound: build.or(isShort, isUnder(LAST_CORRECTION, correction)),
    };
  }

  private tangentsAt(point: Expr[]): Expr[][] {
    return this.tangents.map((tangent) => formulaOf(tangent)(point));
  }

  /** Past a wall the map goes straight on, and past a periodic side it repeats. */
  private after(step: Expr[]): { displacement: Expr[]; tangents: Expr[][] } {
    const { point, periodic } = this;
    const [image, reached] = [formulaOf(this.map), plus(point, step)];
    const [min, max] = (["min", "max"] as const).map((end) => point.map((_, axis) => gridMeasure(end, axis)));
    const turns = reached.map((along, axis) =>
      periodic[axis] ? call("floor", div(sub(along, min[axis]), lengthOf(axis))) : ZERO,
    );
    const inside = reached.map((along, axis) =>
      periodic[axis]
        ? sub(along, mul(turns[axis], lengthOf(axis)))
        : call("min", call("max", along, min[axis]), max[axis]),
    );
    const tangents = this.tangentsAt(inside);
    const periods = point.map((_, axis) =>
      minus(image(point.with(axis, max[axis])), image(point.with(axis, min[axis]))),
    );
    const beyond = minus(reached, inside).map((part, axis) => (periodic[axis] ? ZERO : part));
    const outside = plus(combined(periods, turns), combined(tangents, beyond));
    return { displacement: plus(minus(image(inside), image(point)), outside), tangents };
  }
}
