// What the compiler tells the runtime about kernels that run on one rank's window of the grid.
import type { Depth } from "./halo-planner.js";

/**
 * A fact about a rank's part of a level, in the indices of the whole grid. `origin` is the first point of its window,
 * `first` and `last` are its own points, and the period that starts at `base` has those in its middle.
 */
export interface WindowMeasure {
  measure: "origin" | "cells" | "first" | "last" | "base";
  axis: number;
  /** Counted from the kernel's. */
  level: number;
}

/** Points that a kernel samples or scatters to, on one level. It has a `reach` or a `probe`. */
export interface Touch {
  level: number;
  /** Those that it samples. */
  buffers: number[];
  scatters: boolean;
  /** How far they lie from a particle's cell, along each axis. */
  reach?: number[];
  /** A kernel that takes the same uniforms, and folds how far they lie from the rank's own points. */
  probe?: number;
  /** The uniforms that settle the probe's result. Absent if it reads storage. */
  settledBy?: number[];
}

export interface SplitKernel {
  /** These follow its uniforms. A kernel over the grid then takes its `clip`. */
  measures: WindowMeasure[];
  /** A box's depths count the points beyond a rank's own: below and then above, for each axis in turn. */
  loads: { buffer: number; reach: Depth }[];
  /** In an order in which each probe reads only what the touches before it have fetched. */
  touches: Touch[];
  readsSlots: boolean;
  /** It may leave some of what it writes as it was. */
  isPartial: boolean;
  movesParticles: boolean;
}

export interface SplitSet {
  cell: number[];
  alive: number | undefined;
  /** A kernel that folds how far the cells of the particles lie from the rank's own. Absent if they never move. */
  stray: number | undefined;
}

export interface SplitPlan {
  kernels: SplitKernel[];
  sets: SplitSet[];
  /** Along each axis, the points at the end of a window that kernels take for a side of the grid. */
  edge: number[];
  /** The axes along which something samples points that have nothing to do with its own place. */
  isFar: boolean[];
}
