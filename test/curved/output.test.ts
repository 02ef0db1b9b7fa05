import { expect, test } from "vitest";
import { asCells } from "../../src/runtime/output/picture/flatten.js";
import { mapOf } from "../../src/runtime/output/picture/globe.js";
import { rankSpaces, runOn } from "../mpi/ranks.js";
import { runModel, startModel } from "../support/model.js";
import { readVtp, readVtu } from "../support/vtk.js";

const space = rankSpaces();

const GLOBE = `use coordinates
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

test("a shell is saved as a globe, with Cartesian vectors, from one rank or two", async () => {
  const folder = space({ "globe.geo": GLOBE });
  const [one, two] = await Promise.all(
    [1, 2].map((ranks) => runOn(folder, ranks, "globe.geo", "--backend", "js")),
  );
  expect(two.reports).toEqual(one.reports);
  expect(folder.read("on-2/T_0000.png")).toBe(folder.read("on-1/T_0000.png"));

  for (const [path, layers] of [
    ["on-1/globe_0000.vtu", 4],
    ["on-2/globe_0000.rank_1.vtu", 2],
  ] as const) {
    const { points, cells, arrays } = readVtu(folder.path(path));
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
  const { points, arrays } = readVtp(folder.path("on-1/globe_dust_0000.vtp"));
  expect(arrays.height.values.length).toBeGreaterThan(100);
  arrays.height.values.forEach((z, index) => expect(points[3 * index + 2]).toBeCloseTo(z, 1));
});

test.each([
  ["axisymmetric", "r: 1 [km] .. 2 [km], z: 0 .. 1 [km]", ["r", "z"]],
  ["polar", "phi: 0 .. 1, r: 1 .. 2", ["x", "y"]],
])("%s: the picture names the axes that it is drawn along", async (system, axes, names) => {
  const frames = [];
  const text = `use coordinates\ngrid { ${axes}, cells: 4, curved: coordinates.${system} }\nfield T\nsave T`;
  await runModel(text, { observer: { save: (frame) => void frames.push(frame) } });
  expect(asCells(frames[0]).axes.map(({ name }) => name)).toEqual(names);
});

test("the map of a shell has each value at its longitude and latitude, and vectors by the compass", async () => {
  const frames = [];
  const model = await startModel(GLOBE, { observer: { save: (frame) => void frames.push(frame) } });
  await model.run();
  model.dispose();
  const { map, cut } = mapOf(frames[0]);
  expect(cut.position).toBeCloseTo(1625, 6);
  const [columns, rows] = map.axes.map(({ cells }) => cells);
  const [[T], [east, north]] = map.fields.map(({ components }) => components.map(({ values }) => values));
  // In double precision, the colours would show a uniform field's rounding.
  expect(T).toBeInstanceOf(Float32Array);
  let [scalar, vector] = [0, 0];
  for (let at = 0; at < columns * rows; at++) {
    const lon = 2 * Math.PI * (((at % columns) + 0.5) / columns - 0.5);
    const lat = Math.PI * ((Math.floor(at / columns) + 0.5) / rows - 0.5);
    const exact = Math.cos(lat) * (Math.cos(lon) + 2 * Math.sin(lon)) + 3 * Math.sin(lat);
    scalar = Math.max(scalar, Math.abs(T[at] / 1625 - exact) / Math.sqrt(14));
    vector = Math.max(
      vector,
      Math.hypot(east[at] / 1625 + Math.sin(lat) * Math.cos(lon), north[at] / 1625 - Math.sin(lon)),
    );
  }
  // No point is farther from a centre than half a cell's diagonal.
  for (const error of [scalar, vector]) expect(error).toBeLessThan(Math.PI / 16 / Math.SQRT2 + 0.01);
});
