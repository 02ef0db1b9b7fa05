// From the values that a model stores to those that a picture shows.
import { largestIn, scaleInPlace } from "../../runtime/frames/frames.js";
import type { Field } from "../../runtime/run/field-access.js";
import type { Term } from "../payload.js";

/** The result goes cell by cell, and through the points of the recipe within each. */
export function combine(
  recipe: Term[][],
  parts: Map<string, Field>,
  [nx, ny = 1, nz = 1]: number[],
): Float64Array {
  const result = new Float64Array(nx * ny * nz * recipe.length);
  for (const [point, terms] of recipe.entries()) {
    for (const { part, offset, weight } of terms) {
      const { values, shape } = parts.get(part)!;
      const [[sx, sy = 1, sz = 1], [ox, oy = 0, oz = 0]] = [shape, offset];
      // Only on a periodic axis does an index pass the end.
      for (let k = 0, at = point; k < nz; k++) {
        for (let j = 0; j < ny; j++) {
          const row = (((k + oz) % sz) * sy + ((j + oy) % sy)) * sx;
          for (let i = 0; i < nx; i++, at += recipe.length)
            result[at] += weight * values[row + ((i + ox) % sx)];
        }
      }
    }
  }
  return result;
}

/** Single precision stays single where it fits, so that its round-off is not mistaken for a pattern. */
export function inUnit(inSI: Float64Array, factor: number, wide: boolean): Float32Array | Float64Array {
  const values = scaleInPlace(inSI, 1 / factor);
  const largest = largestIn(values);
  return wide || largest > 1e38 || largest < 1e-30 ? values : new Float32Array(values);
}
