// Operations across the lanes of a vector, and on indices, which only particle kernels need.
import { scalarType, type Bits } from "../vectors.js";

export const EXTENTS = `#define PREFETCH_PARTICLES(place) __builtin_prefetch((const char *)&(place) + 256, 0, 2)
#ifdef __clang__
#define SHUFFLE(mask, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
// Given the choice, Clang always takes memory.
#define VECTOR_OR_MEMORY "v"
#else
#define VECTOR_OR_MEMORY "vm"
#define SHUFFLE(mask, a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif

// The number of points of a location along an axis.
HELPER int64_t extent_of(const Grid *grid, int location, int axis) {
  if (axis >= DIMENSION) return 1;
  return (axis == 0 ? grid->nx : axis == 1 ? grid->ny : grid->nz) + ((location & ~PERIODIC) >> axis & 1);
}
HELPER int64_t limit(int64_t index, int64_t extent, int axis) {
  return PERIODIC >> axis & 1 ? wrap(index, extent) : most(0, least(index, extent - 1));
}`;

export const printLanes = (bits: Bits): string =>
  [shuffles, picks, runs, anchors, zips, products].map((print) => print(bits)).join("\n\n");

function shuffles(bits: Bits): string {
  const macros = (bytes: number): string => {
    const lanes = (8 * bytes) / bits;
    const macro = (name: string, source: (lane: number) => number): string => {
      const sources = Array.from({ length: lanes }, (_, lane) => source(lane));
      return `#define ${name}${bits}(a, b) SHUFFLE(mask${bits}, a, b, ${sources.join(", ")})`;
    };
    const block = 128 / bits;
    const withinBlocks = (lane: number): number =>
      lane - (lane % block) + ((lane % block) >> 1) + (lane & 1) * lanes;
    const acrossBlocks = (lane: number): number =>
      (Math.floor(lane / block) & 1) * lanes + Math.floor(lane / block / 2) * block + (lane % block);
    return [
      macro("ZIP_LOW", (lane) => withinBlocks(lane)),
      macro("ZIP_HIGH", (lane) => withinBlocks(lane) + block / 2),
      macro("BLOCKS_LOW", (lane) => acrossBlocks(lane)),
      macro("BLOCKS_HIGH", (lane) => acrossBlocks(lane + lanes)),
      macro("EVENS", (lane) => 2 * lane),
      macro("ODDS", (lane) => 2 * lane + 1),
      macro("LOW_HALVES", (lane) => (lane < lanes / 2 ? lane : lane + lanes / 2)),
    ].join("\n");
  };
  return `#if BYTES == 64\n${macros(64)}\n#elif BYTES == 32\n${macros(32)}\n#else\n${macros(16)}\n#endif`;
}

/** `bits_of` has a bit for each true lane. `pick`, where it is quick, indexes two vectors laid end to end. */
function picks(bits: Bits): string {
  const [vec, mask] = [`vec${bits}`, `mask${bits}`];
  const [real, integer] = bits === 32 ? ["ps", "d"] : ["pd", "q"];
  const narrowPick = `#if BYTES == 32
#define CAN_PICK32
HELPER vec32 pick32(vec32 a, vec32 b, mask32 index) {
  __asm__("vpermps %0, %1, %0" : "+x"(a) : "x"(index));
  __asm__("vpermps %0, %1, %0" : "+x"(b) : "x"(index));
  __asm__("vblendvps %2, %1, %0, %0" : "+x"(a) : "x"(b), "x"(index > 7));
  return a;
}
HELPER void put32(vec32 *place, vec32 value, mask32 m, unsigned bits) {
  __asm__("vblendvps %3, %2, %1, %0" : "=x"(*place) : "x"(*place), "x"(value), "x"(m));
}
HELPER vec32 halves32(const float *low, const float *high) { return LOW_HALVES32(AT32(*low), AT32(*high)); }
#endif\n`;
  return `#if BYTES == 64
#define CAN_PICK${bits}
HELPER ${vec} pick${bits}(${vec} a, ${vec} b, ${mask} index) {
  __asm__("vpermt2${real} %2, %1, %0" : "+v"(a) : "v"(index), "v"(b));
  return a;
}
HELPER void put${bits}(${vec} *place, ${vec} value, ${mask} m, uint16_t bits) {
  __asm__("vmovu${real} %1, %0%{%2%}" : "+m"(*place) : "v"(value), "Yk"(bits));
}
HELPER ${vec} halves${bits}(const ${scalarType(bits)} *low, const ${scalarType(bits)} *high) {
  typedef const char half[32];
  ${vec} both;
  __asm__("vbroadcastf64x4 %1, %0; vinsertf64x4 $1, %2, %0, %0" : "=v"(both) : "m"(*(half *)low), "m"(*(half *)high));
  return both;
}
HELPER unsigned bits_of${bits}(${mask} m) {
  uint16_t lanes;
  __asm__("vptestm${integer} %1, %1, %0" : "=k"(lanes) : "v"(m));
  return lanes;
}
#else
${bits === 32 ? narrowPick : ""}HELPER unsigned bits_of${bits}(${mask} m) {
  unsigned lanes = 0;
#ifdef __AVX__
  __asm__("vmovmsk${real} %1, %0" : "=r"(lanes) : "x"(m));
#else
  UNROLL for (int lane = 0; lane < LANES${bits}; lane++) lanes |= m[lane] & 1 << lane;
#endif
  return lanes;
}
#endif`;
}

/** With vectors of 32 bytes, the quickest gather loads four values for each lane and transposes them. */
function runs(bits: Bits): string {
  const [vec, scalar] = [`vec${bits}`, scalarType(bits)];
  const narrow = `  const vec32 a = two_runs32(row + at[0], row + at[4]), b = two_runs32(row + at[1], row + at[5]);
  const vec32 c = two_runs32(row + at[2], row + at[6]), d = two_runs32(row + at[3], row + at[7]);
  const vec32 ab[] = {ZIP_LOW32(a, b), ZIP_HIGH32(a, b)}, cd[] = {ZIP_LOW32(c, d), ZIP_HIGH32(c, d)};
  out[0] = SHUFFLE(mask32, ab[0], cd[0], 0, 1, 8, 9, 4, 5, 12, 13), out[1] = SHUFFLE(mask32, ab[0], cd[0], 2, 3, 10, 11, 6, 7, 14, 15);
  if (count > 2) out[2] = SHUFFLE(mask32, ab[1], cd[1], 0, 1, 8, 9, 4, 5, 12, 13);
  if (count > 3) out[3] = SHUFFLE(mask32, ab[1], cd[1], 2, 3, 10, 11, 6, 7, 14, 15);`;
  const wide = `  UNROLL for (int along = 0; along < count; along += 2) {
    const vec64 a = two_runs64(row + along + at[0], row + along + at[2]), b = two_runs64(row + along + at[1], row + along + at[3]);
    out[along] = ZIP_LOW64(a, b);
    if (along + 1 < count) out[along + 1] = ZIP_HIGH64(a, b);
  }`;
  return `#if BYTES == 32
HELPER ${vec} two_runs${bits}(const ${scalar} *low, const ${scalar} *high) {
  typedef ${scalar} run __attribute__((vector_size(16), aligned(${bits / 8})));
  ${vec} both;
  __asm__("vmovups %1, %x0; vinsertf128 $1, %2, %0, %0" : "=&x"(both) : "m"(*(const run *)low), "m"(*(const run *)high));
  return both;
}
// Fills "out" with the first two, three or four values of the run that starts at each lane's place in a row.
HELPER void transposed${bits}(${vec} *out, const ${scalar} *row, const int64_t *at, int count) {
${bits === 32 ? narrow : wide}
}
#endif`;
}

function anchors(bits: Bits): string {
  const [vec, mask, all] = ["vec", "mask", "ALL"].map((name) => name + bits);
  const integer = bits === 32 ? "d" : "q";
  const instruction = (name: string, type: string, mnemonic: string): string =>
    `HELPER ${type} ${name}${bits}(${type} a, ${type} b) { __asm__("${mnemonic} %2, %1, %0" : "=v"(a) : "v"(a), "v"(b)); return a; }`;
  return `typedef int32_t indices${bits} __attribute__((vector_size(4 * LANES${bits})));
#define WHOLE${bits}(x) ((int${bits}_t)(x) + (${mask}){0})
HELPER ${mask} choose${bits}(${mask} m, ${mask} a, ${mask} b) { return b ^ ((a ^ b) & m); }
#if BYTES == 64 || BYTES == 32 && ${bits} == 32
${instruction("least", mask, `vpmins${integer}`)}
${instruction("most", mask, `vpmaxs${integer}`)}
#else
HELPER ${mask} least${bits}(${mask} a, ${mask} b) { return choose${bits}((${mask})(a < b), a, b); }
HELPER ${mask} most${bits}(${mask} a, ${mask} b) { return choose${bits}((${mask})(a > b), a, b); }
#endif

typedef uint${bits}_t natural${bits} __attribute__((vector_size(BYTES)));
#define WITHIN${bits}(x, start, size) ((${mask})((natural${bits})(x) - (uint${bits}_t)(start) < (uint${bits}_t)(size)))
// The start of a range that holds the first waiting lane, and if it can, those one step before that.
HELPER int64_t corner${bits}(${mask} x, unsigned waiting, int size) {
  const int${bits}_t first = x[__builtin_ctz(waiting)];
  return first - (size > 1 && (bits_of${bits}((${mask})(x == first - 1)) & waiting));
}

// Whatever x holds, gives an anchor near the grid whose offsets, from low to high, lead to the same points.
HELPER ${mask} anchor${bits}(${vec} x, int64_t extent, int axis, int low, int high) {
  const int wraps = PERIODIC >> axis & 1;
  x = at_most${bits}(at_least${bits}(x, ${all}(wraps ? -0x1p31 : -high)), ${all}(wraps ? 0x1p31 - 128 : extent - 1 - low));
  ${mask} index = CONVERT(CONVERT(x, indices${bits}), ${mask});
  // Single precision may have rounded the upper limit.
  if (!wraps) return ${bits === 32 ? "least32(index, WHOLE32(extent - 1 - low))" : "index"};
  if (bits_of${bits}((${mask})(index < 0) | (${mask})(index >= WHOLE${bits}(extent))))
    for (int lane = 0; lane < LANES${bits}; lane++) index[lane] = wrap(index[lane], extent);
  return index;
}`;
}

/** The compiler is not left to contract these, as it might then find other anchors in one function than in the next. */
function products(bits: Bits): string {
  const forms = [
    ["product_plus", "vfmadd", "a * b + c"],
    ["product_minus", "vfmsub", "a * b - c"],
    ["minus_product", "vfnmadd", "c - a * b"],
  ];
  const fused = forms.map(
    ([name, mnemonic]) =>
      `#define ${name}${bits}(a, b, c) ({ __typeof__((a) * (b)) r = c; __asm__("${mnemonic}231p${bits === 32 ? "s" : "d"} %2, %1, %0" : "+v"(r) : "v"(a), VECTOR_OR_MEMORY(b)); r; })`,
  );
  const plain = forms.map(([name, , formula]) => `#define ${name}${bits}(a, b, c) (${formula})`);
  return ["#ifdef __FMA__", ...fused, "#else", ...plain, "#endif"].join("\n");
}

function zips(bits: Bits): string {
  const vec = `vec${bits}`;
  const block = 128 / bits;
  const network = (
    name: string,
    step: string,
  ): string => `HELPER void ${name}${bits}(${vec} *v, int count, int stride) {
  ${vec} next[8];
  UNROLL for (int stage = 0; stage < (count > 1) + (count > 2) + (count > 4); stage++) {
    UNROLL for (int a = 0; a < count / 2; a++) {
      const int b = a + count / 2;
      ${step};
    }
    UNROLL for (int a = 0; a < count; a++) v[a * stride] = next[a];
  }
}`;
  const pair = (macro: string): string =>
    `next[2 * a] = ${macro}_LOW${bits}(v[a * stride], v[b * stride]), next[2 * a + 1] = ${macro}_HIGH${bits}(v[a * stride], v[b * stride])`;
  const scalar = scalarType(bits);
  const bundles = [2, 4, 8].map(
    (width) =>
      `typedef ${scalar} bundle${bits}x${width} __attribute__((vector_size(${(width * bits) / 8}), aligned(${bits / 8}), may_alias));`,
  );
  return `${network("zip_within_blocks", pair("ZIP"))}
${network("zip_blocks", pair("BLOCKS"))}
// Stores 1, 2, 4 or 8 vectors as a bundle of as many values for each lane. Shuffles within blocks of 16 bytes are
// the quickest, so the bundles come out of order, and "bundle_of" finds them.
HELPER void zip${bits}(${vec} *out, ${vec} *v, int width) {
  const int side = width < ${block} ? width : ${block}, groups = width / side;
  UNROLL for (int group = 0; group < groups; group++) zip_within_blocks${bits}(v + group * side, side, 1);
  UNROLL for (int row = 0; row < side; row++) {
    zip_blocks${bits}(v + row, groups, side);
    UNROLL for (int group = 0; group < groups; group++) out[row * groups + group] = v[group * side + row];
  }
}
HELPER unsigned bundle_of${bits}(unsigned lane, int width) {
  const unsigned side = width < ${block} ? width : ${block}, run = ${block} / side;
  return lane % ${block} / run * (LANES${bits} / side) + lane / ${block} * run + lane % run;
}
// Turns bundles that are in order into a vector for each of their values.
${network("unzip", `next[a] = EVENS${bits}(v[2 * a], v[2 * a + 1]), next[b] = ODDS${bits}(v[2 * a], v[2 * a + 1])`)}
typedef ${scalar} bundle${bits}x1 __attribute__((may_alias));
${bundles.join("\n")}`;
}
