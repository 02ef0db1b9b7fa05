// exp and the hyperbolic functions. The built-in exp may be 3 + 2|x| ulp off, and its overflow is undefined.
// All start from the "parts" (p, k) of e^x = (1 + p) 2^k, which keep e^x - 1 accurate near zero.
import { real } from "../../../../../contract/routine.js";
import { splitForExponents } from "./constants.js";
import { factorial, realPolynomial, series, widePolynomial } from "./polynomial.js";

const [LN2_HEAD, LN2_REST] = splitForExponents(Math.LN2);
const [LN2_MIDDLE, LN2_TAIL] = splitForExponents(LN2_REST);

/** (e^r - 1) / r */
const EXPM1 = series(Math.LN2 / 2, (n) => 1 / factorial(n + 1));

export const EXPONENTIAL = /* wgsl */ `
// Beyond this, e^x is zero or infinite in f32.
const real_exp_limit = 120.0;

// Beyond this, e^-x is nothing beside e^x, even in wide precision.
const real_hyperbolic_limit = 20.0;

${realPolynomial("real_expm1_series", EXPM1)}

// The parts of e^(head + tail). A small tail carries bits that the head has no room for.
fn real_exp_parts(head: f32, tail: f32) -> vec2f {
  let x = clamp(head, -real_exp_limit, real_exp_limit);
  let extra = select(0.0, tail, x == head);
  let k = round((x + extra) * ${real(Math.LOG2E)});
  let r = real_fence(x - k * ${real(LN2_HEAD)}) + real_fence(extra - k * ${real(LN2_REST)});
  return vec2f(r * real_expm1_series(r), k);
}

fn real_exp_from(parts: vec2f, doublings: i32) -> f32 {
  return real_scale(1.0 + parts.x, i32(parts.y) + doublings);
}

fn real_expm1_from(parts: vec2f) -> f32 {
  let scale = real_scale(1.0, i32(parts.y));
  return scale * parts.x + real_fence(scale - 1.0);
}

fn real_exp(x: f32) -> f32 {
  return real_nan_if(real_exp_from(real_exp_parts(x, 0.0), 0), real_is_nan(x));
}

fn real_sinh(x: f32) -> f32 {
  let parts = real_exp_parts(abs(x), 0.0);
  let m = real_expm1_from(parts);
  let size = select(0.5 * (m + m / (m + 1.0)), real_exp_from(parts, -1), abs(x) > real_hyperbolic_limit);
  return real_nan_if(real_negate_if(size, real_has_sign(x)), real_is_nan(x));
}

fn real_cosh(x: f32) -> f32 {
  let rising = real_exp_from(real_exp_parts(abs(x), 0.0), -1);
  return real_nan_if(select(rising + 0.25 / rising, rising, abs(x) > real_hyperbolic_limit), real_is_nan(x));
}

fn real_tanh(x: f32) -> f32 {
  let m = real_expm1_from(real_exp_parts(2.0 * min(abs(x), real_hyperbolic_limit), 0.0));
  let size = select(m, -2.0, m > 2.0) / (m + 2.0) + select(0.0, 1.0, m > 2.0);
  return real_nan_if(real_negate_if(size, real_has_sign(x)), real_is_nan(x));
}

const wide_one = vec2f(1.0, 0.0);

${widePolynomial("wide_expm1_series", EXPM1)}

// p is in xy, and k in z.
fn wide_exp_parts(a: vec2f) -> vec3f {
  let x = wide_fence(clamp(a.x, -real_exp_limit, real_exp_limit));
  let k = round(x * ${real(Math.LOG2E)});
  let rough = wide_exact_sum(x - k * ${real(LN2_HEAD)}, select(0.0, a.y, x == a.x));
  let r = wide_sub(rough, k * vec2f(${real(LN2_MIDDLE)}, ${real(LN2_TAIL)}));
  return vec3f(wide_mul(r, wide_expm1_series(r)), k);
}

fn wide_exp_from(parts: vec3f, doublings: i32) -> vec2f {
  return wide_scale(wide_add(wide_one, parts.xy), i32(parts.z) + doublings);
}

fn wide_expm1_from(parts: vec3f) -> vec2f {
  let scale = real_scale(1.0, i32(parts.z));
  return wide_add(scale * parts.xy, wide_normalize(wide_fence(scale), -1.0));
}

fn wide_exp(a: vec2f) -> vec2f {
  return wide_nan_if(wide_exp_from(wide_exp_parts(a), 0), real_is_nan(a.x));
}

fn wide_sinh(a: vec2f) -> vec2f {
  let parts = wide_exp_parts(wide_abs(a));
  let m = wide_expm1_from(parts);
  let moderate = 0.5 * wide_add(m, wide_div(m, wide_add(m, wide_one)));
  let size = select(moderate, wide_exp_from(parts, -1), abs(a.x) > real_hyperbolic_limit);
  return wide_nan_if(wide_negate_if(size, real_has_sign(a.x)), real_is_nan(a.x));
}

fn wide_cosh(a: vec2f) -> vec2f {
  let rising = wide_exp_from(wide_exp_parts(wide_abs(a)), -1);
  return wide_nan_if(wide_add(rising, wide_div(vec2f(0.25, 0.0), rising)), real_is_nan(a.x));
}

fn wide_tanh(a: vec2f) -> vec2f {
  let m = wide_expm1_from(wide_exp_parts(2.0 * wide_abs(a)));
  let size = select(wide_div(m, wide_add(m, 2.0 * wide_one)), wide_one, abs(a.x) > real_hyperbolic_limit);
  return wide_nan_if(wide_negate_if(size, real_has_sign(a.x)), real_is_nan(a.x));
}
`;
