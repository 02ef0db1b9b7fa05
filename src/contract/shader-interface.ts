// What the printed shaders and the `gpu` back end agree on. Offsets count 32-bit words.
import type { KernelPlan } from "./plan.js";

/** The most that compatibility mode allows. */
export const WORKGROUP_THREADS = 128;
export const MAX_FOLDS = 16;

/** `scratch` holds partial results of folds, or values on their way into the heap. */
export const BINDING = { launch: 0, heap: 1, status: 2, scratch: 3 } as const;

/** Kernels over particles have these too: one chunk of a set, and the accumulators of scatters. */
export const PARTICLE_BINDING = { particles: 4, sums: 5 } as const;

/** Keys of `Kernels.wgsl.support`. */
export const SUPPORT = {
  finishFolds: "finish-folds",
  finishScatters: "finish-scatters",
  pick: "pick",
  piece: "piece",
  upload: "upload",
  wideProbe: "wide-probe",
} as const;

/** The overridable constants that shape a workgroup. */
export const TILE_CONSTANTS = ["tile_x", "tile_y", "tile_z"];

/**
 * A kernel's uniform block: these, what its `Call` lists (uniforms in its own precision, slots, and a start for each buffer), `SAMPLED_GRID` for each level
 * that it samples, a start for each buffer sampled, and, if it scatters, the pass: 0 to measure, 1 to add. The particles of a chunk are numbered along the first axis.
 */
export const LAUNCH = {
  first: 0,
  numberLow: 3,
  last: 4,
  numberHigh: 7,
  hop: 8,
  firstPartial: 11,
  cells: 12,
  plane: 15,
  stride: 16,
  zero: 19,
  period: 20,
  chunkPlane: 23,
  uniforms: 24,
} as const;

export const SAMPLED_GRID = ["cells_x", "cells_y", "cells_z", "stride_x", "stride_y", "stride_z", "plane"];
export const sampledLevels = (samples: { level: number }[] = []): number[] => [
  ...new Set(samples.map(({ level }) => level)),
];

export const launchWords = (kernel: KernelPlan): number =>
  LAUNCH.uniforms +
  kernel.call.uniforms.length * (kernel.wide ? 2 : 1) +
  kernel.call.slots.length +
  kernel.call.buffers.length +
  SAMPLED_GRID.length * sampledLevels(kernel.samples).length +
  (kernel.samples?.length ?? 0) +
  (kernel.scatters?.length ? 1 : 0);

/** The uniform block of the shader that finishes folds. */
export const FINISH = { zero: 0, partials: 1, folds: 2, maxima: 3, slots: 4, words: 4 + MAX_FOLDS } as const;

/** An accumulator is an exponent, then a whole number of this many words, lowest first. */
export const limbsOf = (wide: boolean): number => (wide ? 3 : 2);

export const TARGETS_AT_ONCE = 16;

/** The uniform block of the shader that finishes scatters. */
export const SETTLE = {
  zero: 0,
  gate: 1,
  plane: 2,
  limbs: 3,
  targets: 4,
  first: 5,
  wide: 6,
  maxima: 7,
  starts: 8,
  words: 8 + TARGETS_AT_ONCE,
} as const;

/** The uniform block of the upload shader. */
export const UPLOAD = { start: 0, count: 1, words: 4 } as const;

/** The uniform block of the shader that picks particles. */
export const PICK = {
  start: 0,
  count: 1,
  plane: 2,
  oldFirst: 3,
  oldCount: 4,
  oldPlane: 5,
  words: 8,
} as const;

/** The uniform block of the shader that copies a piece of a message. */
export const PIECE = {
  stride: 0,
  start: 3,
  shape: 4,
  offset: 7,
  planes: 8,
  plane: 9,
  inward: 10,
  list: 11,
  words: 12,
} as const;

/** A NaN that no arithmetic gives. Uploading it leaves the heap's word as it was. */
export const KEEP_BITS = 0xffedcba9;

/** All that `finish` reads back. */
export const STATUS = {
  faulted: 0,
  launchLow: 1,
  launchHigh: 2,
  output: 3,
  point: 4,
  atParticle: 7,
  slots: 8,
} as const;
