// Circular functions. The built-in sin may be 5e-4 off, and atan 4096 ulp.
// Angles are reduced in integers (Payne and Hanek's method): good for any f32, and safe from the optimiser.
import { real, wide } from "../../../../../contract/routine.js";
import { turnsPerRadian } from "./constants.js";
import { factorial, realPolynomial, series, widePolynomial } from "./polynomial.js";

const EIGHTH_TURN = Math.PI / 4;
const TAN_SIXTEENTH_TURN = Math.SQRT2 - 1;

/** sin(r) / r, cos r and atan(t) / t, each in the square of its argument. */
const SINE = series(EIGHTH_TURN ** 2, (n) => (-1) ** n / factorial(2 * n + 1));
const COSINE = series(EIGHTH_TURN ** 2, (n) => (-1) ** n / factorial(2 * n));
const ARCTANGENT = series(TAN_SIXTEENTH_TURN ** 2, (n) => (-1) ** n / (2 * n + 1));

/** Three zero words come before the binary point, for angles as small as 2^-73. */
const TURN_WORDS = [0, 0, 0, ...turnsPerRadian(7)].map((word) => `0x${word.toString(16)}u`);
const turnWindow = (first: number): string => `vec4u(${TURN_WORDS.slice(first, first + 4).join(", ")})`;
const LATER_WINDOWS = [1, 2, 3, 4, 5, 6].map(
  (n) => `words = select(words, ${turnWindow(n)}, skip >= ${32 * n}u);`,
);

export const TRIGONOMETRY = /* wgsl */ `
// The upper word of m * n, for m below 2^24.
fn real_carry_of_product(m: u32, n: u32) -> u32 {
  let low = (m & 0xffffu) * (n >> 16u) + (((m & 0xffffu) * (n & 0xffffu)) >> 16u);
  let middle = (m >> 16u) * (n & 0xffffu) + (low & 0xffffu);
  return (m >> 16u) * (n >> 16u) + (low >> 16u) + (middle >> 16u);
}

// Sums 64-bit integers, upper word first.
fn real_add_turns(a: vec2u, b: vec2u) -> vec2u {
  return a + b + vec2u(u32(a.y + b.y < a.y), 0u);
}

// The fractional part of x / 2 pi, in 64 bits. The leading bits of 1 / 2 pi only add whole turns.
fn real_turns(x: f32) -> vec2u {
  let skip = max(real_magnitude_bits(x) >> 23u, 54u) - 54u;
  var words = ${turnWindow(0)};
  ${LATER_WINDOWS.join("\n  ")}
  let bits = (words.xyz << vec3u(skip & 31u)) | ((words.yzw >> vec3u(1u)) >> vec3u(31u - (skip & 31u)));
  let m = (bitcast<u32>(x) & 0x7fffffu) | 0x800000u;
  let turns = real_add_turns(m * bits.xy, vec2u(real_carry_of_product(m, bits.y), real_carry_of_product(m, bits.z)));
  return select(turns, ~turns, real_has_sign(x));
}

// The nearest quarter turn is in z, and what is left over is x 2^-32 + y 2^-64 quarter turns.
fn real_quarter_turns(turns: vec2u) -> vec3i {
  let centred = real_add_turns(turns, vec2u(0u, 1u << 29u));
  let upper = (centred.x << 2u) | (centred.y >> 30u);
  return bitcast<vec3i>(vec3u(upper, turns.y << 2u, (centred.x + (1u << 29u)) >> 30u));
}

${realPolynomial("real_sine_series", SINE)}

${realPolynomial("real_cosine_series", COSINE)}

fn real_sin_cos(x: f32) -> vec2f {
  let quarters = real_quarter_turns(real_turns(x));
  let reduced = (f32(quarters.x) + f32(quarters.y) * 0x1p-32) * ${real(2 ** -31 * EIGHTH_TURN)};
  let r = select(reduced, x, abs(x) < 0.78);
  let near = vec2f(r * real_sine_series(r * r), real_cosine_series(r * r));
  let turned = select(near, vec2f(near.y, -near.x), (quarters.z & 1) != 0);
  return select(turned, -turned, (quarters.z & 2) != 0);
}

fn real_sin(x: f32) -> f32 {
  return real_nan_if(real_sin_cos(x).x, !real_is_finite(x));
}

fn real_cos(x: f32) -> f32 {
  return real_nan_if(real_sin_cos(x).y, !real_is_finite(x));
}

fn real_tan(x: f32) -> f32 {
  let both = real_sin_cos(x);
  return real_nan_if(both.x / both.y, !real_is_finite(x));
}

${realPolynomial("real_atan_series", ARCTANGENT)}

// Unfolds an angle of the first octant: the result is x eighth turns, plus y times the small angle.
fn real_unfold_octant(past_half: bool, steep: bool, leftward: bool) -> vec2f {
  let octant = vec2f(select(0.0, 1.0, past_half), 1.0);
  let quadrant = select(octant, vec2f(2.0, 0.0) - octant, steep);
  return select(quadrant, vec2f(4.0, 0.0) - quadrant, leftward);
}

fn real_atan2(y: f32, x: f32) -> f32 {
  let ratio = min(abs(x), abs(y)) / max(abs(x), abs(y));
  let slope = select(ratio, select(1.0, 0.0, y == 0.0), abs(x) == abs(y));
  let past_half = slope > ${real(TAN_SIXTEENTH_TURN)};
  let t = select(slope, (slope - 1.0) / (slope + 1.0), past_half);
  let unfold = real_unfold_octant(past_half, abs(y) > abs(x), x < 0.0);
  let angle = unfold.x * ${real(EIGHTH_TURN)} + unfold.y * t * real_atan_series(t * t);
  return real_nan_if(real_negate_if(angle, real_has_sign(y)), real_is_nan(x) | real_is_nan(y));
}

fn real_atan(x: f32) -> f32 {
  return real_atan2(x, 1.0);
}

// sqrt(1 - x^2), factored so that nothing cancels near 1.
fn real_other_leg(x: f32) -> f32 {
  return real_sqrt(real_fence(1.0 - x) * real_fence(1.0 + x));
}

fn real_asin(x: f32) -> f32 {
  return real_atan2(x, real_other_leg(x));
}

fn real_acos(x: f32) -> f32 {
  return real_atan2(real_other_leg(x), x);
}

const wide_eighth_turn = ${wide(EIGHTH_TURN)};

${widePolynomial("wide_sine_series", SINE)}

${widePolynomial("wide_cosine_series", COSINE)}

// The sine is in xy, and the cosine in zw.
fn wide_sin_cos(a: vec2f) -> vec4f {
  let quarters = real_quarter_turns(real_add_turns(real_turns(a.x), real_turns(a.y)));
  let rest = wide_add(wide_from_int(quarters.x), wide_from_int(quarters.y) * 0x1p-32);
  let r = select(wide_mul(rest, wide_eighth_turn * 0x1p-31), a, abs(a.x) < 0.78);
  let square = wide_mul(r, r);
  let near = vec4f(wide_mul(r, wide_sine_series(square)), wide_cosine_series(square));
  let turned = select(near, vec4f(near.zw, -near.xy), (quarters.z & 1) != 0);
  return select(turned, -turned, (quarters.z & 2) != 0);
}

fn wide_sin(a: vec2f) -> vec2f {
  return wide_nan_if(wide_sin_cos(a).xy, !real_is_finite(a.x));
}

fn wide_cos(a: vec2f) -> vec2f {
  return wide_nan_if(wide_sin_cos(a).zw, !real_is_finite(a.x));
}

fn wide_tan(a: vec2f) -> vec2f {
  let both = wide_sin_cos(a);
  return wide_nan_if(wide_div(both.xy, both.zw), !real_is_finite(a.x));
}

${widePolynomial("wide_atan_series", ARCTANGENT)}

fn wide_atan2(y: vec2f, x: vec2f) -> vec2f {
  let rise = wide_abs(y);
  let run = wide_abs(x);
  let steep = wide_lt(run, rise);
  let ratio = wide_div(select(rise, run, steep), select(run, rise, steep));
  let slope = select(ratio, select(wide_one, vec2f(), y.x == 0.0), wide_eq(rise, run));
  let past_half = slope.x > ${real(TAN_SIXTEENTH_TURN)};
  let t = select(slope, wide_div(wide_sub(slope, wide_one), wide_add(slope, wide_one)), past_half);
  let unfold = real_unfold_octant(past_half, steep, x.x < 0.0);
  let small = wide_mul(t, wide_atan_series(wide_mul(t, t)));
  let angle = wide_add(wide_mul(vec2f(unfold.x, 0.0), wide_eighth_turn), unfold.y * small);
  return wide_nan_if(wide_negate_if(angle, real_has_sign(y.x)), real_is_nan(x.x) | real_is_nan(y.x));
}

fn wide_atan(a: vec2f) -> vec2f {
  return wide_atan2(a, wide_one);
}

fn wide_other_leg(a: vec2f) -> vec2f {
  return wide_sqrt(wide_mul(wide_sub(wide_one, a), wide_add(wide_one, a)));
}

fn wide_asin(a: vec2f) -> vec2f {
  return wide_atan2(a, wide_other_leg(a));
}

fn wide_acos(a: vec2f) -> vec2f {
  return wide_atan2(wide_other_leg(a), a);
}
`;
