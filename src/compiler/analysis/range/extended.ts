// Arithmetic on a mantissa and a separate power of two, spelt in ordinary operations. Powers of two round nothing, so
// sums, products and roots have the bits that they would have had if f32 had no ends.
import { ENDLESS } from "../../../contract/math.js";
import { add, call, compare, constant, div, mul, neg, select, sub } from "../../ir/build.js";
import { ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";

/** Stands for `mantissa * 2^exponent`. The exponent is a whole number. */
export interface Extended {
  mantissa: Expr;
  exponent: Expr;
  /** The mantissa is within this many binary orders of 1, unless it is zero or not finite. */
  spread: number;
  /** A zero has an endlessly low exponent, so it cannot swamp what it is added to. */
  isTidy: boolean;
  isNeverNegative: boolean;
}

/** Past this, the lower half of a pair of f32 is flushed. */
const MOST_SPREAD = 96;
/** A sum aligns its terms by their exponents alone, so their mantissas must be near 1. */
const MOST_SPREAD_IN_SUMS = 30;
/** How many binary orders a sum may lose by cancelling, in a pair of f32. */
const CANCELLED = 50;
/** An exponent past this came from zero or infinity. */
const MOST_EXPONENT = 2 ** 70;
/** Exponentials change their exponent in steps of this, so moderate ones have none, and keep their bits. */
const EXPONENT_STEP = 32;
/** Its product with a whole number below 256 is exact. */
const LN2_HEAD = Math.round(Math.LN2 * 2 ** 16) / 2 ** 16;

const scalbn = (value: Expr, by: Expr): Expr =>
  by === ZERO || value === ZERO ? value : call("scalbn", value, by);
const within = (value: Expr, limit: number): Expr =>
  call("min", call("max", value, constant(-limit)), constant(limit));
const nearest = (value: Expr): Expr => call("floor", add(value, constant(0.5)));
const isBelow = (value: Expr, limit: number): Expr => compare("lt", value, constant(limit));

export const extend = (value: Expr): Extended => ({
  mantissa: value,
  exponent: ZERO,
  spread: Infinity,
  isTidy: false,
  isNeverNegative: false,
});

/** For a value that is known to be within so many binary orders of 1. */
const moderate = (value: Expr, spread: number): Extended => ({ ...extend(value), spread });

export const narrow = ({ mantissa, exponent }: Extended): Expr => scalbn(mantissa, exponent);

export function normal(value: Extended): Extended {
  if (value.isTidy && value.spread <= 1) return value;
  const shift = call("logb", value.mantissa);
  const mantissa = scalbn(value.mantissa, neg(shift));
  return { ...value, mantissa, exponent: add(value.exponent, shift), spread: 1, isTidy: true };
}

const tidy = (value: Extended): Extended =>
  value.isTidy && value.spread <= MOST_SPREAD_IN_SUMS ? value : normal(value);

export const shifted = (value: Extended, by: Expr): Extended => ({
  ...tidy(value),
  exponent: add(tidy(value).exponent, by),
});
export const negated = (a: Extended): Extended => ({
  ...a,
  mantissa: neg(a.mantissa),
  isNeverNegative: false,
});
export const absolute = (a: Extended): Extended =>
  a.isNeverNegative ? a : { ...a, mantissa: call("abs", a.mantissa), isNeverNegative: true };

export function product(op: "mul" | "div", a: Extended, b: Extended): Extended {
  if (a.spread + b.spread > MOST_SPREAD)
    return product(op, a.spread >= b.spread ? normal(a) : a, b.spread >= a.spread ? normal(b) : b);
  return {
    mantissa: (op === "mul" ? mul : div)(a.mantissa, b.mantissa),
    exponent: (op === "mul" ? add : sub)(a.exponent, b.exponent),
    spread: a.spread + b.spread,
    isTidy: a.isTidy && b.isTidy,
    isNeverNegative: a.mantissa === b.mantissa || (a.isNeverNegative && b.isNeverNegative),
  };
}

/** Both mantissas at the larger exponent. */
export function aligned(first: Extended, second: Extended): { a: Expr; b: Expr; exponent: Expr } {
  const both = [tidy(first), tidy(second)];
  const exponent = select(
    compare("lt", both[0].exponent, both[1].exponent),
    both[1].exponent,
    both[0].exponent,
  );
  const [a, b] = both.map((each) => scalbn(each.mantissa, sub(each.exponent, exponent)));
  return { a, b, exponent };
}

export function total(first: Extended, second: Extended): Extended {
  const { a, b, exponent } = aligned(first, second);
  const isNeverNegative = first.isNeverNegative && second.isNeverNegative;
  const spread = Math.max(tidy(first).spread, tidy(second).spread) + (isNeverNegative ? 1 : CANCELLED);
  return { mantissa: add(a, b), exponent, spread, isTidy: isNeverNegative, isNeverNegative };
}

export function chosen(condition: Expr, first: Extended, second: Extended): Extended {
  return {
    mantissa: select(condition, first.mantissa, second.mantissa),
    exponent: select(condition, first.exponent, second.exponent),
    spread: Math.max(first.spread, second.spread),
    isTidy: first.isTidy && second.isTidy,
    isNeverNegative: first.isNeverNegative && second.isNeverNegative,
  };
}

/** At the winner's exponent the loser may overflow or vanish, but stays on its side. A NaN comes through. */
export function extreme(name: "min" | "max", first: Extended, second: Extended): Extended {
  const both = [tidy(first), tidy(second)];
  const { a, b } = aligned(both[0], both[1]);
  const winner = chosen(name === "min" ? compare("lt", a, b) : compare("lt", b, a), both[0], both[1]);
  const rivals = both.map((each) => scalbn(each.mantissa, sub(each.exponent, winner.exponent)));
  return { ...winner, mantissa: call(name, ...rivals) };
}

export function root(value: Extended): Extended {
  const { mantissa, exponent, spread, isTidy } = value.spread > MOST_SPREAD ? normal(value) : value;
  const half = call("floor", mul(constant(0.5), exponent));
  const even = mul(mantissa, add(sub(exponent, add(half, half)), ONE));
  return {
    mantissa: call("sqrt", even),
    exponent: half,
    spread: spread / 2 + 1,
    isTidy,
    isNeverNegative: true,
  };
}

export function logarithm(name: "log" | "log10", value: Extended): Expr {
  const { mantissa, exponent } = normal(value);
  const kept = within(exponent, MOST_SPREAD);
  const perOrder = constant(name === "log" ? Math.LN2 : Math.log10(2));
  return add(call(name, scalbn(mantissa, kept)), mul(perOrder, sub(exponent, kept)));
}

/** e^rest * 2^whole, where `rest` is small but for rounding. An endless `whole` gives a true zero or infinity. */
function fromLogarithm(whole: Expr, rest: Expr, largestRest: number): Extended {
  const argument = select(isBelow(call("abs", whole), MOST_EXPONENT), within(rest, largestRest), whole);
  return {
    mantissa: call("exp", argument),
    exponent: within(whole, ENDLESS),
    spread: Math.ceil(largestRest * Math.LOG2E),
    isTidy: true,
    isNeverNegative: true,
  };
}

export function exponential(power: Expr): Extended {
  const steps = nearest(mul(constant(Math.LOG2E / EXPONENT_STEP), power));
  const [head, tail] = [LN2_HEAD, Math.LN2 - LN2_HEAD].map((part) =>
    mul(constant(part * EXPONENT_STEP), steps),
  );
  return fromLogarithm(mul(constant(EXPONENT_STEP), steps), sub(sub(power, head), tail), EXPONENT_STEP / 2);
}

export function raised(base: Extended, power: Expr): Extended {
  // A mantissa near 1 keeps a high power of a base near 1 accurate.
  const size = normal(absolute(base));
  const isHigh = compare("lt", constant(Math.SQRT2), size.mantissa);
  const orders = add(size.exponent, select(isHigh, ONE, ZERO));
  const mantissa = select(isHigh, mul(constant(0.5), size.mantissa), size.mantissa);
  const logOfMantissa = call("log", call("min", call("max", mantissa, constant(0.5)), constant(2)));
  // The head has few enough bits that its product with the exponent is exact.
  const head = mul(constant(2 ** -10), nearest(mul(constant(2 ** 10), power)));
  const whole = nearest(mul(power, add(orders, mul(constant(Math.LOG2E), logOfMantissa))));
  const left = add(sub(mul(head, orders), whole), mul(sub(power, head), orders));
  const result = fromLogarithm(whole, add(mul(constant(Math.LN2), left), mul(power, logOfMantissa)), 2);
  if (base.isNeverNegative) return result;
  // -1 to that power, which is NaN unless the power is whole.
  const parity = sub(power, mul(constant(2), call("floor", mul(constant(0.5), power))));
  const sign = select(
    compare("eq", parity, ZERO),
    ONE,
    select(compare("eq", parity, ONE), constant(-1), constant(NaN)),
  );
  const signed = mul(result.mantissa, select(isBelow(base.mantissa, 0), sign, ONE));
  return { ...result, mantissa: signed, isNeverNegative: false };
}

/** Up to here, a hyperbolic function is far from overflow. Beyond it, e^-x is nothing beside e^x. */
const LARGE_ARGUMENT = 20;

export function hyperbolic(name: "sinh" | "cosh", value: Expr): Extended {
  const size = call("abs", value);
  const half = shifted(exponential(size), constant(-1));
  const large = name === "cosh" ? half : product("mul", half, moderate(call("sign", value), 0));
  return chosen(isBelow(size, LARGE_ARGUMENT), extend(call(name, value)), large);
}

/** From here on, these terms of the asymptotic series (Abramowitz and Stegun 7.1.23) leave less than f32 can show. */
const ERFC_TAIL = { from: 8, terms: [1, -1 / 2, 3 / 4, -15 / 8, 105 / 16, -945 / 32] };

export function complementaryError(value: Expr): Extended {
  const square = mul(value, value);
  const series = ERFC_TAIL.terms.reduceRight((sum, term) => add(constant(term), div(sum, square)), ZERO);
  const factor = extend(div(series, mul(constant(Math.sqrt(Math.PI)), value)));
  const tail = product("mul", exponential(neg(square)), factor);
  return chosen(isBelow(value, ERFC_TAIL.from), extend(call("erfc", value)), tail);
}

/** A rounding, which leaves a huge value as it is. */
export const unlessHuge = (value: Extended, usual: Extended): Extended =>
  chosen(isBelow(normal(value).exponent, MOST_SPREAD), usual, value);

/** `factor * value`, in two steps if the factor is itself out of range. Only the host pays for its exponent. */
export function timesAnyFactor(factor: Expr, value: Expr): Expr {
  const exponent = call("logb", factor);
  const excess = within(sub(exponent, within(exponent, MOST_SPREAD)), 126);
  return mul(scalbn(ONE, excess), mul(scalbn(factor, neg(excess)), value));
}

export function angle(y: Extended, x: Extended): Extended {
  const { a, b } = aligned(y, x);
  const usual = extend(call("atan2", a, b));
  return chosen(compare("lt", ZERO, x.mantissa), unlessTiny(product("div", y, x), 1, usual), usual);
}

/** A function that is `slope` times its argument, to all digits, where that is tiny. */
export function unlessTiny(value: Extended, slope: number, usual: Extended): Extended {
  const argument = normal(value);
  const linear = { ...argument, mantissa: mul(constant(slope), argument.mantissa), spread: 2 };
  return chosen(isBelow(argument.exponent, -MOST_SPREAD), linear, usual);
}
