// Where the points of a run's grid lie, in storage and in space.

export interface Places {
  /** The position of the first point, and the distance between points. Both are empty for particles. */
  origin: number[];
  spacing: number[];
  /**
   * On a grid with a stretched axis, where `spacing` is a mean: the positions of the points along each axis. On a quadtree,
   * whose points form one list as particles do: the x of each, and the y.
   */
  positions?: Float64Array[];
}

/** Lengths are in SI. */
export interface Layout {
  /** The number of points along each axis of the storage. */
  shapeOf(location: number): number[];
  /** The same with any spare room, which follows the last point and repeats the first. */
  roomOf(location: number, level: number): number[];
  /** In the coordinates that the model sees. */
  placesOf(location: number): Places;
  /** The Cartesian position of what a kernel holds at these indices, and the indices if a model can know them. */
  locate(stored: number[], location: number, level: number): { position: number[]; index?: number[] };
}
