import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import type { Frame, FrameAxis } from "../../src/runtime/frames/observer.js";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { readGridFrame, readPvd, readUnitLabels, readVti, readVtr } from "../support/vtk.js";
import { field, frame, grid, stretched } from "./fixtures.js";
import { scratchOutput } from "./scratch.js";

async function roundTrip(saved: Frame) {
  const { output, path } = scratchOutput();
  await output.save(saved);
  return { ...readVti(path("model_0000.vti")), labels: readUnitLabels(path("model_0000.vti")) };
}

describe("an image file", () => {
  it("holds geometry and time in SI, centres as cell data and nodes as point data", async () => {
    const axes = grid(4, 2);
    axes[1] = { ...axes[1], min: -500, max: 0 };
    const T = field("T", axes, (x, y) => 8 * x + 40 * y, { unit: "K" });
    const psi = field("psi", axes, (x, y) => x / 3 + y, { place: "nodes", wide: true });
    const vti = await roundTrip(frame(axes, [T, psi], 1.5e13));

    expect(vti).toMatchObject({ dimensions: [5, 3, 1], origin: [0, -500, 0], time: 1.5e13 });
    expect(vti.spacing.slice(0, 2)).toEqual([1000, 250]);
    expect(vti.arrays).toEqual({
      T: {
        place: "cells",
        components: 1,
        unit: "K",
        values: Float32Array.of(11, 13, 15, 17, 31, 33, 35, 37),
      },
      psi: { place: "points", components: 1, unit: "", values: psi.components[0].values },
    });
    expect(vti.labels).toEqual({ T: "K" });
  });

  it.each([
    ["vector", { x: 1, y: 2 }, [1, 2, 0]],
    ["symmetric", { xx: 1, xy: 2, xz: 3, yy: 4, yz: 5, zz: 6 }, [1, 4, 6, 2, 5, 3]],
    ["tensor", { xx: 1, xy: 2, yx: 3, yy: 4 }, [1, 2, 0, 3, 4, 0, 0, 0, 0]],
    ["vector", {}, [0, 0, 0]],
  ] as const)("orders and pads a %s with components %j", async (kind, values, tuple) => {
    const formulas = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, () => value]));
    const vti = await roundTrip(frame(grid(2), [field("A", grid(2), formulas, { kind })]));
    expect(vti.dimensions).toEqual([3, 1, 1]);
    expect([...vti.arrays.A.values]).toEqual([...tuple, ...tuple]);
  });

  it("keeps every value of a 3D vector that takes several blocks to write", async () => {
    const axes = grid(31, 29, 23);
    const V = field("V", axes, { x: (x, y, z) => x + y * z, z: (x, y, z) => z - x * y }, { kind: "vector" });
    const { values } = (await roundTrip(frame(axes, [V]))).arrays.V;
    const component = (slot: number) => values.filter((_, i) => i % 3 === slot);
    expect(component(0)).toEqual(V.components[0].values);
    expect(component(1).every((value) => value === 0)).toBe(true);
    expect(component(2)).toEqual(V.components[1].values);
  });

  it("keeps Greek and markup in names and units as text", async () => {
    const name = 'η<"&">';
    const vti = await roundTrip(frame(grid(2), [field(name, grid(2), () => 1, { unit: "µΩ m" })]));
    expect(vti.arrays[name].unit).toBe("µΩ m");
    expect(vti.labels).toEqual({ [name]: "µΩ m" });
  });
});

describe("a rectilinear file", () => {
  const [x, y, z] = grid(2, 4, 1);
  const squeezed = (axis: FrameAxis): FrameAxis => stretched(axis, (at) => at * at);

  it.each([
    ["1D", [squeezed(x)], [[0, 500, 2000], [0], [0]]],
    ["2D", [{ ...x, min: -1e-3 }, squeezed(y)], [[-1e-3, 999.9995, 2000], [0, 250, 1000, 2250, 4000], [0]]],
    [
      "3D",
      [squeezed(x), y, z],
      [
        [0, 500, 2000],
        [0, 1000, 2000, 3000, 4000],
        [0, 1000],
      ],
    ],
  ])("holds the nodes of every axis in %s, and the values as an image does", async (_, axes, nodes) => {
    const T = field("T<&>", axes, (x, y) => x + 10 * y, { unit: "K" });
    const V = field("x", axes, { y: (x, y, z) => x - y * z }, { kind: "vector", place: "nodes", wide: true });
    const { output, path } = scratchOutput();
    await output.save(frame(axes, [T, V], 7));

    expect(readPvd(path("model.pvd"))).toEqual([{ time: 7, path: path("model_0000.vtr") }]);
    const { coordinates, time, arrays } = readVtr(path("model_0000.vtr"));
    expect(coordinates).toEqual(nodes.map((positions) => Float64Array.from(positions)));
    expect(time).toBe(7);
    expect(arrays[T.name]).toEqual({
      place: "cells",
      components: 1,
      unit: "K",
      values: T.components[0].values,
    });
    expect(arrays.x.place).toBe("points");
    expect(arrays.x.values.filter((_, i) => i % 3 === 1)).toEqual(V.components[0].values);
    expect(readUnitLabels(path("model_0000.vtr"))).toEqual({ [T.name]: "K" });
  });

  it("is cleared away by the next run", async () => {
    const { output, path, directory } = scratchOutput();
    await output.save(frame([squeezed(x)], []));
    expect(readGridFrame(path("model_0000.vtr")).dimensions).toEqual([3, 1, 1]);
    new OutputFolder(directory, "model", true).begin();
    expect(readdirSync(directory)).toEqual([".geoc-files"]);
  });
});

describe("a series", () => {
  const saveOf = (names: string[], time: number) =>
    frame(
      grid(2),
      names.map((name) => field(name, grid(2), () => time)),
      time,
    );

  it("is complete after every frame, without a close", async () => {
    const { output, path } = scratchOutput("Tom & Ζωή's");
    for (const [i, time] of [0, 2.5, 1e15].entries()) {
      await output.save(saveOf(["T"], time));
      const entries = readPvd(path("Tom & Ζωή's.pvd"));
      expect(entries).toHaveLength(i + 1);
      expect(entries[i]).toEqual({ time, path: path(`Tom & Ζωή's_000${i}.vti`) });
      expect(readVti(entries[i].path).arrays.T.values[0]).toBe(Math.fround(time));
    }
  });

  it("counts frames when time does not always advance", async () => {
    const { output, path } = scratchOutput();
    for (const time of [5, 7, 7]) await output.save(saveOf(["T"], time));
    expect(readPvd(path("model.pvd")).map(({ time }) => time)).toEqual([0, 1, 2]);
  });

  it("is one for each set of fields, in whatever order they come", async () => {
    const { output, path } = scratchOutput();
    for (const [time, names] of [["T"], ["V", "P"], ["P", "V"], ["V_P"], ["T", "T"]].entries()) {
      await output.save(saveOf(names, time));
    }
    const times = (name: string) => readPvd(path(name)).map(({ time }) => time);
    expect(["model.pvd", "model_V_P.pvd", "model_V_P-2.pvd"].map(times)).toEqual([[0, 4], [1, 2], [3]]);
  });
});
