// Logarithms. Near 1 the built-in promises only an absolute error, and outside its domain nothing.
// With x = m 2^k and s = (m - 1) / (m + 1), ln x = k ln 2 + 2 atanh s.
import { real, wide } from "../../../../../contract/routine.js";
import { splitForExponents } from "./constants.js";
import { realPolynomial, series, widePolynomial } from "./polynomial.js";

const LARGEST_S = (Math.SQRT2 - 1) / (Math.SQRT2 + 1);

/** 2 atanh(s) / s, in s². */
const ATANH = series(LARGEST_S ** 2, (n) => 2 / (2 * n + 1));

/** (2 atanh s - 2 s) / s³, in s². */
const ATANH_TAIL = series(LARGEST_S ** 2, (n) => 2 / (2 * n + 3));

const [LN2_HEAD, LN2_REST] = splitForExponents(Math.LN2);
const [LG2_HEAD, LG2_REST] = splitForExponents(Math.log10(2));

export const LOGARITHM = /* wgsl */ `
// (m, k) with |x| = m 2^k and m between 1 / sqrt 2 and sqrt 2.
fn real_decompose(x: f32) -> vec2f {
  let stored = i32(real_magnitude_bits(x));
  let subnormal = bitcast<i32>(f32(stored)) - (149 << 23u);
  let bits = select(stored, subnormal, stored < (1 << 23u));
  let k = (bits - bitcast<i32>(f32(${real(Math.SQRT1_2)}))) >> 23u;
  return vec2f(bitcast<f32>(bits - (k << 23u)), f32(k));
}

${realPolynomial("real_atanh_tail", ATANH_TAIL)}

// 2 s equals f - s f, which leaves the leading term free of rounding.
fn real_log_near_one(m: f32) -> f32 {
  let f = real_fence(m - 1.0);
  let s = f / (m + 1.0);
  return f - s * (f - s * s * real_atanh_tail(s * s));
}

// Puts C's answers in place of the logarithm where x is not a positive finite number.
fn real_log_edges(logarithm: f32, x: f32) -> f32 {
  let is_zero = real_magnitude_bits(x) == 0u;
  let above = real_replace(logarithm, bitcast<u32>(x), !real_is_finite(x));
  return real_replace(real_nan_if(above, real_has_sign(x)), real_infinity_bits | 0x80000000u, is_zero);
}

fn real_log(x: f32) -> f32 {
  let parts = real_decompose(x);
  let rest = real_fence(parts.y * ${real(LN2_REST)} + real_log_near_one(parts.x));
  return real_log_edges(parts.y * ${real(LN2_HEAD)} + rest, x);
}

fn real_log10(x: f32) -> f32 {
  let parts = real_decompose(x);
  let rest = real_fence(parts.y * ${real(LG2_REST)} + real_log_near_one(parts.x) * ${real(Math.LOG10E)});
  return real_log_edges(parts.y * ${real(LG2_HEAD)} + rest, x);
}

// ln |x| to about 30 bits, as a 12-bit head and a tail.
fn real_log_extended(x: f32) -> vec2f {
  let parts = real_decompose(x);
  let f = real_fence(parts.x - 1.0);
  let s = f / (f + 2.0);
  let s_head = real_upper_half(s);
  let f_head = real_upper_half(f);
  let residual = real_fence(real_fence(f - 2.0 * s_head) - s_head * f_head) - s_head * real_fence(f - f_head);
  let s_tail = residual / (f + 2.0);
  let large = parts.y * ${real(LN2_HEAD)};
  let small = real_fence(parts.y * ${real(LN2_REST)} + 2.0 * s_tail + s * s * s * real_atanh_tail(s * s));
  let head = real_upper_half(large + 2.0 * s_head + small);
  return vec2f(head, real_fence(real_fence(large - head) + 2.0 * s_head) + small);
}

const wide_ln2 = ${wide(Math.LN2)};

${widePolynomial("wide_atanh_series", ATANH)}

// ln m is in xy, and k in z.
fn wide_log_parts(a: vec2f) -> vec3f {
  let parts = real_decompose(a.x);
  let m = vec2f(parts.x, real_scale(a.y, -i32(parts.y)));
  let s = wide_div(wide_sub(m, wide_one), wide_add(m, wide_one));
  return vec3f(wide_mul(s, wide_atanh_series(wide_mul(s, s))), parts.y);
}

fn wide_log(a: vec2f) -> vec2f {
  let parts = wide_log_parts(a);
  let logarithm = wide_add(wide_mul(vec2f(parts.z, 0.0), wide_ln2), parts.xy);
  let hi = real_log_edges(logarithm.x, a.x);
  return vec2f(hi, select(0.0, logarithm.y, real_is_finite(hi)));
}

fn wide_log10(a: vec2f) -> vec2f {
  return wide_mul(wide_log(a), ${wide(Math.LOG10E)});
}
`;
