// Arithmetic on unevaluated sums hi + lo, built on Knuth's exact sum and Dekker's exact product.
// Both recover a rounding error that is zero in algebra, so every step is hidden from the optimiser.
import { real } from "../../../../../contract/routine.js";

/**
 * Hides a value from the optimiser, which then can neither fuse nor reassociate across it.
 * It uses or, not xor: two xors in a row would cancel and leave the value in the open.
 */
const fence = (value: string): string => `bitcast<f32>(bitcast<u32>(${value}) | wide_zero)`;
const fenceBoth = (value: string): string => `bitcast<vec2f>(bitcast<vec2u>(${value}) | vec2u(wide_zero))`;

// The steps below are spelled out wherever they are used, because SwiftShader's compile time is quadratic in the
// number of calls. Each defines `name`, and names its own parts after that.

const isFinite = (value: string): string =>
  `((bitcast<u32>(${value}) & real_infinity_bits) != real_infinity_bits)`;

/** Two sums at once, in `name`, and their rounding errors, in `name_error`. */
const exactSums = (
  name: string,
  left: string,
  right: string,
  inner = fenceBoth,
): string => `let ${name}_a = ${fenceBoth(left)};
  let ${name}_b = ${fenceBoth(right)};
  let ${name} = ${inner(`${name}_a + ${name}_b`)};
  let ${name}_b_part = ${inner(`${name} - ${name}_a`)};
  let ${name}_a_part = ${inner(`${name} - ${name}_b_part`)};
  let ${name}_a_error = ${inner(`${name}_a - ${name}_a_part`)};
  let ${name}_b_error = ${inner(`${name}_b - ${name}_b_part`)};
  let ${name}_error = ${inner(`${name}_a_error + ${name}_b_error`)};`;

/** An exact sum, when the first term is already fenced, and is zero or the larger. */
const normalized = (
  name: string,
  large: string,
  rest: string,
  inner = fence,
): string => `let ${name}_small = ${inner(rest)};
  let ${name}_sum = ${inner(`${large} + ${name}_small`)};
  let ${name}_absorbed = ${inner(`${name}_sum - ${large}`)};
  let ${name} = vec2f(${name}_sum, ${inner(`${name}_small - ${name}_absorbed`)});`;

/** Masking splits each factor into 12-bit halves without overflow. Their products do not round, fused or not. */
const exactProduct = (
  name: string,
  a: string,
  b: string,
): string => `let factors = ${fenceBoth(`vec2f(${a}, ${b})`)};
  let upper = bitcast<vec2f>(bitcast<vec2u>(factors) & vec2u(0xfffff000u));
  let lower = ${fenceBoth("factors - upper")};
  let rounded = ${fence("factors.x * factors.y")};
  let coarse = ${fence("upper.x * upper.y - rounded")};
  let finer = ${fence("coarse + upper.x * lower.y")};
  let finest = ${fence("finer + lower.x * upper.y")};
  let ${name} = vec2f(rounded, ${fence("finest + lower.x * lower.y")});`;

/** a - q * b, where q * b is within a few ulp of a. */
const REMAINDER = `${exactProduct("product", "q", "b.x")}
  let leading = ${fence(`${fence("a.x")} - product.x`)};
  let remainder = ${fence("leading - product.y")} + (a.y - q * b.y);`;

/** The lo parts are summed exactly too, so the error is small beside the result, however much cancels. */
const addition = (
  second: string,
  one = fence,
  both = fenceBoth,
): string => `${exactSums("sum", "a", second, both)}
  ${normalized("rough", "sum.x", "sum_error.x + sum.y", one)}
  ${normalized("total", "rough.x", "rough.y + sum_error.y", one)}
  return select(vec2f(sum.x, 0.0), total, ${isFinite("sum.x")});`;

const open = (value: string): string => `(${value})`;

/** For a compiler that keeps the order of sums. The operands are still fenced, as one may be a product, which it could fuse. */
export const OPEN_ADDITION = /* wgsl */ `
fn wide_add(a: vec2f, b: vec2f) -> vec2f {
  ${addition("b", open, open)}
}

fn wide_sub(a: vec2f, b: vec2f) -> vec2f {
  ${addition("-b", open, open)}
}
`;

export const WIDE_ARITHMETIC = /* wgsl */ `
// Zero, but only at run time: a kernel sets it from a buffer before any wide arithmetic.
// Or-ing it into a value stops the optimiser from simplifying rounding errors away.
var<private> wide_zero: u32;

fn wide_fence(x: f32) -> f32 {
  return ${fence("x")};
}

// Below this, the lower half of an f32 may be flushed to zero, and only f32 accuracy is left.
const wide_tiny = ${real(2 ** -102)};

fn wide_exact_sum(a: f32, b: f32) -> vec2f {
  ${exactSums("sum", "vec2f(a)", "vec2f(b)")}
  return vec2f(sum.x, sum_error.x);
}

fn wide_normalize(large: f32, rest: f32) -> vec2f {
  ${normalized("pair", "large", "rest")}
  return pair;
}

fn wide_exact_product(a: f32, b: f32) -> vec2f {
  ${exactProduct("product", "a", "b")}
  return product;
}

fn wide_from_int(n: i32) -> vec2f {
  return wide_normalize(wide_fence(f32(n & -256)), f32(n & 255));
}

fn wide_neg(a: vec2f) -> vec2f {
  return -a;
}

fn wide_abs(a: vec2f) -> vec2f {
  return wide_negate_if(a, real_has_sign(a.x));
}

fn wide_add(a: vec2f, b: vec2f) -> vec2f {
  ${addition("b")}
}

fn wide_sub(a: vec2f, b: vec2f) -> vec2f {
  ${addition("-b")}
}

fn wide_mul(a: vec2f, b: vec2f) -> vec2f {
  ${exactProduct("hi", "a.x", "b.x")}
  ${normalized("product", "hi.x", "hi.y + (a.x * b.y + a.y * b.x)")}
  let in_range = ${isFinite("hi.x")} & (min(min(abs(a.x), abs(b.x)), abs(hi.x)) > wide_tiny);
  return select(vec2f(hi.x, 0.0), product, in_range);
}

fn wide_remainder(a: vec2f, q: f32, b: vec2f) -> f32 {
  ${REMAINDER}
  return remainder;
}

fn wide_div(a: vec2f, b: vec2f) -> vec2f {
  let q = ${fence("a.x / b.x")};
  ${REMAINDER}
  let correction = ${fence("remainder / b.x")};
  ${normalized("quotient", "q", "correction")}
  let in_range = ${isFinite("correction")} & (min(min(abs(a.x), abs(b.x)), abs(q)) > wide_tiny);
  return select(vec2f(q, 0.0), quotient, in_range);
}

// sum * x + term, lighter than wide_mul and wide_add: all is finite and the term is the larger part.
fn wide_horner_step(sum: vec2f, x: vec2f, term: vec2f) -> vec2f {
  let product = wide_exact_product(sum.x, x.x);
  let hi = wide_normalize(${fence("term.x")}, product.x);
  return wide_normalize(hi.x, hi.y + (product.y + term.y + (sum.x * x.y + sum.y * x.x)));
}

fn wide_lt(a: vec2f, b: vec2f) -> bool {
  return (a.x < b.x) | ((a.x == b.x) & (a.y < b.y));
}

fn wide_le(a: vec2f, b: vec2f) -> bool {
  return (a.x < b.x) | ((a.x == b.x) & (a.y <= b.y));
}

fn wide_eq(a: vec2f, b: vec2f) -> bool {
  return all(a == b);
}

// A NaN on either side comes through, so that the fault is seen.
fn wide_min(a: vec2f, b: vec2f) -> vec2f {
  return select(a, b, (wide_lt(b, a) & !real_is_nan(a.x)) | real_is_nan(b.x));
}

fn wide_max(a: vec2f, b: vec2f) -> vec2f {
  return select(a, b, (wide_lt(a, b) & !real_is_nan(a.x)) | real_is_nan(b.x));
}
`;
