// The language's elementary functions in JavaScript, for the host program and the `js` kernels.
import erf from "@stdlib/math-base-special-erf";
import erfc from "@stdlib/math-base-special-erfc";

const { abs, sign, floor, ceil, sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2 } = Math;
const { sinh, cosh, tanh, pow, min, max } = Math;

/** Stands for an infinite exponent. Sums and multiples of it stay finite in f32. */
export const ENDLESS = 2 ** 100;

const bits = new DataView(new ArrayBuffer(8));

/** The exponent of a power of two that is at most the size of x, and more than half of it. */
function logb(x: number): number {
  if (x && abs(x) < 2 ** -1000) return logb(x * 2 ** 100) - 100;
  bits.setFloat64(0, x);
  const stored = (bits.getUint16(0) >> 4) & 0x7ff;
  return stored === 0 ? -ENDLESS : stored === 0x7ff ? ENDLESS : stored - 1023;
}

const POWERS_OF_TWO = Float64Array.from({ length: 2001 }, (_, index) => 2 ** (index - 1000));

/** x times 2 to a power, which is rounded down to a whole number. */
function scalbn(x: number, power: number): number {
  const whole = min(max(floor(power), -2997), 2997) | 0;
  const third = (whole / 3) | 0;
  return (
    x * POWERS_OF_TWO[1000 + third] * POWERS_OF_TWO[1000 + third] * POWERS_OF_TWO[1000 + whole - 2 * third]
  );
}

export const MATH = {
  ...{ abs, sign, floor, ceil, sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2 },
  ...{ sinh, cosh, tanh, pow, min, max },
  erf: (x: number): number => erf(x),
  erfc: (x: number): number => erfc(x),
  finite: (x: number): number => Number(Number.isFinite(x)),
  round: (x: number): number => sign(x) * Math.round(abs(x)),
  ...{ logb, scalbn },
  mod: (a: number, b: number): number => a - b * floor(a / b),
};

/** The multipliers are those of MurmurHash3's finaliser (Appleby), and the golden ratio. */
export const HASH = { offset: 0x9e3779b9, first: 0x85ebca6b, second: 0xc2b2ae35 };

/**
 * A counter-based random number in [0, 1), with 24 bits so that single precision holds it exactly.
 * Counters are clamped to the 32-bit integers that an f32 can hold, and cut to whole numbers.
 */
export const hash = (...counters: number[]): number => uniformFrom(counters.reduce(mixed, 0));

/** The two stages of `hash`, for a caller whose counters mostly stay the same. */
export function mixed(state: number, counter: number): number {
  state = ((state ^ Math.min(Math.max(counter, -(2 ** 31)), 2 ** 31 - 128)) + HASH.offset) | 0;
  state = Math.imul(state ^ (state >>> 16), HASH.first);
  state = Math.imul(state ^ (state >>> 13), HASH.second);
  return state ^ (state >>> 16);
}
export const uniformFrom = (state: number): number => (state >>> 8) / 2 ** 24;

export const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;
