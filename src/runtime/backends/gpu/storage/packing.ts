// Converts between the host's dense arrays and the planes of a heap.
import type { Values } from "../../../support/arrays.js";
import { inThreeAxes, slabsOf, type Layout } from "./layout.js";
import { KEEP_BITS } from "../wgsl/upload.js";

/** The whole layers of one slab that hold a part of a dense array. */
export interface Portion {
  slab: number;
  firstLayer: number;
  /** The layers of the array that come before it. */
  skipped: number;
  layers: number;
  /** In each plane. */
  words: number;
}

/** The array starts at the layer `first` across the cut axis. */
export function portionsOf(layout: Layout, shape: number[], first = 0): Portion[] {
  return slabsOf(layout).flatMap(({ begin, end }, slab) => {
    const firstLayer = Math.max(begin, first);
    const layers = Math.min(end, first + shape[layout.cutAxis]) - firstLayer;
    const words = layers * layout.stride[layout.cutAxis];
    return layers > 0 ? [{ slab, firstLayer, skipped: firstLayer - first, layers, words }] : [];
  });
}

/** What the nearest f32 leaves of a value. */
export function lowPart(value: number): number {
  const high = Math.fround(value);
  return Number.isFinite(high) ? value - high : 0;
}

export const sumsOf = (pairs: Values): Values =>
  new Float64Array(pairs.length / 2).map((_, at) => pairs[2 * at] + pairs[2 * at + 1]);

export const pairsOf = (values: Values): Values =>
  new Float32Array(2 * values.length).map((_, at) => (at % 2 ? lowPart(values[at >> 1]) : values[at >> 1]));

/** The value at an index, for plane 0 (hi) or plane 1 (lo). */
export function partIn(values: Values, plane: number, pairs: boolean): (index: number) => number {
  if (pairs) return (index) => values[2 * index + plane];
  return plane ? (index) => lowPart(values[index]) : (index) => values[index];
}

export const arrayFor = (planes: number, count: number, pairs: boolean): Values =>
  pairs ? new Float32Array(2 * count) : new (planes === 2 ? Float64Array : Float32Array)(count);

/** One plane of a portion. Points outside the shape are marked to be kept. */
export function pack(
  layout: Layout,
  shape: number[],
  portion: Portion,
  valueAt: (index: number) => number,
): ArrayBuffer {
  const { buffer } = new Uint32Array(portion.words).fill(KEEP_BITS);
  const packed = new Float32Array(buffer);
  const step = layout.stride[0];
  forEachRow(layout, shape, portion, (dense, word, length) => {
    for (let i = 0; i < length; i++) packed[word + i * step] = valueAt(dense + i);
  });
  return buffer;
}

/** `packed` holds the portion's planes one after the other. */
export function unpack(
  layout: Layout,
  shape: number[],
  portion: Portion,
  packed: Float32Array,
  values: Values,
): void {
  const step = layout.stride[0];
  const wide = packed.length > portion.words;
  const pairs = wide && values instanceof Float32Array;
  forEachRow(layout, shape, portion, (dense, word, length) => {
    for (let i = 0, at = word; i < length; i++, at += step) {
      if (pairs) {
        values[2 * (dense + i)] = packed[at];
        values[2 * (dense + i) + 1] = packed[at + portion.words];
      } else values[dense + i] = wide ? packed[at] + packed[at + portion.words] : packed[at];
    }
  });
}

function forEachRow(
  { cutAxis, stride }: Layout,
  shape: number[],
  portion: Portion,
  visit: (dense: number, word: number, length: number) => void,
): void {
  const whole = inThreeAxes(shape, 1);
  const size = whole.with(cutAxis, portion.layers);
  const first = [0, 0, 0].with(cutAxis, portion.skipped);
  for (let k = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      const dense = first[0] + whole[0] * (first[1] + j + whole[1] * (first[2] + k));
      visit(dense, j * stride[1] + k * stride[2], size[0]);
    }
  }
}
