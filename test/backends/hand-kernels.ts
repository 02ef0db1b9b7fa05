// Kernels built without the compiler's front end, for testing the back ends alone.
import type { Span } from "../../src/compiler/diagnostic.js";
import { add, constant, mul, select, sub, sum } from "../../src/compiler/ir/build.js";
import { Graph, node, useGraph, ZERO } from "../../src/compiler/ir/expr.js";
import type { Buffer, Expr } from "../../src/compiler/ir/graph.js";
import { N, type Box } from "../../src/compiler/ir/grid.js";
import { before, insideBox } from "../../src/compiler/ir/kernel.js";
import type { Kernel, KernelFold, KernelSet, KernelStore } from "../../src/compiler/ir/kernel.js";
import { describeKernels } from "../../src/compiler/kernels/describe.js";

const text = "T = by hand";
export const site: Span = { file: { path: "hand.geo", text, library: false }, start: 0, end: text.length };

/** Starts a model. Loads are told apart by the id of their buffer, so those of the last model must go. */
export function buffersOf(precisions: Record<string, "f32" | "f64">): Buffer[] {
  useGraph(new Graph());
  return Object.entries(precisions).map(([name, type], id) => ({ id, name, wide: type === "f64" }) as Buffer);
}

export const load = (buffer: Buffer, ...offset: number[]): Expr => node({ op: "load", buffer, offset });
export const index = (axis: number, offset = 0): Expr => node({ op: "index", axis, offset });
export const uniform = (index: number): Expr => node({ op: "uniform", index });
export const slot = (slot: number): Expr =>
  node({ op: "var", variable: { id: slot, name: `s${slot}`, role: "plain", slot } });

export const centres = (dimension: number): Box => Array.from({ length: dimension }, () => [0, N - 1]);

export const store = (buffer: Buffer, value: Expr, box: Box): KernelStore => ({
  buffer,
  value,
  guard: insideBox(box),
  site,
});
export const fold = (slot: number, fold: "sum" | "max", term: Expr, box: Box): KernelFold => ({
  slot,
  fold,
  term,
  guard: insideBox(box),
  site,
});

export function setOf(
  buffers: Buffer[],
  periodic: boolean[],
  parts: Partial<Kernel>[],
  slots = 0,
): KernelSet {
  const blank = { wide: false, box: centres(periodic.length), stores: [], folds: [], sets: [], swaps: [] };
  const kernels = parts.map((part, at) => ({ name: `k${at}`, uniformCount: 0, ...blank, ...part }));
  return describeKernels(kernels, buffers, periodic, slots);
}

/** The value some cells away along one axis, which is zero past a wall. */
export function neighbour(buffer: Buffer, periodic: boolean[], axis: number, shift: number): Expr {
  const value = load(buffer, ...periodic.map((_, along) => (along === axis ? shift : 0)));
  if (periodic[axis]) return value;
  return shift < 0 ? select(before(axis, -shift), ZERO, value) : select(before(axis, N - shift), value, ZERO);
}

/** T += rate * capacity * laplacian(T), with the rate as a uniform. Buffers: T, its double, capacity. */
export function diffusion(periodic: boolean[], type: "f32" | "f64" = "f32", reach = 1): KernelSet {
  const buffers = buffersOf({ T: type, "T'": type, capacity: "f32" });
  const [T, next, capacity] = buffers;
  const here = periodic.map(() => 0);
  const around = periodic.flatMap((_, axis) =>
    [-reach, reach].map((shift) => neighbour(T, periodic, axis, shift)),
  );
  const laplacian = sub(sum(around), mul(constant(around.length), load(T, ...here)));
  const value = add(load(T, ...here), mul(mul(uniform(0), load(capacity, ...here)), laplacian));
  const stores = [store(next, value, centres(periodic.length))];
  return setOf(buffers, periodic, [{ wide: type === "f64", stores, swaps: [[T, next]], uniformCount: 1 }]);
}
