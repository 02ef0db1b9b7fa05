// A particle kernel built by hand, clouds of particles for it, and what it should make of them.
import { expect } from "vitest";
import { add, compare, constant, div, mul, sum } from "../../src/compiler/ir/build.js";
import { node, ONE, TRUE, ZERO } from "../../src/compiler/ir/expr.js";
import type { Buffer, Expr, PointSet } from "../../src/compiler/ir/graph.js";
import type { KernelSet } from "../../src/compiler/ir/kernel.js";
import type { Device } from "../../src/runtime/backends/backend.js";
import { noise, placeOf, pointsOf } from "./cpu-harness.js";
import { buffersOf, centres, load, setOf, site, store, uniform } from "./hand-kernels.js";

export type Precision = "f32" | "f64";
export const [X, MASS, SEEN, FIELD, NODES, CELLS, FACES] = [0, 3, 4, 5, 6, 7, 8];
const positive = (value: Expr): Expr => compare("lt", ZERO, value);
export const sample = (buffer: Buffer, anchor: Expr[], offset: number[]): Expr =>
  node({ op: "sample", buffer, offset }, anchor);
export const around = (dimension: number): number[][] =>
  pointsOf(Array(dimension).fill(3)).map((point) => point.map((at) => at - 1));
const locationsIn = (dimension: number): number[] => [2 ** dimension - 1, 2 ** dimension - 1, 0, 1];

/**
 * Each particle samples FIELD around its anchor, and doubles its mass. Those of positive mass spread it over
 * NODES and, from a shifted anchor, over FACES; all count themselves in CELLS.
 */
export function transfer(
  periodic: boolean[],
  kernel: Precision = "f32",
  other = kernel,
  gate?: number,
): KernelSet {
  const precisions = { x: other, y: other, z: other, mass: kernel, seen: other, field: other };
  const buffers = buffersOf({ ...precisions, nodes: kernel, cells: other, faces: other });
  for (const buffer of buffers.slice(0, FIELD)) buffer.points = { id: 0 } as PointSet;
  for (const [at, location] of locationsIn(periodic.length).entries())
    buffers[FIELD + at].location = location;
  const anchor = periodic.map((_, axis) => load(buffers[X + axis]));
  const shifted = [add(anchor[0], ONE), ...anchor.slice(1)];
  const [mass, offsets, here] = [load(buffers[MASS]), around(periodic.length), periodic.map(() => 0)];
  const weighted = (value: Expr, at: number): Expr => mul(constant(at + 1), value);
  const seen = sum(offsets.map((offset, at) => weighted(sample(buffers[FIELD], anchor, offset), at)));
  const spread = offsets.map((offset, at) => ({ anchor, offset, value: weighted(mass, at) }));
  const pair = [0, 2].map((x) => ({ anchor: shifted, offset: [x, ...here.slice(1)], value: mass }));
  const particles = {
    wide: kernel === "f64",
    box: [],
    points: 0,
    gate,
    stores: [
      store(buffers[SEEN], seen, []),
      { ...store(buffers[MASS], add(mass, mass), []), guard: positive(mass) },
    ],
    folds: (["sum", "max"] as const).map((fold, slot) => ({
      slot,
      fold,
      term: mass,
      guard: positive(mass),
      site,
    })),
    scatters: [
      { buffer: buffers[NODES], terms: spread, guard: positive(mass), site },
      { buffer: buffers[CELLS], terms: [{ anchor, offset: here, value: ONE }], guard: TRUE, site },
      { buffer: buffers[FACES], terms: pair, guard: positive(mass), site },
    ],
  };
  const setter = { box: [], uniformCount: 1, sets: [{ slot: 2, value: uniform(0), site }] };
  const filler = { gate, stores: [store(buffers[CELLS], div(ONE, uniform(0)), centres(periodic.length))] };
  const gatedSetter = { box: [], gate, sets: [{ slot: 3, value: ONE, site }] };
  return setOf(buffers, periodic, [particles, setter, { ...filler, uniformCount: 1 }, gatedSetter], 4);
}

export interface Cloud {
  anchors: number[][];
  masses: number[];
}

const random = (at: number): number => Math.abs((Math.sin(at + 1) * 43758.5453) % 1);

/** Anchors lie up to `stray` points outside the grid. Every seventh mass is negative. */
export function cloudOf(count: number, cells: number[], sorted: boolean, stray = 3): Cloud {
  const anchors = Array.from({ length: count }, (_, at) =>
    cells.map((length, axis) => Math.floor(random(3 * at + axis) * (length + 2 * stray)) - stray),
  );
  if (sorted) anchors.sort((a, b) => (a[2] ?? 0) - (b[2] ?? 0) || (a[1] ?? 0) - (b[1] ?? 0) || a[0] - b[0]);
  return { anchors, masses: anchors.map((_, at) => Math.fround(at % 7 === 6 ? -1 : 1 + random(-at))) };
}

export function seed(device: Device, { anchors, masses }: Cloud, dimension: number): void {
  device.resize(0, masses.length);
  for (let axis = 0; axis < dimension; axis++) {
    device.write(
      X + axis,
      [masses.length],
      Float64Array.from(anchors, (anchor) => anchor[axis]),
    );
  }
  device.write(MASS, [masses.length], Float64Array.from(masses));
}

export function expectClose(found: ArrayLike<number>, wanted: number[], tolerance: number): void {
  const wrong = wanted.findIndex(
    (value, at) => !(Math.abs(found[at] - value) <= tolerance * Math.abs(value)),
  );
  expect({ wrong, value: found[wrong] }).toEqual({ wrong: -1, value: wanted[wrong] });
}

export async function check(
  device: Device,
  cloud: Cloud,
  cells: number[],
  periodic: boolean[],
  tolerance = 2e-5,
): Promise<void> {
  const shapes = locationsIn(cells.length).map((location) =>
    cells.map((count, axis) => count + (periodic[axis] ? 0 : (location >> axis) & 1)),
  );
  const place = (shape: number[], anchor: number[], offset: number[]): number => {
    const point = shape.map((count, axis) => {
      const index = anchor[axis] + (offset[axis] ?? 0);
      return periodic[axis] ? ((index % count) + count) % count : Math.min(Math.max(index, 0), count - 1);
    });
    return placeOf(point, shape);
  };
  const field = noise(shapes[0]);
  const [, nodes, counts, faces] = shapes.map((shape) => pointsOf(shape).map(() => 0));
  const offsets = around(cells.length);
  const seen = cloud.anchors.map((anchor, particle) => {
    const mass = Math.max(0, cloud.masses[particle]);
    for (const [at, offset] of offsets.entries()) nodes[place(shapes[1], anchor, offset)] += (at + 1) * mass;
    counts[place(shapes[2], anchor, [])]++;
    for (const x of [1, 3]) faces[place(shapes[3], anchor, [x])] += mass;
    return offsets.reduce(
      (total, offset, at) => total + (at + 1) * field[place(shapes[0], anchor, offset)],
      0,
    );
  });

  seed(device, cloud, cells.length);
  for (const [at, shape] of shapes.entries()) device.write(FIELD + at, shape, noise(shape));
  device.launch(0, []);
  const { slots, fault } = await device.finish();
  const live = cloud.masses.filter((mass) => mass > 0);
  expect(fault).toBeUndefined();
  expectClose(slots, [live.reduce((a, b) => a + b, 0)], 1e-12);
  expect(slots[1]).toBe(live.reduce((a, b) => Math.max(a, b), -Infinity));
  expectClose(await device.read(SEEN, [seen.length]), seen, tolerance);
  const doubled = (await device.read(MASS, [seen.length])).filter((_, at) => cloud.masses[at] > 0);
  expectClose(
    doubled,
    live.map((mass) => 2 * mass),
    0,
  );
  for (const [at, wanted] of [nodes, counts, faces].entries()) {
    expectClose(await device.read(NODES + at, shapes[at + 1]), wanted, tolerance);
  }
}
