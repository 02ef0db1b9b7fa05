// WGSL lets a driver assume that every value is finite, so infinities and NaN are made and tested as integers.
import { ENDLESS } from "../../../../../contract/math.js";
import { real } from "../../../../../contract/routine.js";

export const FLOAT_BITS = /* wgsl */ `
const real_infinity_bits = 0x7f800000u;

const real_nan_bits = 0x7fc00000u;

fn real_magnitude_bits(x: f32) -> u32 {
  return bitcast<u32>(x) & 0x7fffffffu;
}

fn real_is_finite(x: f32) -> bool {
  return (bitcast<u32>(x) & real_infinity_bits) != real_infinity_bits;
}

fn real_is_nan(x: f32) -> bool {
  return real_magnitude_bits(x) > real_infinity_bits;
}

fn real_has_sign(x: f32) -> bool {
  return bitcast<i32>(x) < 0;
}

fn real_replace(x: f32, bits: u32, condition: bool) -> f32 {
  return bitcast<f32>(select(bitcast<u32>(x), bits, condition));
}

fn real_nan_if(x: f32, condition: bool) -> f32 {
  return real_replace(x, real_nan_bits, condition);
}

// The built-in may hide a NaN, and the fault with it.
fn real_min(a: f32, b: f32) -> f32 {
  return real_nan_if(min(a, b), real_is_nan(a) | real_is_nan(b));
}

fn real_max(a: f32, b: f32) -> f32 {
  return real_nan_if(max(a, b), real_is_nan(a) | real_is_nan(b));
}

fn real_negate_if(x: f32, condition: bool) -> f32 {
  return bitcast<f32>(bitcast<u32>(x) ^ select(0u, 0x80000000u, condition));
}

// The leading 12 bits. Products of such halves are exact, and masking cannot overflow.
fn real_upper_half(x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(x) & 0xfffff000u);
}

// The identity on moderate values. No optimiser can reassociate a sum across it.
fn real_fence(x: f32) -> f32 {
  return min(x, 1e38);
}

// x * 2^power for finite x. Unlike ldexp, it is defined on overflow.
fn real_scale(x: f32, power: i32) -> f32 {
  let before = i32(real_magnitude_bits(x) >> 23u);
  let after = select(before + power, 0, before == 0);
  let size = select(real_magnitude_bits(x) + (u32(power) << 23u), real_infinity_bits, after > 254);
  return bitcast<f32>(select(size, 0u, after < 1) | (bitcast<u32>(x) & 0x80000000u));
}

fn real_logb(x: f32) -> f32 {
  let stored = real_magnitude_bits(x) >> 23u;
  return select(select(f32(stored) - 127.0, ${real(ENDLESS)}, stored == 255u), ${real(-ENDLESS)}, stored == 0u);
}

fn real_scalbn(x: f32, power: f32) -> f32 {
  let scaled = real_scale(x, i32(clamp(floor(power), -300.0, 300.0)));
  return real_replace(scaled, bitcast<u32>(x), !real_is_finite(x));
}

fn wide_logb(a: vec2f) -> vec2f {
  return vec2f(real_logb(a.x), 0.0);
}

fn wide_scalbn(a: vec2f, power: vec2f) -> vec2f {
  let hi = real_scalbn(a.x, power.x);
  return vec2f(hi, select(0.0, real_scalbn(a.y, power.x), real_is_finite(hi)));
}

fn wide_nan_if(a: vec2f, condition: bool) -> vec2f {
  return vec2f(real_nan_if(a.x, condition), select(a.y, 0.0, condition));
}

fn wide_negate_if(a: vec2f, condition: bool) -> vec2f {
  return vec2f(real_negate_if(a.x, condition), real_negate_if(a.y, condition));
}

fn wide_scale(a: vec2f, power: i32) -> vec2f {
  let hi = real_scale(a.x, power);
  return vec2f(hi, select(0.0, real_scale(a.y, power), real_is_finite(hi)));
}
`;
