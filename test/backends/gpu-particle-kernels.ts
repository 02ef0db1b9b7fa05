// Kernels over particles, built by hand, and the same sums on plain arrays.
import { add, compare, constant, div, mul, sub, sum } from "../../src/compiler/ir/build.js";
import { node, ONE, TRUE, ZERO } from "../../src/compiler/ir/expr.js";
import type { Buffer, Expr, PointSet } from "../../src/compiler/ir/graph.js";
import type { Kernel, KernelSet } from "../../src/compiler/ir/kernel.js";
import type { Device } from "../../src/runtime/backends/backend.js";
import { buffersOf, centres, load, setOf, site, store, uniform } from "./hand-kernels.js";

export type Precision = "f32" | "f64";

/** Indices of buffers. The anchors come first. */
export const [WEIGHT, SEEN, FIELD, NODES, CELLS, FACES] = [3, 4, 5, 6, 7, 8];
/** Indices of kernels. */
export const [TRANSFER, SET_GATE, FILL, COUNT] = [0, 1, 2, 3];

const LOCATIONS = { [FIELD]: 2, [NODES]: 7, [CELLS]: 0, [FACES]: 1 };

export function offsetsIn(dimension: number): number[][] {
  return Array.from({ length: 3 ** dimension }, (_, at) =>
    Array.from({ length: dimension }, (_, axis) => (Math.floor(at / 3 ** axis) % 3) - 1),
  );
}

export const sample = (buffer: Buffer, anchor: Expr[], offset: number[]): Expr =>
  node({ op: "sample", buffer, offset }, anchor);

/** The first `onParticles` buffers belong to set 0, and the rest lie on nodes. */
export function particleBuffers(precisions: Record<string, Precision>, onParticles: number): Buffer[] {
  const buffers = buffersOf(precisions);
  for (const buffer of buffers) {
    if (buffer.id < onParticles) buffer.points = { id: 0 } as PointSet;
    else buffer.location = 7;
  }
  return buffers;
}

export const overParticles = (part: Partial<Kernel>): Partial<Kernel> => ({ box: [], points: 0, ...part });

/**
 * A particle samples FIELD around its anchor, spreads its weight over NODES, counts itself in CELLS, and doubles
 * its weight. Unless that is zero, it gives the inverse to two FACES and to slot 0. Slot 1 is the largest weight.
 */
export function transfer(
  periodic: boolean[],
  type: Precision = "f32",
  other = type,
  gate?: number,
): KernelSet {
  const ofParticles = { x: other, y: other, z: other, weight: type, seen: other };
  const buffers = particleBuffers(
    { ...ofParticles, field: other, nodes: type, cells: other, faces: other },
    FIELD,
  );
  for (const [id, location] of Object.entries(LOCATIONS)) buffers[Number(id)].location = location;
  const anchor = periodic.map((_, axis) => load(buffers[axis]));
  const mirrored = anchor.with(0, sub(ONE, anchor[0]));
  const [weight, offsets, here] = [load(buffers[WEIGHT]), offsetsIn(periodic.length), periodic.map(() => 0)];
  const [inverse, nonzero] = [
    div(ONE, weight),
    compare("lt", ZERO, node({ op: "call", name: "abs" }, [weight])),
  ];
  const seen = sum(
    offsets.map((offset, at) => mul(constant(at + 1), sample(buffers[FIELD], anchor, offset))),
  );
  const spread = offsets.map((offset, at) => ({
    anchor,
    offset,
    value: mul(constant(2 ** (at % 4)), weight),
  }));
  const pair = [anchor, mirrored].map((from) => ({ anchor: from, offset: here.with(0, 2), value: inverse }));
  const particles = overParticles({
    wide: type === "f64",
    gate,
    stores: [
      store(buffers[SEEN], seen, []),
      { ...store(buffers[WEIGHT], add(weight, weight), []), guard: nonzero },
    ],
    folds: [
      { slot: 0, fold: "sum", term: inverse, guard: nonzero, site },
      { slot: 1, fold: "max", term: weight, guard: nonzero, site },
    ],
    scatters: [
      { buffer: buffers[NODES], terms: spread, guard: TRUE, site },
      { buffer: buffers[CELLS], terms: [{ anchor, offset: here, value: ONE }], guard: TRUE, site },
      { buffer: buffers[FACES], terms: pair, guard: nonzero, site },
    ],
  });
  const setGate = { box: [], uniformCount: 1, sets: [{ slot: 2, value: uniform(0), site }] };
  const fill = {
    gate,
    uniformCount: 1,
    stores: [store(buffers[CELLS], div(ONE, uniform(0)), centres(periodic.length))],
  };
  const count = { box: [], gate, sets: [{ slot: 3, value: ONE, site }] };
  return setOf(buffers, periodic, [particles, setGate, fill, count], 4);
}

export interface Particle {
  anchor: number[];
  weight: number;
}

export function seed(device: Device, particles: Particle[]): void {
  const shape = [particles.length];
  device.resize(0, particles.length);
  for (const axis of [0, 1, 2]) {
    device.write(
      axis,
      shape,
      Float64Array.from(particles, ({ anchor }) => anchor[axis] ?? 0),
    );
  }
  device.write(
    WEIGHT,
    shape,
    Float64Array.from(particles, ({ weight }) => weight),
  );
}

export const shapeOf = (buffer: number, cells: number[], periodic: boolean[]): number[] =>
  cells.map((count, axis) => count + (periodic[axis] ? 0 : (LOCATIONS[buffer] >> axis) & 1));

/** What `transfer` should leave in each buffer that it writes. */
export function transferred(
  particles: Particle[],
  field: Float64Array,
  cells: number[],
  periodic: boolean[],
): Map<number, number[]> {
  const placeOf = (buffer: number, anchor: number[], offset: number[]): number =>
    shapeOf(buffer, cells, periodic).reduceRight((dense, count, axis) => {
      const index = anchor[axis] + (offset[axis] ?? 0);
      const inside = periodic[axis]
        ? index - count * Math.floor(index / count)
        : Math.min(Math.max(index, 0), count - 1);
      return dense * count + inside;
    }, 0);
  const zeros = (buffer: number): number[] =>
    Array(shapeOf(buffer, cells, periodic).reduce((a, b) => a * b)).fill(0);
  const [nodes, counts, faces] = [NODES, CELLS, FACES].map(zeros);
  const offsets = offsetsIn(cells.length);
  const seen = particles.map(({ anchor, weight }) => {
    for (const [at, offset] of offsets.entries())
      nodes[placeOf(NODES, anchor, offset)] += 2 ** (at % 4) * weight;
    counts[placeOf(CELLS, anchor, [])]++;
    for (const x of weight ? [anchor[0], 1 - anchor[0]] : [])
      faces[placeOf(FACES, anchor.with(0, x), [2])] += 1 / weight;
    return offsets.reduce((total, offset, at) => total + (at + 1) * field[placeOf(FIELD, anchor, offset)], 0);
  });
  return new Map([
    [SEEN, seen],
    [NODES, nodes],
    [CELLS, counts],
    [FACES, faces],
  ]);
}
