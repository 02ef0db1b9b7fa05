// Signs, whole numbers and remainders.
export const ROUNDING = /* wgsl */ `
fn real_sign(x: f32) -> f32 {
  return real_nan_if(select(0.0, 1.0, x > 0.0) - select(0.0, 1.0, x < 0.0), real_is_nan(x));
}

fn real_finite(x: f32) -> f32 {
  return f32(real_is_finite(x));
}

// Halves go away from zero, as in C. The built-in takes them to the even side.
fn real_round(x: f32) -> f32 {
  let whole = trunc(x);
  return select(whole, whole + sign(x), abs(x - whole) >= 0.5);
}

// Division may be 2.5 ulp off, so the floor is checked: otherwise mod(6, 3) could be 3.
fn real_mod(a: f32, b: f32) -> f32 {
  let guess = floor(a / b);
  let target_size = real_negate_if(a, b < 0.0);
  let too_small = abs(b) * (guess + 1.0) <= target_size;
  let too_large = abs(b) * guess > target_size;
  let count = guess + select(0.0, 1.0, too_small) - select(0.0, 1.0, too_large);
  return real_nan_if(a - b * count, b == 0.0);
}

fn wide_sign(a: vec2f) -> vec2f {
  return vec2f(real_sign(a.x), 0.0);
}

fn wide_finite(a: vec2f) -> vec2f {
  return vec2f(real_finite(a.x), 0.0);
}

fn wide_floor(a: vec2f) -> vec2f {
  let whole = floor(a);
  return select(vec2f(whole.x, 0.0), wide_normalize(wide_fence(whole.x), whole.y), (whole.x == a.x) & real_is_finite(a.x));
}

fn wide_ceil(a: vec2f) -> vec2f {
  return -wide_floor(-a);
}

fn wide_round(a: vec2f) -> vec2f {
  let size = wide_abs(a);
  let whole = wide_floor(size);
  let rounds_up = wide_le(vec2f(0.5, 0.0), wide_sub(size, whole));
  return wide_negate_if(wide_add(whole, vec2f(select(0.0, 1.0, rounds_up), 0.0)), a.x < 0.0);
}

// A quotient that rounds across a whole number leaves the remainder one period out.
fn wide_mod(a: vec2f, b: vec2f) -> vec2f {
  let rest = wide_sub(a, wide_mul(b, wide_floor(wide_div(a, b))));
  let size = wide_negate_if(rest, b.x < 0.0);
  let periods = select(0.0, 1.0, size.x < 0.0) - select(0.0, 1.0, wide_le(wide_abs(b), size));
  return wide_nan_if(wide_add(rest, periods * b), b.x == 0.0);
}
`;
