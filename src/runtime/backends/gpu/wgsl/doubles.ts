// IEEE 754 doubles in whole numbers, rounded to nearest as the host rounds them. A 64-bit number is a vec2u with its low word first.
export const DOUBLES = /* wgsl */ `
const sign_bit = 0x80000000u;
const infinity = vec2u(0u, 0x7ff00000u);
const not_a_number = vec2u(0u, 0x7ff80000u);
const one = vec2u(0u, 0x3ff00000u);

fn plus(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn minus(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn less(a: vec2u, b: vec2u) -> bool {
  return (a.y < b.y) | ((a.y == b.y) & (a.x < b.x));
}

fn is_nothing(a: vec2u) -> bool {
  return (a.x | a.y) == 0u;
}

fn left(a: vec2u, count: i32) -> vec2u {
  let bits = u32(count) & 31u;
  return select(vec2u(a.x << bits, (a.y << bits) | ((a.x >> 1u) >> (31u - bits))), vec2u(0u, a.x << bits), count >= 32);
}

// The lowest bit is set if any that was dropped was, which is all that rounding needs to know.
fn right(a: vec2u, count: i32) -> vec2u {
  let most = min(count, 63);
  let bits = u32(most) & 31u;
  let kept = select(vec2u((a.x >> bits) | ((a.y << 1u) << (31u - bits)), a.y >> bits), vec2u(a.y >> bits, 0u), most >= 32);
  return kept | vec2u(u32(any(left(kept, most) != a)), 0u);
}

fn leading_zeros(a: vec2u) -> i32 {
  return i32(select(countLeadingZeros(a.y), 32u + countLeadingZeros(a.x), a.y == 0u));
}

fn times(a: u32, b: u32) -> vec2u {
  let parts = vec4u(a & 0xffffu, a >> 16u, b & 0xffffu, b >> 16u);
  let crossed = plus(vec2u(parts.x * parts.w, 0u), vec2u(parts.y * parts.z, 0u));
  return plus(vec2u(parts.x * parts.z, parts.y * parts.w), left(crossed, 16));
}

// The size is digits × 2^power.
struct Number { digits: vec2u, power: i32 }

// Its leading bit is then bit 62.
fn normal(digits: vec2u, power: i32) -> Number {
  let shift = leading_zeros(digits) - 1;
  return Number(select(left(digits, max(shift, 0)), right(digits, 1), shift < 0), power - shift);
}

fn size_of(a: vec2u) -> vec2u {
  return vec2u(a.x, a.y & ~sign_bit);
}

fn is_nan(a: vec2u) -> bool {
  return less(infinity, size_of(a));
}

fn is_infinite(a: vec2u) -> bool {
  return all(size_of(a) == infinity);
}

fn number_of(a: vec2u) -> Number {
  let exponent = i32((a.y >> 20u) & 0x7ffu);
  return normal(vec2u(a.x, (a.y & 0xfffffu) | select(0x100000u, 0u, exponent == 0)), max(exponent, 1) - 1075);
}

// The bits of a float with this many bits of fraction, whose last is worth at least 2^least, and whose infinity has the exponent top.
fn encode(given: Number, fraction: i32, least: i32, top: i32) -> vec2u {
  if (is_nothing(given.digits)) { return vec2u(); }
  let number = normal(given.digits, given.power);
  let unit = max(number.power + 62 - fraction, least);
  if (unit - least >= top - 1) { return left(vec2u(u32(top), 0u), fraction); }
  let guarded = right(number.digits, unit - number.power - 2);
  let kept = vec2u((guarded.x >> 2u) | (guarded.y << 30u), guarded.y >> 2u);
  let rounds_up = (guarded.x & 2u) != 0u && (guarded.x & 5u) != 0u;
  return plus(plus(kept, vec2u(u32(rounds_up), 0u)), left(vec2u(u32(unit - least), 0u), fraction));
}

fn double_of(number: Number, sign: u32) -> vec2u {
  return encode(number, 52, -1074, 2047) | vec2u(0u, sign & sign_bit);
}

fn from_single(bits: u32) -> vec2u {
  let exponent = i32((bits >> 23u) & 255u);
  let fraction = bits & 0x7fffffu;
  if (exponent == 255) { return vec2u(fraction, infinity.y | (bits & sign_bit)); }
  return double_of(Number(vec2u(fraction | select(0x800000u, 0u, exponent == 0), 0u), max(exponent, 1) - 150), bits);
}

fn to_single(a: vec2u) -> u32 {
  return select(encode(number_of(a), 23, -149, 255).x | (a.y & sign_bit), 0x7fc00000u, is_nan(a));
}

fn sum_of(first: vec2u, second: vec2u) -> vec2u {
  let swaps = less(size_of(first), size_of(second));
  let a = select(first, second, swaps);
  let b = select(second, first, swaps);
  let opposed = ((a.y ^ b.y) & sign_bit) != 0u;
  if (is_nan(a) || (is_infinite(b) && opposed)) { return not_a_number; }
  if (opposed && all(size_of(a) == size_of(b))) { return vec2u(); }
  if (is_infinite(a) || is_nothing(size_of(b))) { return a; }
  let large = number_of(a);
  let small = number_of(b);
  let aligned = right(small.digits, large.power - small.power);
  return double_of(Number(select(plus(large.digits, aligned), minus(large.digits, aligned), opposed), large.power), a.y);
}

fn product_of(a: vec2u, b: vec2u) -> vec2u {
  let has_zero = is_nothing(size_of(a)) || is_nothing(size_of(b));
  let has_infinity = is_infinite(a) || is_infinite(b);
  if (is_nan(a) || is_nan(b) || (has_zero && has_infinity)) { return not_a_number; }
  if (has_infinity) { return infinity | vec2u(0u, (a.y ^ b.y) & sign_bit); }
  let x = number_of(a);
  let y = number_of(b);
  let low = times(x.digits.x, y.digits.x);
  let middle = plus(plus(times(x.digits.x, y.digits.y), times(x.digits.y, y.digits.x)), vec2u(low.y, 0u));
  let high = plus(times(x.digits.y, y.digits.y), vec2u(middle.y, 0u));
  return double_of(Number(high | vec2u(u32((low.x | middle.x) != 0u), 0u), x.power + y.power + 64), a.y ^ b.y);
}

fn quotient_of(a: vec2u, b: vec2u) -> vec2u {
  let sign = vec2u(0u, (a.y ^ b.y) & sign_bit);
  let x = number_of(a);
  let y = number_of(b);
  if (is_nan(a) || is_nan(b) || (is_infinite(a) && is_infinite(b)) || is_nothing(x.digits | y.digits)) { return not_a_number; }
  if (is_infinite(a) || is_nothing(y.digits)) { return infinity | sign; }
  if (is_infinite(b)) { return sign; }
  var rest = x.digits;
  var digits = vec2u();
  for (var bit = 0; bit < 58; bit++) {
    let fits = !less(rest, y.digits);
    rest = left(select(rest, minus(rest, y.digits), fits), 1);
    digits = left(digits, 1) | vec2u(u32(fits), 0u);
  }
  return double_of(Number(digits | vec2u(u32(!is_nothing(rest)), 0u), x.power - y.power - 57), sign.y);
}

fn root_of(a: vec2u) -> vec2u {
  if (is_nothing(size_of(a)) || all(a == infinity)) { return a; }
  if (less(infinity, a)) { return not_a_number; }
  let x = number_of(a);
  let odd = x.power & 1;
  var coming = left(x.digits, odd);
  var rest = vec2u();
  var digits = vec2u();
  for (var bit = 0; bit < 58; bit++) {
    rest = left(rest, 2) | vec2u(coming.y >> 30u, 0u);
    coming = left(coming, 2);
    let trial = left(digits, 2) | vec2u(1u, 0u);
    let fits = !less(rest, trial);
    rest = select(rest, minus(rest, trial), fits);
    digits = left(digits, 1) | vec2u(u32(fits), 0u);
  }
  return double_of(Number(digits | vec2u(u32(!is_nothing(rest)), 0u), (x.power - odd - 52) / 2), 0u);
}

// Keys have the order of their doubles, with -0 just below 0.
fn key_of(a: vec2u) -> vec2u {
  return select(a | vec2u(0u, sign_bit), ~a, a.y >= sign_bit);
}

fn is_equal(a: vec2u, b: vec2u) -> bool {
  return (all(a == b) && !is_nan(a)) || is_nothing(size_of(a | b));
}

fn is_below(a: vec2u, b: vec2u) -> bool {
  return less(key_of(a), key_of(b)) && !is_equal(a, b) && !is_nan(a) && !is_nan(b);
}

fn greater_of(a: vec2u, b: vec2u) -> vec2u {
  return select(select(a, b, less(key_of(a), key_of(b))), not_a_number, is_nan(a) || is_nan(b));
}`;
