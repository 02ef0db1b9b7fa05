// Reads the grid for a vector of particles. Sorted particles lie in few rows, so loads and permutes serve
// many lanes at once, which is several times faster than the processor's gathers.
import { groupBy } from "../../../group-by.js";
import type { Buffer, ExprOf } from "../../../ir/graph.js";
import { AXIS_NAMES } from "../../../ir/grid.js";
import { block, plus, rowSuffix, shiftSuffix } from "../../cpu/spelling.js";
import { scalarType, type Bits } from "../vectors.js";
import type { Stencil } from "./stencil.js";
import { anchorParameters, defineAnchors, distinctOffsets, reachAlong, shiftsAlong } from "./stencil.js";

/** Samples that are fetched together: every buffer at every offset. */
export interface Gather extends Stencil {
  buffers: Buffer[];
  samples: ExprOf<"sample">[];
}

export function gathersOf(all: ExprOf<"sample">[]): Gather[] {
  const ids = ({ args }: ExprOf<"sample">): number[] => args.map((arg) => arg.id);
  const singles = groupBy(all, (sample) => [sample.buffer.id, ...ids(sample)]).map((samples) => ({
    samples,
    buffer: samples[0].buffer,
    offsets: distinctOffsets(samples.map((sample) => sample.offset)),
  }));
  return groupBy(singles, ({ samples, buffer, offsets }) => [
    buffer.location,
    buffer.wide,
    ids(samples[0]),
    offsets,
  ]).map((group) => ({
    location: group[0].buffer.location,
    anchor: group[0].samples[0].args,
    offsets: group[0].offsets,
    buffers: group.map(({ buffer }) => buffer),
    samples: group.flatMap(({ samples }) => samples),
  }));
}

export function indexOfSample({ buffers, offsets }: Gather, { buffer, offset }: ExprOf<"sample">): number {
  return (
    buffers.indexOf(buffer) * offsets.length + offsets.findIndex((each) => each.join() === offset.join())
  );
}

/** A function that fills `out` in the order of `indexOfSample`. */
export function printGather(name: string, gather: Gather, periodic: boolean[], bits: Bits): string[] {
  const { buffers } = gather;
  const sources = buffers.map(({ id }) => `BUFFER(${id})`).join(", ");
  return block(
    `OUTLINED void ${name}(const Thread *thread, vec${bits} *out, ${anchorParameters(gather, bits)})`,
    [
      "const Grid *const grid = &thread->grid;",
      `const ${sourceType(gather)} *const sources[] = {${sources}};`,
      ...defineAnchors(gather, bits),
      ...byRuns(gather, bits),
      `mask${bits} alone = TRUTH${bits}(1);`,
      `#ifdef CAN_PICK${bits}`,
      ...byBoxes(gather, periodic[0], bits),
      "#endif",
      ...byLanes(gather, bits),
    ],
  );
}

const sourceType = ({ buffers }: Gather): string => scalarType(buffers[0].wide ? 64 : 32);
const acrossRows = (offset: number[]): number[] => offset.map((_, axis) => axis).slice(1);

const rowName = (offset: number[]): string => `row${rowSuffix(offset)}`;
const rowsOf = (offsets: number[][]): number[][][] => groupBy(offsets, (offset) => offset.slice(1));

/** Defines where the rows at some offsets from `y0` and `z0` begin. */
function defineRows(offsets: number[][], start: string): string[] {
  const axes = acrossRows(offsets[0]);
  const part = (axis: number, shift: number): string =>
    `along_${AXIS_NAMES[axis]}${shiftSuffix(axis, shift)}`;
  const parts = axes.flatMap((axis) => {
    const name = AXIS_NAMES[axis];
    return shiftsAlong({ offsets }, axis).map((shift) => {
      const index = `limit(${plus(`${name}0`, shift)}, extent_${name}, ${axis})`;
      return `const int64_t ${part(axis, shift)} = ${index} * grid->s${name}${axis === 1 ? ` + ${start}` : ""};`;
    });
  });
  const rows = rowsOf(offsets).map(([offset]) => {
    const terms = axes.map((axis) => part(axis, offset[axis]));
    return `const int64_t ${rowName(offset)} = ${terms.join(" + ") || start};`;
  });
  return [...parts, ...rows];
}

/** Serves a whole vector, if no stencil in it meets a side and each row of one is a short run. */
function byRuns(gather: Gather, bits: Bits): string[] {
  const { buffers, offsets, anchor } = gather;
  const [[low, high], rows] = [reachAlong(gather, 0), rowsOf(offsets)];
  const count = high - low + 1;
  if (buffers[0].wide !== (bits === 64) || count < 2 || count > 4 || rows.some((row) => row.length < count))
    return [];
  const names = AXIS_NAMES.slice(0, anchor.length);
  const outside = names.map((name, axis) => {
    const [least, most] = reachAlong(gather, axis);
    return `(mask${bits})(${name} < ${-least}) | (mask${bits})(${name} > WHOLE${bits}(${plus(`extent_${name}`, -most - 1)}))`;
  });
  const place = (index: (axis: number) => string | number): string =>
    names.map((name, axis) => `${index(axis)}${axis ? ` * s${name}` : ""}`).join(" + ");
  return [
    "#if BYTES == 32",
    ...block(`if (!bits_of${bits}(${outside.join(" | ")}))`, [
      "const int64_t sy = grid->sy, sz = grid->sz;",
      `const int64_t at[] = {${Array.from({ length: 256 / bits }, (_, lane) => place((axis) => `${names[axis]}[${lane}]`)).join(", ")}};`,
      ...block(
        `for (int buffer = 0; buffer < ${buffers.length}; buffer++, out += ${offsets.length})`,
        rows.map(
          ([first], row) =>
            `transposed${bits}(out + ${row * count}, sources[buffer] + ${place((axis) => first[axis])}, at, ${count});`,
        ),
      ),
      "return;",
    ]),
    "#endif",
  ];
}

/**
 * A pass serves the lanes whose anchors lie in a box: two rows high, two deep, and as long as two vectors can hold.
 * Particles that once shared a row of cells stay within such a box however far they move together.
 */
function byBoxes(gather: Gather, wraps: boolean, bits: Bits): string[] {
  const { buffers, offsets, anchor } = gather;
  const [vec, mask, whole, lanes] = ["vec", "mask", "WHOLE", "LANES"].map((name) => name + bits);
  const [low, high] = reachAlong(gather, 0);
  const [names, last] = [AXIS_NAMES.slice(0, anchor.length), anchor.length - 1];
  const length = last === 2 ? `${lanes} / 2` : lanes;
  const sizes = [`${length} - ${high - low}`, "2", "2"];
  const next = (offset: number[], axis: number): number[] =>
    offset.map((shift, along) => shift + Number(along === axis));
  const windows = rowsOf(offsets.flatMap((offset) => [offset, next(offset, last)])).map(([offset]) => offset);
  const rows = last === 2 ? windows.flatMap((offset) => [offset, next(offset, 1)]) : windows;
  const window = (offset: number[]): string => `window${rowSuffix(offset)}`;
  const load = (offset: number[]): string => {
    const at = (row: number[]): string => `source[${rowName(row)}]`;
    const same = buffers[0].wide === (bits === 64);
    if (last === 2 && same) return `halves${bits}(&${at(offset)}, &${at(next(offset, 1))})`;
    const read = (row: number[]): string =>
      same ? `AT${bits}(${at(row)})` : `CONVERT(OTHER${bits}(${at(row)}), ${vec})`;
    return last === 2 ? `LOW_HALVES${bits}(${read(offset)}, ${read(next(offset, 1))})` : read(offset);
  };
  const origin = names
    .slice(1)
    .map((name, at) => ` + (${name} - ${whole}(${name}0)) * (${at + 1 === last ? lanes : length})`);
  const inBox = names.map((name, axis) => `WITHIN${bits}(${name}, ${name}0, ${sizes[axis]})`);
  const onSeam = `(${mask})(x < ${-low}) | (${mask})(x >= ${whole}(${plus("extent_x", -high)}))`;
  return [
    // A window must not begin further outside a row than the margin of the arena allows.
    `if (${Math.max(high, 0) - Math.min(low, 0)} < ${length}) alone = ${wraps ? onSeam : `TRUTH${bits}(0)`};`,
    ...shiftsAlong(gather, 0).map((shift) => {
      const clamped = `least${bits}(most${bits}(${plus("x", shift)}, ${whole}(0)), ${whole}(extent_x - 1))`;
      return `const ${mask} x_at${shiftSuffix(0, shift)} = ${clamped};`;
    }),
    ...block(`for (unsigned waiting = bits_of${bits}(~alone), served; waiting; waiting &= ~served)`, [
      ...names.map(
        (name, axis) => `const int64_t ${name}0 = corner${bits}(${name}, waiting, ${sizes[axis]});`,
      ),
      `const ${mask} inside = ~alone & ${inBox.join(" & ")};`,
      `const ${mask} origin = ${whole}(${-low} - x0)${origin.join("")};`,
      `served = bits_of${bits}(inside);`,
      ...defineRows(rows, plus("x0", low)),
      ...shiftsAlong(gather, 0).map(
        (shift) => `const ${mask} index${shiftSuffix(0, shift)} = x_at${shiftSuffix(0, shift)} + origin;`,
      ),
      ...block(`for (int buffer = 0; buffer < ${buffers.length}; buffer++)`, [
        `const ${sourceType(gather)} *const source = sources[buffer];`,
        `${vec} *const to = out + buffer * ${offsets.length};`,
        ...rowsOf(rows).map(([offset]) => `__builtin_prefetch(source + ${rowName(offset)} + 2 * ${lanes});`),
        ...windows.map((offset) => `const ${vec} ${window(offset)} = ${load(offset)};`),
        ...offsets.map((offset, at) => {
          const picked = `pick${bits}(${window(offset)}, ${window(next(offset, last))}, index${shiftSuffix(0, offset[0])})`;
          return `put${bits}(to + ${at}, ${picked}, inside, served);`;
        }),
      ]),
    ]),
  ];
}

function byLanes(gather: Gather, bits: Bits): string[] {
  const { buffers, offsets } = gather;
  return block(`for (unsigned left = bits_of${bits}(alone); left; left &= left - 1)`, [
    "const int lane = __builtin_ctz(left);",
    ...acrossRows(offsets[0]).map(
      (axis) => `const int64_t ${AXIS_NAMES[axis]}0 = ${AXIS_NAMES[axis]}[lane];`,
    ),
    ...defineRows(offsets, "0"),
    ...shiftsAlong(gather, 0).map(
      (shift) => `const int64_t i${shiftSuffix(0, shift)} = limit(${plus("x[lane]", shift)}, extent_x, 0);`,
    ),
    ...block(`for (int buffer = 0; buffer < ${buffers.length}; buffer++)`, [
      `const ${sourceType(gather)} *const source = sources[buffer];`,
      `bundle${bits}x1 *const to = (bundle${bits}x1 *)(out + buffer * ${offsets.length}) + lane;`,
      ...offsets.map(
        (offset, at) =>
          `to[${at} * LANES${bits}] = source[${rowName(offset)} + i${shiftSuffix(0, offset[0])}];`,
      ),
    ]),
  ]);
}
