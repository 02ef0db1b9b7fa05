/** The earliest launch that stored or folded a value that is not finite, at a point where it counts. */
export interface Fault {
  /** Counted from 0 over the life of the device. */
  launch: number;
  /** Counts through the stores, then the folds, then the scatters. */
  output: number;
  /** For a kernel over particles, the index of one. */
  point: number[];
}
