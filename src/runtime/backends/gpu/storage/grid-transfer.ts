// Moves the values of a grid buffer between the host and the heaps.
import { pointsIn, type Access, type Values } from "../../../support/arrays.js";
import { partsOf } from "../../backend.js";
import type { Heaps } from "./heaps.js";
import { WORD } from "./layout.js";
import { arrayFor, pack, partIn, portionsOf, unpack } from "./packing.js";
import type { Resources } from "../resources.js";
import { WORKGROUP_THREADS } from "../wgsl/shapes.js";
import { UPLOAD, UPLOAD_SHADER } from "../wgsl/upload.js";

const UPLOAD_WORDS_PER_THREAD = 16;

export async function* streamGrid(
  resources: Resources,
  heaps: Heaps,
  buffer: number,
  shape: number[],
  access: Access,
): AsyncIterable<Values> {
  // Slabs that are cut across another axis hold no layer in one piece.
  const parts = heaps.layout.cutAxis === shape.length - 1 ? partsOf(shape) : [{ first: 0, shape }];
  for (const part of parts) yield await readGrid(resources, heaps, buffer, part.shape, access, part.first);
}

export async function readGrid(
  { batch }: Resources,
  heaps: Heaps,
  buffer: number,
  shape: number[],
  { level = 0, pairs = false }: Access = {},
  first = 0,
): Promise<Values> {
  const [planes, layout] = [heaps.planesOf(buffer), heaps.layoutOn(level)];
  const portions = portionsOf(layout, shape, first);
  const readables = portions.map(({ slab, firstLayer, words }) => {
    const readable = batch.createReadable(planes * words);
    for (let plane = 0; plane < planes; plane++) {
      batch.copy(heaps.addressOf(buffer, plane, slab, firstLayer, level), [readable, plane * words], words);
    }
    return readable;
  });
  try {
    const contents = await batch.readBack(readables);
    const values = arrayFor(planes, pointsIn(shape), pairs);
    for (const [index, portion] of portions.entries()) {
      unpack(layout, shape, portion, new Float32Array(contents[index]), values);
    }
    return values;
  } finally {
    for (const readable of readables) readable.destroy();
  }
}

export function writeGrid(
  resources: Resources,
  heaps: Heaps,
  buffer: number,
  shape: number[],
  values: Values,
  { level = 0, pairs = false }: Access,
): void {
  const layout = heaps.layoutOn(level);
  for (const portion of portionsOf(layout, shape)) {
    for (let plane = 0; plane < heaps.planesOf(buffer); plane++) {
      const [heap, start] = heaps.addressOf(buffer, plane, portion.slab, portion.firstLayer, level);
      const packed = pack(layout, shape, portion, partIn(values, plane, pairs));
      upload(resources, heap, start, packed);
    }
  }
  heaps.halos.write(buffer, level);
}

/** Goes through a shader, since a plain write would need a call for each row to spare the points between. */
function upload(resources: Resources, heap: GPUBuffer, start: number, packed: ArrayBuffer): void {
  const { device, batch, pipelines } = resources;
  const words = packed.byteLength / WORD;
  const incoming = resources.createStorage("upload", words);
  batch.write([incoming, 0], new Uint8Array(packed));
  const block = batch.reserve(UPLOAD.words);
  batch.integers[block + UPLOAD.start] = start;
  batch.integers[block + UPLOAD.count] = words;
  const groups = Math.ceil(words / (WORKGROUP_THREADS * UPLOAD_WORDS_PER_THREAD));
  const limit = device.limits.maxComputeWorkgroupsPerDimension;
  const bindings = resources.bind({ heaps: [heap], scratch: incoming });
  batch.dispatch(
    pipelines.get("upload", () => UPLOAD_SHADER),
    bindings,
    block,
    [Math.min(groups, limit)],
  );
  resources.release([incoming]);
}
