// Dense arrays over the grid.

export type Values = Float32Array | Float64Array;

/** Which storage of a buffer, and in which form. */
export interface Access {
  level?: number;
  /** Only for wide values on a device that `keepsPairs`: singles, with a high and then a low part for each point. */
  pairs?: boolean;
  /** Only for a `write` to particles: the index of the first. */
  first?: number;
  /** Only for a quadtree under MPI, whose ranks own other points of each location. */
  location?: number;
}

export const pointsIn = (shape: number[]): number => shape.reduce((product, points) => product * points, 1);

/** A view of the same memory. */
export const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
