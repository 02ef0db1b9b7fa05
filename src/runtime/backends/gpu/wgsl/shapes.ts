// How the workgroups of a large kernel cover its box.

/** The most that compatibility mode allows. */
export const WORKGROUP_THREADS = 128;

/** What the tuner may choose. No result depends on it, unless the kernel folds. */
export interface Shape {
  /** Threads along each axis. */
  tile: number[];
  /** Whether it reads neighbours through workgroup memory. */
  staged: boolean;
}

export interface Cover extends Shape {
  /** The points that a thread takes at once along each axis, whose neighbours it then loads only once. */
  march: number[];
  /** A thread that folds takes a run of such steps along this axis. */
  along: number;
  /** Along each axis, workgroups begin on a multiple of this. */
  alignment: number[];
}

export const product = (factors: number[]): number => factors.reduce((a, b) => a * b, 1);

export const vectorOf = (values: number[]): string => `vec3i(${values.join(", ")})`;
