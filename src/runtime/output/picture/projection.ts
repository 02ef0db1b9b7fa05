// Where points of the domain fall in a picture.

import type { SpooledParticles } from "../../frames/frames.js";
import { Derived, type Series } from "../../frames/series.js";

/** From SI to pixels of a box: rightwards, downwards and towards the viewer. */
export interface Projection {
  /** Pixels to the unit of length. */
  scale: number;
  /** Each is `start` plus the dot product of `along` with the distance from the domain's low corner. */
  rows: { start: number; along: number[] }[];
}

export function projected(
  { axes, positions }: Pick<SpooledParticles, "axes" | "positions">,
  row: Projection["rows"][number],
): Series<Float32Array> {
  return new Derived(Float32Array, positions[0].length, (pixels, start, end) => {
    pixels.fill(row.start);
    for (const [axis, along] of positions.entries()) {
      const [values, { min }, scale] = [along.subarray(start, end), axes[axis], row.along[axis]];
      for (let i = 0; i < pixels.length; i++) pixels[i] += scale * (values[i] - min);
    }
  });
}
