// Adds the terms of a vector of particles to a patch. A point of a patch holds a bundle with a value for each
// target, so one addition serves them all.
import { groupBy } from "../../../group-by.js";
import { ZERO } from "../../../ir/expr.js";
import type { Buffer, Expr } from "../../../ir/graph.js";
import { AXIS_NAMES } from "../../../ir/grid.js";
import type { Kernel } from "../../../ir/kernel.js";
import type { Separated } from "../../cpu/factorise.js";
import { block, plus } from "../../cpu/spelling.js";
import { scalarType, type Bits } from "../vectors.js";
import { ChannelPrinter, channelsOf, type Channels } from "./channels.js";
import { anchorParameters, defineAnchors, distinctOffsets, reachAlong, type Stencil } from "./stencil.js";

export const MOST_COLUMNS = 8;
/** How far along a row of the patch to prefetch: about where the next vector of particles will add. */
const POINTS_AHEAD = 6;

/** Terms that share an anchor and a guard, and so a patch. */
export interface Spread extends Stencil {
  guard: Expr;
  /** It keeps the greatest term, and then has one column. */
  greatest: boolean;
  columns: Column[];
  /** The values in a bundle: a power of two. */
  width: number;
  /** What is zipped into bundles, by column: the terms at each offset, or the values of each channel. */
  bundles: Expr[][];
  channels?: Channels;
}

interface Column {
  /** Counts through the kernel's scatters. */
  scatter: number;
  buffer: Buffer;
  /** By offset, joined with commas. */
  values: Map<string, Expr>;
}

export function spreadsOf({ scatters = [], wide }: Kernel, separated: Map<Expr, Separated[]>): Spread[] {
  const terms = scatters.flatMap(({ buffer, guard, terms, greatest = false }, scatter) =>
    terms.map((term) => ({ ...term, buffer, guard, greatest, scatter })),
  );
  return groupBy(terms, ({ buffer, guard, anchor, greatest }) => [
    Number(greatest),
    buffer.location,
    guard.id,
    anchor.map(({ id }) => id),
  ]).flatMap((group) => {
    const all: Column[] = [];
    for (const { scatter, buffer, offset, value } of group) {
      const free = all.find((column) => column.scatter === scatter && !column.values.has(offset.join()));
      if (free) free.values.set(offset.join(), value);
      else all.push({ scatter, buffer, values: new Map([[offset.join(), value]]) });
    }
    const [{ buffer, anchor, guard, greatest }] = group;
    const shared = distinctOffsets(group.map(({ offset }) => offset));
    const most = greatest ? 1 : MOST_COLUMNS;
    return Array.from({ length: Math.ceil(all.length / most) }, (_, part) => {
      const columns = all.slice(part * most, (part + 1) * most);
      // A zero in place of a missing term would change a maximum.
      const offsets = shared.filter((offset) => !greatest || columns[0].values.has(offset.join()));
      const width = 2 ** Math.ceil(Math.log2(columns.length));
      const table = columns.map(({ values }) => offsets.map((offset) => values.get(offset.join()) ?? ZERO));
      // A bundle of under 16 bytes is no vector.
      const channels = width >= (wide ? 2 : 4) ? channelsOf(table, separated) : undefined;
      const bundles = channels?.values ?? offsets.map((_, offset) => table.map((column) => column[offset]));
      return {
        location: buffer.location,
        anchor,
        offsets,
        guard,
        greatest,
        columns,
        width,
        bundles,
        channels,
      };
    });
  });
}

/** The initialiser of a `Spread` in C. */
export function describeSpread(spread: Spread, bits: Bits): string {
  const { location, width, columns, greatest } = spread;
  const reach = [0, 1, 2].map((axis) => reachAlong(spread, axis));
  const lists = [
    reach.map(([low]) => low),
    reach.map(([, high]) => high),
    columns.map(({ buffer }) => buffer.id),
    columns.map(({ buffer }) => Number(buffer.wide)),
  ];
  const numbers = [location, (width * bits) / 8, columns.length, greatest ? bits : 0];
  return `{${greatest ? `merge_greatest${bits}` : `merge${bits}x${width}`}, ${[...numbers, ...lists.map((list) => `{${list.join(", ")}}`)].join(", ")}}`;
}

/**
 * A function that takes `width` vectors for each bundle and then any weights, and leaves the bundles zipped. It returns
 * their sum, which is not finite in a lane where one of them is not.
 */
export function printSpread(name: string, spread: Spread, bits: Bits): string[] {
  const { anchor, offsets, columns, width, bundles, channels } = spread;
  const [vec, lanes, bundle] = [`vec${bits}`, `LANES${bits}`, `bundle${bits}x${width}`];
  const strides = ["1", "sy", "sz"];
  const placeOf = (index: (axis: number) => string): string =>
    anchor.map((_, axis) => `${index(axis)} * ${strides[axis]}`).join(" + ");
  const rows = groupBy(offsets, (offset) => offset.slice(1));
  const rowAt = (offset: number[]): string =>
    offset.reduce(
      (text, shift, axis) => (axis && shift ? `${plus(text, shift)} * ${strides[axis]}` : text),
      "centre",
    );
  const centre = (lane: string): string => `origin + (${placeOf((axis) => `${AXIS_NAMES[axis]}[${lane}]`)})`;
  const pieceOf = (place: string): string => `((piece *)&${place})[part]`;
  const printer =
    channels && new ChannelPrinter(channels, bits, (channel) => pieceOf(`from[${channel} * ${lanes}]`));
  const sums = rows.flatMap((row, at) => [
    `${bundle} *const row${at} = ${rowAt(row[0])};`,
    ...row.flatMap((offset) => {
      const [place, index] = [`row${at}[${offset[0]}]`, offsets.indexOf(offset)];
      const [target, term] = [pieceOf(place), pieceOf(`from[${index} * ${lanes}]`)];
      if (spread.greatest) return `${target} = ${term} > ${target} ? ${term} : ${target};`;
      return printer?.add(index, target) ?? `${target} += ${term};`;
    }),
  ]);
  const [bytes, scalar] = [(width * bits) / 8, scalarType(bits)];
  // The C compiler would take a bundle that is wider than a register through memory.
  const piece =
    width > 1
      ? `vector_size(${bytes} < BYTES ? ${bytes} : BYTES), aligned(${bits / 8}), may_alias`
      : "may_alias";
  const parameters = `const Grid *grid, const Patch *patch, char *values, ${vec} *terms, mask${bits} guard`;
  return block(`OUTLINED ${vec} ${name}(${parameters}, ${anchorParameters(spread, bits)})`, [
    ...defineAnchors(spread, bits),
    `typedef ${scalar} piece __attribute__((${piece}));`,
    `const ${vec} *const weights = terms + ${bundles.length * width};`,
    `${vec} total = ${channels?.weights.map((_, at) => `weights[${at}]`).join(" + ") || "{0}"};`,
    ...block(`for (${vec} *at = terms; at < weights; at += ${width})`, [
      `${vec} v[8] = {${columns.map((_, column) => `at[${column}]`).join(", ")}};`,
      `total += ${columns.map((_, column) => `v[${column}]`).join(" + ")};`,
      `zip${bits}(at, v, ${width});`,
    ]),
    "const int64_t sy = patch->size[0], sz = sy * patch->size[1];",
    `${bundle} *const origin = (${bundle} *)values - (${placeOf((axis) => `patch->low[${axis}]`)});`,
    `${bundle} *centre = ${centre("0")} + ${POINTS_AHEAD};`,
    ...rows.map(([offset]) => `__builtin_prefetch(${rowAt(offset)}, 1);`),
    ...block(`for (unsigned left = bits_of${bits}(guard); left; left &= left - 1)`, [
      "const int lane = __builtin_ctz(left);",
      `const ${bundle} *const from = (${bundle} *)terms + bundle_of${bits}(lane, ${width});`,
      `centre = ${centre("lane")};`,
      ...block(`for (int part = 0; part < ${bytes} / sizeof(piece); part++)`, sums),
    ]),
    `return SELECT${bits}(guard, total, ALL${bits}(0));`,
  ]);
}
