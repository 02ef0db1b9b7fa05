// A task is one launch, or a part of one, as a shader reads it from its uniform block. Offsets count 32-bit words.
import { roundUp } from "../../../contract/math.js";
import type { KernelPlan, Plan } from "../../../contract/plan.js";

/**
 * Opens every block. Its tasks follow, and run in turn. With none, the dispatch does nothing. If `boxes` is set, each row of workgroups
 * has a box of its own: a `first` and a `size`, that many vectors on from the task's.
 */
export const BLOCK = { tasks: 0, boxes: 1, zero: 2, words: 4 } as const;

export const TASK = {
  first: 0,
  routine: 3,
  size: 4,
  /** In vectors of four words. */
  length: 7,
  cells: 8,
  plane: 11,
  stride: 12,
  /** The low bits of the launch's number. */
  number: 15,
  period: 16,
  /** A slot, or -1. */
  gate: 19,
  folds: 20,
  /** A bit for each fold. */
  maxima: 21,
  /** Where its workgroups leave their partial results. With -1, the only one sets the slots. */
  firstPartial: 22,
  flags: 23,
  /** Of its folds. */
  slots: 24,
} as const;

export const FLAG = {
  atParticles: 1,
  /** Particles and the clock stay as they were at a fault, so that the host can say where and when it was. */
  idlesAtFault: 2,
  /** For a kernel that scatters in several passes. */
  storesNothing: 4,
  onlyMeasures: 8,
} as const;

/** The tasks that are no kernel's. Their `routine` is negative. */
export const JOIN = -1;
export const SETTLE = -2;

/** What follows the header of a task that turns sums into floats. The targets are a start and a kind for each. */
export const SETTLING = { firstPlace: 24, targets: 25, firstTarget: 26, list: 28 } as const;
export const TARGET = { isWide: 1, isGreatest: 2 } as const;

/** The words of one exact sum. */
export const LIMBS = 9;

/** All that `finish` reads back. */
export const STATUS = { faulted: 0, records: 1, slots: 14 } as const;
export const FAULT = { launch: 0, output: 1, atParticle: 2, point: 3, words: 6 } as const;

/** Where each kind of argument begins in a kernel's task. */
export interface Arguments {
  uniforms: number;
  slots: number;
  starts: number;
  /** For each level that it samples: the cells and the plane, then the stride. */
  grids: number;
  samples: number;
  /** Over particles: the words in a plane of the chunk. Then the first place to scatter to, and how many. */
  chunk: number;
  words: number;
  levels: number[];
}

export const GRID_WORDS = 8;

export function argumentsOf({ call, wide, folds, samples = [], points }: KernelPlan): Arguments {
  const levels = [...new Set(samples.map(({ level }) => level))];
  const uniforms = TASK.slots + roundUp(folds.length, 2);
  const slots = uniforms + call.uniforms.length * (wide ? 2 : 1);
  const starts = slots + call.slots.length;
  const grids = roundUp(starts + call.buffers.length, levels.length ? 4 : 1);
  const sampled = grids + GRID_WORDS * levels.length;
  const chunk = sampled + samples.length;
  const words = roundUp(chunk + (points === undefined ? 0 : 3), 4);
  return { uniforms, slots, starts, grids, samples: sampled, chunk, words, levels };
}

/** In the dispatch of a rim. */
export const MOST_BOXES = 6;

/** In vectors: 16 KiB, which every device allows, unless a kernel needs more. */
export const blockLengthFor = ({ kernels }: Plan): number =>
  Math.max(1024, ...kernels.map((kernel) => (BLOCK.words + argumentsOf(kernel).words) / 4 + 2 * MOST_BOXES));
