// A shell whose saved values are known at every place.
import { expect } from "vitest";
import { readVtu } from "./vtk.js";

export const GLOBE = `use coordinates
  grid { r: 1 [km] .. 2 [km], cells: (24, 8, 4), curved: coordinates.yin_yang }
  field T = x + 2 * y + 3 * z
  field V: vector at faces = coordinates.rotation((1, 0, 0))
  particles dust where z > 1 [km] { per_cell: 1 }
  field height at dust = z
  report steepest = max(grad(T).x)
  save T, V, height`;

const pointOf = (points, index: number): number[] => [...points.subarray(3 * index, 3 * index + 3)];
const mean = (points: number[][]): number[] =>
  [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

/** Expects a file of GLOBE to hold these layers of both patches, in their true shape and with Cartesian vectors. */
export function expectGlobe(path: string, layers: number): void {
  const { points, cells, arrays } = readVtu(path);
  expect(cells.length).toBe(2 * 24 * 8 * layers);
  let [scalar, vector, volume] = [0, 0, Infinity];
  for (const [index, cell] of cells.entries()) {
    const corners = cell.points.map((point) => pointOf(points, point));
    const [x, y, z] = mean(corners);
    scalar = Math.max(scalar, Math.abs(arrays.T.values[index] - (x + 2 * y + 3 * z)));
    const [u, v, w] = pointOf(arrays.V.values, index);
    vector = Math.max(vector, Math.hypot(u, v + z, w - y));
    const [a, b, c] = [1, 3, 4].map((corner) => corners[corner].map((at, axis) => at - corners[0][axis]));
    const triple = a.map(
      (part, k) => part * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]),
    );
    volume = Math.min(volume, triple[0] + triple[1] + triple[2]);
  }
  // The mean of a cell's corners lies up to 1% inside the sphere through its centre.
  expect(scalar).toBeLessThan(0.01 * Math.sqrt(14) * 2000);
  expect(vector).toBeLessThan(0.01 * 2000);
  expect(volume).toBeGreaterThan(0);
}
