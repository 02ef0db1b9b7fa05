// `hash` takes 32-bit counters, and f32 holds whole numbers only up to 2^24. So sums and products of whole numbers are
// worked out wide, and one that is too large for a counter is first hashed down to 24 bits.
import {
  add,
  and,
  call,
  compare,
  constant,
  hashOf,
  mark,
  mul,
  neg,
  plainHash,
  select,
  sub,
} from "../../../ir/build.js";
import { remembered } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { variablesIn } from "../../../ir/uses.js";

const BASE = 2 ** 24;
const COUNTERS = { least: -(2 ** 31), most: 2 ** 31 - 128 };

/** An index plus this is still exact. */
const SMALL = 2 ** 16;

/** Stands for `high * BASE + low`. A pair of f32 holds the product of two low parts, though not every f64. */
interface Digits {
  high: Expr;
  low: Expr;
}

export const hashOfSeeds = (seeds: Expr[]): Expr => hashOf(seeds.map(counterFor));

function counterFor(seed: Expr): Expr {
  if (isSmall(seed)) return seed;
  const isExact = seed.varying && mayRound(seed);
  const { high, low } = isExact ? digitsOf(seed) : carried(constant(0), seed);
  const upper = carried(constant(0), high);
  const fits = and(
    compare("le", constant(COUNTERS.least), seed),
    compare("le", seed, constant(COUNTERS.most)),
  );
  const counter = select(fits, seed, mul(constant(BASE), plainHash([upper.high, upper.low, low])));
  return isExact ? mark("wide", counter) : counter;
}

function isSmall(seed: Expr): boolean {
  if (seed.op === "const") return Math.abs(seed.value) <= SMALL;
  if (seed.op === "var") return seed.variable.role === "stepCount" || seed.variable.role === "counter";
  if (seed.op === "field")
    return Boolean(
      seed.buffer.points && [seed.buffer.points.label, ...seed.buffer.points.cell].includes(seed.buffer),
    );
  if (seed.op === "add" || seed.op === "sub")
    return seed.args.every(isSmall) && !seed.args.every((arg) => arg.varying) && !variablesIn([seed]).length;
  return seed.op === "identity" || seed.op === "cell";
}

const isArithmetic = ({ op }: Expr): boolean => op === "add" || op === "sub" || op === "mul" || op === "neg";

/** Anything with a coordinate or a fraction in it is cut to a whole number where it falls, in the run's own precision. */
function isWhole(root: Expr): boolean {
  const test: (expr: Expr) => boolean = remembered((expr) => {
    if (expr.op === "const") return Number.isInteger(expr.value);
    if (expr.op === "call" && ["floor", "ceil", "round"].includes(expr.name)) return true;
    return (
      expr.boolean || (!["coordinate", "position", "div", "hash"].includes(expr.op) && expr.args.every(test))
    );
  });
  return test(root);
}

/** Whether there is arithmetic on whole numbers on the way to it. */
function mayRound(seed: Expr): boolean {
  const found: (expr: Expr) => boolean = remembered(
    (expr) =>
      !expr.boolean && expr.varying && ((isArithmetic(expr) && isWhole(expr)) || expr.args.some(found)),
  );
  return found(seed);
}

function carried(high: Expr, low: Expr): Digits {
  const carry = call("floor", mul(constant(1 / BASE), low));
  return { high: add(high, carry), low: sub(low, mul(constant(BASE), carry)) };
}

function digitsOf(seed: Expr): Digits {
  const split: (expr: Expr) => Digits = remembered((expr) => {
    if (!expr.varying || !isArithmetic(expr)) return carried(constant(0), expr);
    const [a, b] = expr.args.map(split);
    if (expr.op === "neg") return carried(neg(a.high), neg(a.low));
    if (expr.op === "mul")
      return carried(add(mul(a.high, expr.args[1]), mul(a.low, b.high)), mul(a.low, b.low));
    const join = expr.op === "add" ? add : sub;
    return carried(join(a.high, b.high), join(a.low, b.low));
  });
  return split(seed);
}
