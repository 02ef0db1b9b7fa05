// The language's functions on vectors, and the helpers that end a kernel. They follow contract/math.ts.
import { ENDLESS, HASH } from "../../../contract/math.js";
import { nodesOf } from "../../ir/expr.js";
import type { FunctionName } from "../../ir/functions.js";
import { expressionsOfKernel, type Kernel } from "../../ir/kernel.js";
import { scalarType, type Bits } from "./vectors.js";

/** The headers that a kernel needs for them. */
export function printFunctions(kernel: Kernel): string[] {
  const bits = kernel.wide ? 64 : 32;
  const nodes = nodesOf(expressionsOfKernel(kernel));
  const called = new Set(
    nodes.flatMap((expr) => (expr.op === "call" && !EXACT.has(expr.name) ? [expr.name] : [])),
  );
  return [
    exact(bits),
    endings(bits),
    ...[...called].map((name) =>
      name === "logb" || name === "scalbn" ? ON_EXPONENTS[name](bits) : fromLibrary(name, bits),
    ),
    ...(nodes.some(({ op }) => op === "hash") ? [hash(bits)] : []),
  ];
}

const EXACT = new Set<FunctionName>([
  "finite",
  "sqrt",
  "floor",
  "abs",
  "ceil",
  "sign",
  "round",
  "mod",
  "min",
  "max",
]);

function exact(bits: Bits): string {
  const [vec, mask, all, select] = ["vec", "mask", "ALL", "SELECT"].map((name) => name + bits);
  return `HELPER ${vec} abs${bits}(${vec} x) { return (${vec})((${mask})x & INT${bits}_MAX); }
HELPER ${vec} finite${bits}(${vec} x) { return ${select}((${mask})(x - x == 0), ${all}(1), ${all}(0)); }
HELPER ${vec} ceil${bits}(${vec} x) { return -floor${bits}(-x); }
HELPER ${vec} mod${bits}(${vec} a, ${vec} b) { return a - b * floor${bits}(a / b); }
HELPER ${vec} sign${bits}(${vec} x) { return ${select}((${mask})(x > 0), ${all}(1), ${select}((${mask})(x < 0), ${all}(-1), x)); }
HELPER ${vec} round${bits}(${vec} x) {
  const ${vec} whole = floor${bits}(abs${bits}(x));
  return sign${bits}(x) * ${select}((${mask})(abs${bits}(x) - whole >= ${all}(0.5)), whole + 1, whole);
}
// The bits of both orders are merged: that passes on a NaN, and prefers -0 to 0.
HELPER ${vec} min${bits}(${vec} a, ${vec} b) { return (${vec})((${mask})at_most${bits}(a, b) | (${mask})at_most${bits}(b, a)); }
HELPER ${vec} max${bits}(${vec} a, ${vec} b) { return -min${bits}(-a, -b); }`;
}

const layoutOf = (bits: Bits): { fraction: number; full: number } =>
  bits === 32 ? { fraction: 23, full: 0xff } : { fraction: 52, full: 0x7ff };

const suffixOf = (bits: Bits): string => (bits === 32 ? "ps" : "pd");

const ON_EXPONENTS = {
  logb(bits: Bits): string {
    const [vec, mask, all, select] = ["vec", "mask", "ALL", "SELECT"].map((name) => name + bits);
    const { fraction, full } = layoutOf(bits);
    return `HELPER ${vec} logb${bits}(${vec} x) {
#if BYTES == 64
  __asm__("vgetexp${suffixOf(bits)} %1, %0" : "=v"(x) : "v"(x));
  return at_least${bits}(at_most${bits}(x, ${all}(${ENDLESS})), ${all}(${-ENDLESS}));
#else
  const ${mask} stored = (${mask})x >> ${fraction} & ${full};
  const ${vec} finite = ${select}((${mask})(stored == 0), ${all}(${-ENDLESS}), CONVERT(stored - ${full >> 1}, ${vec}));
  return ${select}((${mask})(stored == ${full}), ${all}(${ENDLESS}), finite);
#endif
}`;
  },
  // In three steps, since no one factor spans the range twice.
  scalbn(bits: Bits): string {
    const [vec, mask, all] = ["vec", "mask", "ALL"].map((name) => name + bits);
    const { fraction, full } = layoutOf(bits);
    const [bias, most] = [full >> 1, (2.5 * (full - 1)) / 2];
    return `HELPER ${vec} scalbn${bits}(${vec} x, ${vec} power) {
#if BYTES == 64
  __asm__("vscalef${suffixOf(bits)} %2, %1, %0" : "=v"(x) : "v"(x), "v"(power));
  return x;
#else
  const ${mask} whole = CONVERT(at_most${bits}(at_least${bits}(floor${bits}(power), ${all}(${-most})), ${all}(${most})), ${mask});
  const ${mask} part = whole / 4 + whole / 16;
  const ${vec} step = (${vec})((part + ${bias}) << ${fraction});
  return x * step * step * (${vec})((whole - 2 * part + ${bias}) << ${fraction});
#endif
}`;
  },
};

/** Those that every glibc with a vector library has. */
const IN_LIBMVEC = new Set<FunctionName>(["exp", "log", "pow", "sin", "cos"]);
/** glibc 2.35 added the rest. */
const HAS_THE_REST = "(__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35) && ";

function fromLibrary(name: FunctionName, bits: Bits): string {
  const operands = name === "pow" || name === "atan2" ? ["a", "b"] : ["a"];
  const scalar = bits === 32 ? `${name}f` : name;
  const signature = `vec${bits} ${name}${bits}(${operands.map((operand) => `vec${bits} ${operand}`).join(", ")})`;
  const lanes = operands.map((operand) => `${operand}[lane]`).join(", ");
  const byLane = `__attribute__((const)) OUTLINED ${signature} {
  for (int lane = 0; lane < LANES${bits}; lane++) a[lane] = __builtin_${scalar}(${lanes});
  return a;
}`;
  const isThere = `${IN_LIBMVEC.has(name) ? "" : HAS_THE_REST}defined(LIBMVEC)`;
  const declare = (isa: string, bytes: number): string =>
    `__attribute__((const)) ${signature} __asm__("_ZGV${isa}N${(8 * bytes) / bits}${"v".repeat(operands.length)}_${scalar}");`;
  return `#if ${isThere} && BYTES == 64
${declare("e", 64)}
#elif ${isThere} && BYTES == 32
${declare("d", 32)}
#else
${byLane}
#endif`;
}

function hash(bits: Bits): string {
  const [vec, words, integers] = ["vec", "words", "integers"].map((name) => name + bits);
  const hex = (word: number): string => `0x${word.toString(16)}u`;
  return `typedef uint32_t ${words} __attribute__((vector_size(4 * LANES${bits})));
typedef int32_t ${integers} __attribute__((vector_size(4 * LANES${bits})));
HELPER ${words} mix${bits}(${words} state, ${vec} counter) {
  counter = SELECT${bits}((mask${bits})(counter == counter), counter, ALL${bits}(0));
  counter = min${bits}(max${bits}(counter, ALL${bits}(-0x1p31)), ALL${bits}(0x1p31 - 128));
  state = (state ^ (${words})CONVERT(counter, ${integers})) + ${hex(HASH.offset)};
  state = (state ^ (state >> 16)) * ${hex(HASH.first)};
  state = (state ^ (state >> 13)) * ${hex(HASH.second)};
  return state ^ (state >> 16);
}
HELPER ${vec} fraction${bits}(${words} state) { return CONVERT((${integers})(state >> 8), ${vec}) * ALL${bits}(0x1p-24); }`;
}

function endings(bits: Bits): string {
  return `OUTLINED double sum_of_lanes${bits}(vec64 x) {
  double sum = 0;
  for (int lane = 0; lane < LANES64; lane++) sum += x[lane];
  return sum;
}
OUTLINED double max_of_lanes${bits}(vec${bits} x) {
  ${scalarType(bits)} max = x[0];
  for (int lane = 1; lane < LANES${bits}; lane++) max = x[lane] > max ? x[lane] : max;
  return max;
}
__attribute__((cold)) OUTLINED int
report${bits}(Thread *thread, const vec${bits} *outputs, int count, int64_t i, int64_t j, int64_t k) {
  int faults = 0;
  for (int lane = 0; lane < LANES${bits}; lane++)
    for (int output = 0; output < count; output++)
      if (!__builtin_isfinite(outputs[output][lane]))
        keep_earliest(&thread->fault, (Fault){{thread->launch, k, j, i + lane, output}}), faults++;
  return faults;
}`;
}
