// The contract between a compiled model and the three back ends that run its kernels.
import type { SplitAccess } from "./split/access.js";
import type { SplitPlan } from "./split/plan.js";

/** An index along an axis: `offset`, plus the number of cells if `fromEnd`. */
export interface Position {
  fromEnd: boolean;
  offset: number;
}

export interface KernelPlan {
  name: string;
  wide: boolean;
  /** The first and last index along each axis. With no axes, the kernel runs once and sets slots. */
  box: [Position, Position][];
  uniforms: number;
  /** The largest offset of its loads along each axis. */
  reach: number[];
  /** Indices of buffers: those that it loads, and the target of each store. */
  reads: number[];
  writes: number[];
  folds: { slot: number; fold: "sum" | "max" }[];
  /** Buffers, of one precision, that trade their storage afterwards. */
  swaps: [number, number][];
  /** The set whose particles it visits. Its box is then empty, and `reads` includes what it samples. */
  points?: number;
  /** The target of each scatter. */
  scatters?: number[];
  /** Those of them that take the greatest term, and not the sum. */
  maxima?: number[];
  /** What a kernel over the grid samples, each from a level that is counted from its own. */
  samples?: { buffer: number; level: number }[];
  /** A slot. While that holds zero, the kernel does nothing. It then has no swaps. */
  gate?: number;
  /** Only under MPI. From this uniform on come the first and last index to visit, along each axis in turn. */
  clip?: number;
}

export interface Plan {
  /** One entry for each axis of the grid. A model with no grid has no buffers and no kernels. */
  periodic: boolean[];
  /** The largest offset of any load along each axis. A load past a side is harmless: its value goes unused. */
  reach: number[];
  /** Each has room for one more point than there are cells along every axis, and starts as zero. One that is `levelled` has separate storage on each coarser grid, and one that is `dormant` may never be used. */
  buffers: { name: string; wide: boolean; points?: number; levelled?: boolean; dormant?: boolean }[];
  /** The number of particle sets. A buffer with `points` holds a value for each particle of one. They start empty. */
  pointSets?: number;
  /** The number of wide scalars that stay on the device. They start as zero. */
  slots: number;
  kernels: KernelPlan[];
  /** Only for kernels that run on one rank's part of the grid. */
  split?: SplitPlan;
}

export interface Kernels {
  plan: Plan;
  c: string;
  js: string;
  wgsl: {
    /** One shader for each kernel. */
    kernels: string[];
    /** By kernel, a second shader that reads neighbours through workgroup memory, and the one shape that suits it. */
    staged: Record<number, { code: string; tile: number[] }>;
    /** The shaders that the `gpu` back end needs beside them. */
    support: Record<string, string>;
  };
}

/** The earliest launch that stored or folded a value that is not finite, at a point where it counts. */
export interface Fault {
  /** Counted from 0 over the life of the device. */
  launch: number;
  /** Counts through the stores, then the folds, then the scatters. */
  output: number;
  /** For a kernel over particles, the index of one. */
  point: number[];
}

export type Values = Float32Array | Float64Array;

/** Which storage of a buffer, and in which form. */
export interface Access {
  level?: number;
  /** Only for wide values on a device that `keepsPairs`: singles, with a high and then a low part for each point. */
  pairs?: boolean;
  /** Only for a `write` to particles: the index of the first. */
  first?: number;
}

/** The buffers and kernels of one model. Calls take effect in order. */
export interface Device {
  /** It holds a wide value as two singles, whose sum may have more digits than a double. */
  readonly keepsPairs: boolean;
  /** Only under MPI, where the device holds one rank's part. */
  readonly split?: SplitAccess;
  /** Queues a kernel, on the model's own grid unless a level says otherwise. The uniforms are copied. */
  launch(kernel: number, uniforms: number[], level?: number): void;
  /** Waits for all that is queued, in one read-back. After a fault, slots and buffers hold anything. */
  finish(): Promise<{ slots: Float64Array; fault: Fault | undefined }>;
  /** The first `shape[axis]` points along each axis, dense, x fastest, in the buffer's own precision. */
  read(buffer: number, shape: number[]): Promise<Values>;
  /** The same values in small parts, each of which is good until the next is asked for. */
  stream(buffer: number, shape: number[], access?: Access): AsyncIterable<Values>;
  write(buffer: number, shape: number[], values: Values, access?: Access): void;
  /** As pairs if it `keepsPairs`, and else as doubles. */
  readSlots(): Promise<Values>;
  writeSlots(values: Values): void;
  /** Changes the number of particles in a set, whose buffers have the shape `[count]`. Those that stay keep their values, and new ones are zero. */
  resize(set: number, count: number): void;
  /** Keeps the first particles of a set, and replaces the rest with a copy of each that is listed. */
  rearrange(set: number, kept: number, sources: Uint32Array): void;
  /** From now on, it adds up the time of each kernel. */
  startTiming(): void;
  /** The seconds of each kernel so far. Undefined if the device has no clock. */
  timings(): Promise<Float64Array | undefined>;
  dispose(): void;
}

export type BackendName = "gpu" | "native" | "js";

/** This process's place among the ranks of its machine. */
export interface Neighbours {
  readonly localRank: number;
  readonly localSize: number;
}

export interface Backend {
  name: BackendName;
  /** What was found, such as `gcc 12.2, 8 threads`. */
  description: string;
  /** Why `auto` took no faster one, and what to do about it: for each, a message that is ready to print. */
  passedOver?: string[];
  /** The memory that `load` would take, before any particles. It allocates nothing, and is quick for any grid. */
  bytesNeeded(plan: Plan, cells: number[], coarser?: number[][]): number;
  /** Tells one that builds C what `load` will be given, so that it can start now. */
  expect?(c: string): void;
  /** `coarser` holds the cells of level 1, level 2 and so on. */
  load(kernels: Kernels, cells: number[], coarser?: number[][]): Promise<Device>;
  /** Lets the process end. Its devices are no longer usable. */
  close(): void;
}

/** A back end cannot do what was asked of it. */
export class BackendError extends Error {
  constructor(
    message: string,
    /** What the user can do about it. */
    readonly hint: string,
  ) {
    super(message);
  }
}

/** Nothing is wrong: the machine seems to have no GPU. */
export class NoHardware extends BackendError {}

export const bytesPerValue = ({ wide }: { wide: boolean }): number => (wide ? 8 : 4);

/** Whether a buffer has storage on the grid of a level. */
export const isOnLevel = ({ points, levelled }: Plan["buffers"][number], level: number): boolean =>
  points === undefined && (level === 0 || Boolean(levelled));

export const indexAt = ({ fromEnd, offset }: Position, cells: number): number =>
  fromEnd ? cells + offset : offset;

export const pointsIn = (shape: number[]): number => shape.reduce((product, points) => product * points, 1);

/** A view of the same memory. */
export const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

const POINTS_IN_A_PART = 2 ** 18;

/** Cuts a shape across its last axis, for `stream`. The first part is the largest. */
export function partsOf(shape: number[]): { first: number; shape: number[] }[] {
  const layers = shape[shape.length - 1];
  const thickness = Math.ceil(POINTS_IN_A_PART / pointsIn(shape.slice(0, -1)));
  return Array.from({ length: Math.ceil(layers / thickness) }, (_, part) => ({
    first: part * thickness,
    shape: shape.with(-1, Math.min(thickness, layers - part * thickness)),
  }));
}
