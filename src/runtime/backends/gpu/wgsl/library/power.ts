// Square roots and powers, with C's answers for zero, infinite and negative bases.
export const POWER = /* wgsl */ `
// The built-in is accurate enough, but only on positive finite numbers.
fn real_sqrt(x: f32) -> f32 {
  return real_nan_if(real_replace(sqrt(x), bitcast<u32>(x), (x == 0.0) | !real_is_finite(x)), x < 0.0);
}

// Any larger exponent gives the same power, and this one cannot overflow on the way.
const real_pow_limit = 1e30;

fn real_is_odd(whole: f32) -> bool {
  return 2.0 * floor(0.5 * whole) != whole;
}

// x^y, given |x|^y as it is for a finite, non-zero x.
fn real_pow_edges(size: f32, x: f32, y: f32, y_is_whole: bool, y_is_odd: bool) -> f32 {
  let is_zero = real_magnitude_bits(x) == 0u;
  let is_extreme = is_zero | !real_is_finite(x);
  let unsigned_power = real_replace(size, select(0u, real_infinity_bits, is_zero == (y < 0.0)), is_extreme);
  let power = real_negate_if(unsigned_power, real_has_sign(x) & y_is_whole & y_is_odd);
  let is_undefined = (real_has_sign(x) & !is_extreme & !y_is_whole) | real_is_nan(x) | real_is_nan(y);
  return real_replace(real_nan_if(power, is_undefined), bitcast<u32>(1.0f), real_magnitude_bits(y) == 0u);
}

// y ln x can reach 88, so in plain f32 it would cost the result 7 bits.
fn real_pow(x: f32, exponent: f32) -> f32 {
  let y = clamp(exponent, -real_pow_limit, real_pow_limit);
  let y_head = real_upper_half(y);
  let ln = real_log_extended(x);
  let parts = real_exp_parts(y_head * ln.x, real_fence(y - y_head) * ln.x + y * ln.y);
  return real_pow_edges(real_exp_from(parts, 0), x, exponent, floor(y) == y, real_is_odd(y));
}

// One Newton step from the f32 root.
fn wide_sqrt(a: vec2f) -> vec2f {
  let root = wide_fence(real_sqrt(a.x));
  let correction = wide_fence(0.5 * wide_remainder(a, root, vec2f(root, 0.0)) / root);
  let in_range = real_is_finite(correction) & (a.x > wide_tiny);
  return select(vec2f(root, 0.0), wide_normalize(root, correction), in_range);
}

// With x = m 2^k, the whole part of y k goes straight to the result's exponent and costs no accuracy.
fn wide_pow(x: vec2f, exponent: vec2f) -> vec2f {
  let y = select(vec2f(sign(exponent.x) * real_pow_limit, 0.0), exponent, abs(exponent.x) < real_pow_limit);
  let ln = wide_log_parts(wide_abs(x));
  let doublings = wide_exact_product(y.x, ln.z);
  let whole = round(doublings.x);
  let rough = wide_exact_sum(doublings.x - whole, doublings.y);
  let fraction = wide_add(rough, wide_exact_product(y.y, ln.z));
  let parts = wide_exp_parts(wide_add(wide_mul(fraction, wide_ln2), wide_mul(y, ln.xy)));
  let size = wide_exp_from(parts, i32(clamp(whole, -1000.0, 1000.0)));
  let hi = real_pow_edges(size.x, x.x, exponent.x, all(floor(y) == y), real_is_odd(y.x) != real_is_odd(y.y));
  return vec2f(hi, select(0.0, real_negate_if(size.y, hi < 0.0), real_magnitude_bits(hi) == bitcast<u32>(size.x)));
}
`;
