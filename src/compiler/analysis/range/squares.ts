// The root of a sum of squares is in every norm, and so in the busiest kernels. One power of two for all its terms
// keeps it in range, at a fraction of the cost of an exponent for each.
import { add, call, compare, constant, mul, select, sum } from "../../ir/build.js";
import { ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { isOutside, type Reaches } from "./reach.js";

/** In binary orders. A third of the range, so that every size can be brought within this of 1. */
const MODERATE = 42;
/** A coefficient that strays further goes into the square. */
const SMALL_FACTOR = 4;
/** Shared sums would otherwise be spelt out without end. */
const MOST_PARTS = 500;

interface Squares {
  /** Their sizes add up to roughly the root. */
  sizes: Expr[];
  times: (scale: Expr) => Expr;
}

/** Undefined if there are other terms than squares and constants. `plain` gives a part as it is to be computed. */
export function rootOfSquares(total: Expr, reaches: Reaches, plain: (expr: Expr) => Expr): Expr | undefined {
  let parts = 0;
  /** Of `weight^2 * part`. */
  const squaresIn = (part: Expr, weight: Expr): Squares | undefined => {
    const [a, b, c] = part.args;
    if (++parts > MOST_PARTS) return undefined;
    if (part === ZERO) return { sizes: [], times: () => ZERO };
    if (part === ONE) return squareOf(weight);
    if (!part.varying) return isOutside(reaches.of(part)) ? undefined : weighted(part, ONE, weight);
    if (part.op === "mul" && a === b)
      return isOutside(reaches.ofFactor(part, 0)) ? undefined : squareOf(mul(weight, plain(a)));
    if (part.op === "mul" && !a.varying)
      return isOutside(reaches.ofFactor(part, 0)) ? undefined : weighted(a, b, weight);
    if (part.op !== "add" && part.op !== "select") return undefined;
    const [first, second] = (part.op === "add" ? [a, b] : [b, c]).map((arg) => squaresIn(arg, weight));
    if (!first || !second) return undefined;
    if (part.op === "add")
      return {
        sizes: [...first.sizes, ...second.sizes],
        times: (scale) => add(first.times(scale), second.times(scale)),
      };
    return {
      sizes: [select(plain(a), sizeOf(first), sizeOf(second))],
      times: (scale) => select(plain(a), first.times(scale), second.times(scale)),
    };
  };
  const weighted = (factor: Expr, part: Expr, weight: Expr): Squares | undefined => {
    const isSmall = factor.op === "const" && Math.abs(Math.log2(Math.abs(factor.value))) <= SMALL_FACTOR;
    const inner = squaresIn(part, isSmall ? weight : mul(weight, call("sqrt", call("abs", plain(factor)))));
    const outside = isSmall ? factor : call("sign", plain(factor));
    return inner && { ...inner, times: (scale) => mul(outside, inner.times(scale)) };
  };
  const squares = squaresIn(total, ONE);
  if (!squares) return undefined;

  const isLarge = compare("lt", constant(2 ** MODERATE), sizeOf(squares));
  const isSmall = compare("lt", sizeOf(squares), constant(2 ** -MODERATE));
  const [scale, back] = [-2 * MODERATE, 2 * MODERATE].map((orders) =>
    select(isLarge, constant(2 ** orders), select(isSmall, constant(2 ** -orders), ONE)),
  );
  return mul(call("sqrt", squares.times(scale)), back);
}

const sizeOf = ({ sizes }: Squares): Expr => sum([...new Set(sizes)]);

const squareOf = (base: Expr): Squares => ({
  sizes: [call("abs", base)],
  times: (scale) => mul(mul(scale, base), mul(scale, base)),
});
