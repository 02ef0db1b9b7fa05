// A scatter adds its terms exactly, to a whole number as long as the range of f32 (Kulisch 2013, Computer Arithmetic and Validity).
// So the sum is the same in any order, and takes one pass. Each word of it is a signed digit. A task of its own then turns the sums into floats, and clears them.
// The greatest term is an atomic maximum. For pairs, one pass finds the high part, and a second the low part among the terms that have it.
import { UNREACHED } from "../../../../contract/constants.js";
import { real } from "../../../../contract/routine.js";
import { LIMBS, SETTLING, TARGET } from "../task.js";
import { binding, type Dialect } from "./link.js";
import { wordOf, type Member } from "./point.js";

export const SUMS = `${binding("sums")} var<storage, read_write> sums: array<atomic<u32>>;`;

export const scatters = ({ routine }: Member): boolean => routine.scatters.length > 0;

const eachTerm = (body: string): string => /* wgsl */ `
  var failed = false;
  for (var index = 0; index < count; index++) {
    let term = terms[index];
    failed |= !real_is_finite(term.x);
    let place = places[index] - window.first;
    if (u32(place) >= u32(window.places)) { continue; }
    let at = (place * window.targets + output) * ${LIMBS};
    ${body}
  }
  return failed;`;

/** They return true if a term is not finite. */
const ACTIONS: Record<string, string> = {
  scatter: "if (window.only_measures == 0) { accumulate(at, term.x); }",
  scatter_pairs: "if (window.only_measures == 0) { accumulate(at, term.x); accumulate(at, term.y); }",
  keep_greatest: "if (key_of(term.x) > atomicLoad(&sums[at])) { atomicMax(&sums[at], key_of(term.x)); }",
  keep_greatest_pairs: `let greatest = atomicLoad(&sums[at]);
    if (key_of(term.x) > greatest) { atomicMax(&sums[at], key_of(term.x)); }
    if (window.only_measures == 0 && key_of(term.x) == greatest) { atomicMax(&sums[at + 1], key_of(term.y)); }`,
};

export function scatterFunctions(members: Member[], threads: number, { table }: Dialect): string {
  const longest = Math.max(
    1,
    ...members.flatMap(({ routine }) => routine.scatters.map(({ terms }) => terms)),
  );
  const actions = Object.entries(ACTIONS).map(
    ([name, body]) => `fn ${name}(output: i32, count: i32) -> bool {${eachTerm(body)}\n}`,
  );
  return /* wgsl */ `// The places whose sums are in hand.
struct Window { first: i32, places: i32, targets: i32, only_measures: i32 }
var<private> window: Window;
var<private> places: array<i32, ${longest}>;
var<private> terms: array<vec2f, ${longest}>;

${actions.join("\n\n")}

// Keys have the order of their floats, and none is zero.
fn key_of(value: f32) -> u32 {
  let bits = bitcast<u32>(value);
  return select(bits | 0x80000000u, ~bits, bits > 0x80000000u);
}

// 1 or -1 if adding made a digit wrap. Whichever thread does so passes the carry on.
fn carry_of(before: u32, amount: i32) -> i32 {
  let after = i32(before) + amount;
  return select(0, (amount >> 31u) | 1, ((i32(before) ^ after) & (amount ^ after)) < 0);
}

fn accumulate(at: i32, value: f32) {
  let bits = bitcast<u32>(value);
  let exponent = (bits >> 23u) & 255u;
  if (exponent == 0u) { return; }
  let size = i32((bits & 0x7fffffu) | 0x800000u);
  let significand = select(size, -size, bits >= 0x80000000u);
  let shift = (exponent - 1u) % 32u;
  let low = significand << shift;
  let limb = i32((exponent - 1u) / 32u);
  let high = ((significand >> 1u) >> (31u - shift)) - (low >> 31u) + add_digit(at + limb, low);
  if (high == 0) { return; }
  var carry = add_digit(at + limb + 1, high);
  if (carry == 0) { return; }
  for (var next = limb + 2; next < ${LIMBS} && carry != 0; next++) { carry = carry_of(atomicAdd(&sums[at + next], u32(carry)), carry); }
}

fn add_digit(at: i32, amount: i32) -> i32 {
  return carry_of(${table ? "add_in_workgroup(at, amount)" : "atomicAdd(&sums[at], u32(amount))"}, amount);
}${table ? tableFunctions(table, threads) : ""}`;
}

/** Particles are sorted by cell, so those of a workgroup share most of their points. */
const tableFunctions = (entries: number, threads: number): string => /* wgsl */ `

// An entry goes to the first digit that asks for it. Any other is added in the device's memory.
var<workgroup> owners: array<atomic<u32>, ${entries}>;
var<workgroup> digits: array<atomic<u32>, ${entries}>;

fn add_in_workgroup(at: i32, amount: i32) -> u32 {
  let entry = (u32(at) * 0x9e3779b1u) >> ${32 - Math.log2(entries)}u;
  let claim = atomicCompareExchangeWeak(&owners[entry], 0u, u32(at + 1));
  if (claim.exchanged || claim.old_value == u32(at + 1)) { return atomicAdd(&digits[entry], u32(amount)); }
  return atomicAdd(&sums[at], u32(amount));
}

fn empty_table(thread: u32) {
  workgroupBarrier();
  for (var entry = thread; entry < ${entries}u; entry += ${threads}u) {
    var at = i32(atomicExchange(&owners[entry], 0u)) - 1;
    for (var amount = i32(atomicExchange(&digits[entry], 0u)); amount != 0;) {
      amount = carry_of(atomicAdd(&sums[at], u32(amount)), amount);
      at++;
      if (at % ${LIMBS} == 0) { break; }
    }
  }
  workgroupBarrier();
}`;

export const SETTLE_FUNCTIONS = /* wgsl */ `// The three leading digits hold more bits than a pair.
fn take_sum(at: i32) -> vec2f {
  var digits = vec3i();
  var leading = vec3i();
  var power = 0;
  for (var limb = 0; limb < ${LIMBS}; limb++) {
    digits = vec3i(i32(atomicLoad(&sums[at + limb])), digits.xy);
    if (digits.x == 0) { continue; }
    atomicStore(&sums[at + limb], 0u);
    leading = digits;
    // The worth of the lowest of its first 24 bits.
    power = 32 * limb - 141;
  }
  if (leading.x == 0) { return vec2f(); }
  let negative = leading.x < 0;
  let borrows = vec3(leading.y < 0 || (leading.y == 0 && leading.z < 0), leading.z < 0, false);
  let unsigned_words = vec3u(leading) - vec3u(borrows);
  let carries = vec3u(vec3(all(unsigned_words.yz == vec2u()), unsigned_words.z == 0u, true));
  var words = select(unsigned_words, ~unsigned_words + carries, negative);
  if (words.x == 0u) {
    words = vec3u(words.yz, 0u);
    power -= 32;
  }
  let zeros = countLeadingZeros(words.x) % 32u;
  let bits = (words.xy << vec2u(zeros)) | ((words.yz >> vec2u(1u)) >> vec2u(31u - zeros));
  let rest = f32((bits.x << 24u) | (bits.y >> 8u)) * 0x1p-32f;
  let size = wide_normalize(wide_fence(f32(bits.x >> 8u)), rest);
  return wide_negate_if(wide_scale(size, power - i32(zeros)), negative);
}

fn float_of(key: u32) -> f32 {
  return bitcast<f32>(select(~key, key & 0x7fffffffu, key >= 0x80000000u));
}

fn take_greatest(at: i32) -> vec2f {
  let keys = vec2u(atomicExchange(&sums[at], 0u), atomicExchange(&sums[at + 1], 0u));
  if (keys.x == 0u || float_of(keys.x) <= ${real(UNREACHED)}) { return vec2f(${real(UNREACHED)}, 0.0); }
  return vec2f(float_of(keys.x), select(float_of(keys.y), 0.0, keys.y == 0u));
}`;

/** Its points are targets along x, and places along y. */
export const SETTLE_SUMS = [
  `let entry = launch[task + ${SETTLING.list / 4} + point.x];`,
  `let sum = (point.y * ${wordOf(SETTLING.targets)} + ${wordOf(SETTLING.firstTarget)} + point.x) * ${LIMBS};`,
  `let address = entry.x + ${wordOf(SETTLING.firstPlace)} + point.y;`,
  "var value: vec2f;",
  `if ((entry.y & ${TARGET.isGreatest}) != 0) { value = take_greatest(sum); } else { value = take_sum(sum); }`,
  "heap[address] = value.x;",
  `if ((entry.y & ${TARGET.isWide}) != 0) { heap[address + plane] = value.y; }`,
];
