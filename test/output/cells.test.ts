import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { describe, expect, it } from "vitest";
import type { SavedField } from "../../src/contract/definition.js";
import { Scales } from "../../src/contract/scales.js";
import type { Device } from "../../src/runtime/backends/backend.js";
import type { CellFrame, Frame, Observer } from "../../src/runtime/frames/observer.js";
import { withCells } from "../../src/runtime/mesh/grid.js";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { writeVtu } from "../../src/runtime/output/vtu.js";
import { Run, type Definition } from "../../src/runtime/run/run.js";
import type { Values } from "../../src/runtime/support/arrays.js";
import { readPvd, readUnitLabels, readVtu } from "../support/vtk.js";
import { cellFrame, field, frame, grid, KM, KYR, type Mapping } from "./fixtures.js";
import { scratchOutput } from "./scratch.js";

describe("a run", () => {
  const length = { dimensions: [0, 1, 0, 0, 0, 0], unit: KM };
  const depth: SavedField = { name: "d", kind: "scalar", location: 0, components: [""], measure: length };

  /** Two cells along x, which meet at 1 m of 4, and one along y. The kernels count in units of 4 m. */
  function start(observer: Observer) {
    const axes = [
      withCells({ min: 0, max: 4, cells: 2, leastCells: 1, stretch: (even) => even ** 2 }, 2),
      withCells({ min: 10, max: 12, cells: 1, leastCells: 1 }, 1),
    ];
    const plan = { periodic: [false, false], buffers: [{}], slots: 0, kernels: [] };
    const time = { dimensions: [0, 0, 1, 0, 0, 0], unit: KYR };
    const definition = { grid: { measure: length }, time, kernels: { plan }, pointSets: [], slots: [] };
    let held: Values;
    const device = { finish: async () => ({ slots: new Float64Array() }), read: async () => held };
    const scales = new Scales([{ value: 4, dimensions: length.dimensions, stored: true }]);
    const run = new Run(
      definition as unknown as Definition<object>,
      [axes],
      scales,
      device as unknown as Device,
      undefined,
      observer,
    );
    /** The nth fetch gives n in the first cell, and 100 + n in the second. */
    const fetch = async (count: number): Promise<void> => {
      for (let n = 0; n < count; n++) {
        held = Float32Array.of(n, 100 + n);
        await run.saving.fetch(0, 0);
      }
    };
    return { run, fetch };
  }
  const fetches = (first: number, factor: number): number[] =>
    [0, 1, 2, 3, 100, 101, 102, 103].map((n) => factor * (first + n));

  it("sorts the fetches into positions in SI, and components in their own unit", async () => {
    const frames: CellFrame[] = [];
    const { run, fetch } = start({ saveCells: (saved) => void frames.push(saved) });
    await fetch(20);
    await run.saving.cells(1, true, [{ ...depth, kind: "vector", components: ["x", "y"] }, depth]);
    const [{ positions, fields }] = frames;
    expect(positions).toEqual([0, 4].map((first) => Float64Array.from(fetches(first, 4))));
    expect(fields.flatMap(({ components }) => components.map(({ values }) => values))).toEqual(
      [8, 12, 16].map((first) => Float32Array.from(fetches(first, 0.004))),
    );
  });

  it("places the lattice on stretched axes if there is no map", async () => {
    const frames: CellFrame[] = [];
    const { run, fetch } = start({ saveCells: (saved) => void frames.push(saved) });
    await fetch(9);
    await run.saving.cells(2, false, [depth]);
    const [x, y] = frames[0].positions.map((values) => values.join(" "));
    expect(x).toBe("0 0.5 1 0 0.5 1 0 0.5 1 1 2.5 4 1 2.5 4 1 2.5 4");
    expect(y).toBe("10 10 10 11 11 11 12 12 12 10 10 10 11 11 11 12 12 12");
  });

  it.each(["save", "saveCells"])(
    "keeps the two kinds apart for an observer with only `%s`",
    async (method) => {
      const last: number[] = [];
      const { run, fetch } = start({
        [method]: ({ fields }: Frame | CellFrame) => void last.push(fields[0].components[0].values.at(-1)!),
      });
      for (let round = 0; round < 2; round++) {
        await fetch(4);
        await run.saving.cells(1, false, [depth]);
        await fetch(1);
        await run.saving.grid([depth]);
      }
      expect(last).toEqual(Array(2).fill(Math.fround(method === "save" ? 0.4 : 0.412)));
    },
  );

  it("refuses an order or a count of fetches that cannot be right", async () => {
    const { run, fetch } = start({ saveCells() {} });
    await fetch(4);
    await expect(run.saving.cells(1, true, [depth])).rejects.toThrow("takes 12 fetches, not 4");
    await expect(run.saving.cells(0, false, [depth])).rejects.toThrow("order 0");
  });
});

describe("files", () => {
  function written(saved: CellFrame) {
    const path = scratchOutput().path("cells.vtu");
    writeVtu(path, saved);
    const file = readVtu(path);
    return { ...file, at: (point: number) => [...file.points.subarray(3 * point, 3 * point + 3)] };
  }

  // The lattice indices of each point, from VTK's `PointIndexFromIJK` and `NodeNumberingMappingFromVTK8To9`.
  it.each([
    [1, 1, 3, "0 1"],
    [2, 1, 9, "00 10 11 01"],
    [3, 1, 12, "000 100 110 010 001 101 111 011"],
    [1, 3, 68, "0 3 1 2"],
    [2, 3, 70, "00 30 33 03 10 20 31 32 13 23 01 02 11 21 12 22"],
    [
      3,
      3,
      72,
      "000 300 330 030 003 303 333 033 " +
        "100 200 310 320 130 230 010 020 103 203 313 323 133 233 013 023 001 002 301 302 031 032 331 332 " +
        "011 021 012 022 311 321 312 322 101 201 102 202 131 231 132 232 110 210 120 220 113 213 123 223 " +
        "111 211 121 221 112 212 122 222",
    ],
  ])("list the points of a %iD cell of order %i as VTK does", (dimension, order, type, expected) => {
    const indices: Mapping = (...fractions) => fractions.map((fraction) => (fraction * order) / 1000);
    const { version, cells, at } = written(cellFrame(Array(dimension).fill(1), order, indices, {}));
    const listed = cells[0].points.map((point) => at(point).slice(0, dimension).map(Math.round).join(""));
    expect([version, cells[0].type, listed.join(" ")]).toEqual(["1.0", type, expected]);
  });

  it.each([1, -1])("have right-handed cells that keep their values, from a map of sign %i", (sign) => {
    const shell: Mapping = (r, turn, z) => [
      (1 + r) * Math.cos(6 * turn),
      (1 + r) * Math.sin(6 * turn),
      sign * z,
    ];
    const { cells, at, arrays } = written(cellFrame([2, 8, 2], 2, shell, { u: ([x], cell) => x + cell }));
    expect(cells).toHaveLength(32);
    for (const [cell, { points }] of cells.entries()) {
      const [a, b, c] = [1, 3, 4].map((corner) => at(points[corner]).map((end, i) => end - at(points[0])[i]));
      const volume = [0, 1, 2].reduce(
        (sum, i) => sum + a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]),
        0,
      );
      expect(volume).toBeGreaterThan(0);
      expect(new Set(points).size).toBe(27);
      for (const point of points) expect(arrays.u.values[point]).toBeCloseTo(at(point)[0] / 1000 + cell, 12);
    }
  });

  it("make a series with times and units, and keep names as text", async () => {
    const { output, path } = scratchOutput();
    const name = '<v & "w">';
    for (const time of [0, 7.5]) {
      const saved = cellFrame([1], 1, (x) => [x], { [name]: [([x]) => 2 + x] }, time);
      await output.saveCells({ ...saved, fields: [{ ...saved.fields[0], unit: "m/s" }] });
    }
    const series = readPvd(path("model.pvd"));
    expect(series.map(({ time }) => time)).toEqual([0, 7.5]);
    const { time, arrays } = readVtu(series[1].path);
    expect(time).toBe(7.5);
    expect(Object.values(arrays)).toMatchObject([
      { place: "points", values: Float64Array.of(2, 0, 0, 3, 0, 0) },
    ]);
    expect(readUnitLabels(series[1].path)).toEqual({ [name]: "m/s" });
  });

  it("stay apart from the grid's frames, and go with the next run", async () => {
    const { output, directory, path } = scratchOutput();
    await output.saveCells(cellFrame([2], 2, (x) => [x], { T: ([x]) => x }));
    await output.save(frame(grid(2), [field("T", grid(2), (x) => x)]));
    expect(output.files.map((file) => basename(file)).sort()).toEqual([
      "T-2_0000.png",
      "T_0000.png",
      "model.pvd",
      "model_T.pvd",
    ]);
    const frames = ["model.pvd", "model_T.pvd"].flatMap((index) => readPvd(path(index)));
    expect(frames.map((entry) => basename(entry.path))).toEqual(["model_0000.vtu", "model_T_0000.vti"]);
    new OutputFolder(directory, "model", true).begin();
    expect(readdirSync(directory)).toEqual([".geoc-files"]);
  });
});
