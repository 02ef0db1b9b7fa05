// The steps of the runtime's `hash`, bit for bit.
import { HASH } from "../../../../../contract/math.js";
import { real, wide } from "../../../../../contract/routine.js";

const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 128];
const hex = (value: number): string => `0x${value.toString(16)}u`;

export const HASHING = /* wgsl */ `
fn real_counter(x: f32) -> i32 {
  return select(i32(clamp(x, ${real(LEAST)}, ${real(GREATEST)})), 0, real_is_nan(x));
}

fn wide_counter(a: vec2f) -> i32 {
  let size = wide_floor(wide_abs(wide_min(wide_max(a, ${wide(LEAST)}), ${wide(GREATEST)})));
  let whole = bitcast<i32>(u32(size.x)) + i32(size.y);
  return select(select(whole, -whole, a.x < 0.0), 0, real_is_nan(a.x));
}

fn real_hash_step(state: u32, counter: i32) -> u32 {
  var bits = (state ^ bitcast<u32>(counter)) + ${hex(HASH.offset)};
  bits = (bits ^ (bits >> 16u)) * ${hex(HASH.first)};
  bits = (bits ^ (bits >> 13u)) * ${hex(HASH.second)};
  return bits ^ (bits >> 16u);
}

fn real_hash_value(state: u32) -> f32 {
  return f32(state >> 8u) * ${real(2 ** -24)};
}
`;
