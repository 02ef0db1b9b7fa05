// A scatter adds whole numbers, whose sum is the same in any order. It has three passes. The first finds the
// exponent of the largest term at each point, the second adds the terms in units set by that exponent,
// and a second shader turns the sums into floats and clears them. For the greatest term, the first pass finds
// the greatest high part, and the second the greatest low part among the terms that have it.
import { limbsOf, TARGETS_AT_ONCE, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import { TRUE } from "../../ir/expr.js";
import type { Kernel } from "../../ir/kernel.js";
import { UNREACHED } from "../../ir/scatter.js";
import { sourceNote } from "../naming.js";
import { binding, HEAP, shaderOf, STATUS_BLOCK } from "./declarations.js";
import type { ExpressionPrinter } from "./expressions.js";

/**
 * A point can take 2^28 terms as large as its largest. That leaves the largest 35 bits in f32, and 67 in wide.
 * It is fixed, so that the bits of a sum do not depend on the particles elsewhere.
 */
const HEADROOM = 28;

/** Above the significand of the largest term, with the sign. */
const BITS_ABOVE = HEADROOM + 1;

/** Adds each scatter's statements. Returns the conditions that they met a term that is not finite. */
export function printScatters({ scatters = [] }: Kernel, printer: ExpressionPrinter): string[] {
  const { lines } = printer;
  const held: string[] = [];
  return scatters.map(({ buffer, terms, guard, greatest, site }, index) => {
    lines.push("", `// ${sourceNote(site)}`);
    for (const [at, { anchor, offset, value }] of terms.entries()) {
      const place = printer.place(buffer.location, anchor, offset);
      if (held[at] !== place) lines.push(`places[${at}] = ${(held[at] = place)};`);
      lines.push(`terms[${at}] = ${printer.print(value)};`);
    }
    const count =
      guard === TRUE ? `${terms.length}u` : `select(0u, ${terms.length}u, ${printer.print(guard)})`;
    return printer.define(`failed${index}`, `${greatest ? "keep_greatest" : "scatter"}(${index}u, ${count})`)
      .text;
  });
}

/** Terms wait in an array, since a copy of the atomic code for each would take minutes to compile. */
export function scatterFunctions({ scatters = [], wide }: Kernel): string {
  const longest = Math.max(1, ...scatters.map(({ terms }) => terms.length));
  const limbs = limbsOf(wide);
  const parts = wide ? ["terms[term].x", "terms[term].y"] : ["terms[term]"];
  return /* wgsl */ `
// For each point and scatter: an exponent, then a signed whole number of ${limbs} words, lowest first.
${binding("sums")} var<storage, read_write> sums: array<atomic<u32>>;
var<private> places: array<i32, ${longest}>;
var<private> terms: array<${wide ? "vec2f" : "f32"}, ${longest}>;

fn exponent_of(value: f32) -> u32 {
  return (bitcast<u32>(value) >> 23u) & 255u;
}

// True if a term is not finite.
fn scatter(output: u32, count: u32) -> bool {
  var failed = false;
  for (var term = 0u; term < count; term++) {
    let exponent = exponent_of(${parts[0]});
    failed |= exponent == 255u;
    if (exponent == 0u) { continue; }
    let at = (u32(places[term]) * ${scatters.length}u + output) * ${1 + limbs}u;
    let largest = atomicLoad(&sums[at]);
    if (launch.adding == 1u) {
      ${parts.map((part) => `accumulate(at + 1u, ${part}, largest);`).join("\n      ")}
    } else if (exponent > largest) {
      atomicMax(&sums[at], exponent);
    }
  }
  return failed;
}

// Keys have the order of their floats, and none is zero.
fn key_of(value: f32) -> u32 {
  let bits = bitcast<u32>(value);
  return select(bits | 0x80000000u, ~bits, bits > 0x80000000u);
}

fn keep_greatest(output: u32, count: u32) -> bool {
  var failed = false;
  for (var term = 0u; term < count; term++) {
    failed |= exponent_of(${parts[0]}) == 255u;
    let at = (u32(places[term]) * ${scatters.length}u + output) * ${1 + limbs}u;
    let key = key_of(${parts[0]});
    let greatest = atomicLoad(&sums[at]);
    if (key > greatest) { atomicMax(&sums[at], key); }
    if (launch.adding == 1u && key == greatest) { atomicMax(&sums[at + 1u], key_of(${parts[1] ?? "0.0"})); }
  }
  return failed;
}

// Whichever thread makes a word wrap passes the carry on, so the total is exact in any order.
fn accumulate(at: u32, value: f32, largest: u32) {
  let bits = bitcast<u32>(value);
  let exponent = exponent_of(value);
  let negative = bits >= 0x80000000u;
  let shift = ${32 * limbs - BITS_ABOVE - 24} - i32(largest - exponent);
  let dropped = u32(clamp(-shift, 0, 25));
  let significand = select((bits & 0x7fffffu) | 0x800000u, 0u, exponent == 0u);
  let rounded = (significand + ((1u << dropped) >> 1u)) >> dropped;
  let up = u32(max(shift, 0));
  let lower = rounded << (up % 32u);
  let upper = (rounded >> 1u) >> (31u - up % 32u);
  var carry = 0u;
  for (var limb = up / 32u; limb < ${limbs}u; limb++) {
    let amount = carry + select(select(0u, upper, limb == up / 32u + 1u), lower, limb == up / 32u);
    carry = 0u;
    if (amount == 0u) { continue; }
    let before = atomicAdd(&sums[at + limb], select(amount, 0u - amount, negative));
    carry = u32(select(before + amount < before, before < amount, negative));
  }
}`;
}

export const FINISH_SCATTERS: string = shaderOf([
  "// Turns the sums that a scatter left into floats, and clears them. Each row of workgroups takes one target.",
  /* wgsl */ `
struct Settle {
  zero: u32,
  // A slot, or -1.
  gate: i32,
  plane: u32,
  limbs: u32,
  targets: u32,
  first: u32,
  // One bit for each target.
  pairs: u32,
  maxima: u32,
  starts: array<vec4u, ${TARGETS_AT_ONCE / 4}>,
}
${binding("launch")} var<uniform> settle: Settle;
${binding("sums")} var<storage, read_write> sums: array<u32>;`,
  STATUS_BLOCK,
  HEAP,
  /* wgsl */ `
// The words are those of a signed whole number, highest first.
fn value_of(signed_words: vec3u, largest: u32) -> vec2f {
  let negative = signed_words.x >= 0x80000000u;
  let carries = vec3u(vec3(all(signed_words.yz == vec2u()), signed_words.z == 0u, true));
  var words = select(signed_words, ~signed_words + carries, negative);
  // The worth of the lowest of the leading 24 bits.
  var power = i32(largest) - 150 + ${BITS_ABOVE};
  for (var empty = 0; empty < 2 && words.x == 0u; empty++) {
    words = vec3u(words.yz, 0u);
    power -= 32;
  }
  let zeros = countLeadingZeros(words.x) % 32u;
  let leading = (words.xy << vec2u(zeros)) | ((words.yz >> vec2u(1u)) >> vec2u(31u - zeros));
  let rest = f32((leading.x << 24u) | (leading.y >> 8u)) * 0x1p-32f;
  let size = wide_normalize(wide_fence(f32(leading.x >> 8u)), rest);
  return wide_negate_if(wide_scale(size, power - i32(zeros)), negative);
}

fn float_of(key: u32) -> f32 {
  return bitcast<f32>(select(~key, key & 0x7fffffffu, key >= 0x80000000u));
}

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  wide_zero = settle.zero;
  if (settle.gate >= 0 && status.slots[settle.gate].x == 0.0) { return; }
  let start = settle.starts[id.y / 4u][id.y % 4u];
  for (var place = id.x; place < settle.plane; place += groups.x * ${WORKGROUP_THREADS}u) {
    let at = (place * settle.targets + settle.first + id.y) * (1u + settle.limbs);
    let is_greatest = ((settle.maxima >> id.y) & 1u) == 1u;
    var value = vec2f(select(0.0, ${UNREACHED}, is_greatest), 0.0);
    if (sums[at] != 0u) {
      let top = at + settle.limbs;
      if (!is_greatest) {
        value = value_of(vec3u(sums[top], sums[top - 1u], select(0u, sums[top - 2u], settle.limbs == 3u)), sums[at]);
      } else if (float_of(sums[at]) > value.x) {
        value = vec2f(float_of(sums[at]), float_of(sums[at + 1u]));
      }
      for (var word = at; word <= top; word++) { sums[word] = 0u; }
    }
    heap[start + place] = value.x;
    if (((settle.pairs >> id.y) & 1u) == 1u) { heap[start + settle.plane + place] = value.y; }
  }
}`,
]);
