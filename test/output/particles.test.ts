import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import type { FrameAxis, ParticleFrame } from "../../src/runtime/frames/observer.js";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { drawParticles } from "../../src/runtime/output/picture/particles.js";
import { readPvd, readUnitLabels, readVtp } from "../support/vtk.js";
import { field, frame, grid, KYR } from "./fixtures.js";
import { scratchOutput } from "./scratch.js";

type Field = ParticleFrame["fields"][number];

/** Positions are in km, the width of a cell. */
function particles(axes: FrameAxis[], points: number[][], fields: Field[] = [], time = 0): ParticleFrame {
  const positions = axes.map((_, axis) => Float64Array.from(points, (point) => 1000 * point[axis]));
  const ids = Float64Array.from(points, (_, at) => 2 * at + 5);
  return { name: "sand", axes, positions, ids, spacing: 1000, fields, time, step: 0, timeUnit: KYR };
}

function fieldOf(name: string, kind: Field["kind"], values: Record<string, number[]>, unit = ""): Field {
  const components = Object.entries(values).map(([name, list]) => ({
    name,
    values: Float32Array.from(list),
  }));
  return { name, unit, kind, components };
}

const scalar = (name: string, values: number[]): Field => fieldOf(name, "scalar", { "": values });
const visible = (directory: string): string[] =>
  readdirSync(directory)
    .filter((name) => name[0] !== ".")
    .sort();

describe("files", () => {
  it("hold vertices, exact positions in SI, ids, and fields laid out as for a grid", async () => {
    const { output, path } = scratchOutput();
    const fields = [
      { ...scalar("ρ", []), unit: "kg/m^3", components: [{ name: "", values: Float64Array.of(0.1, 0.2) }] },
      fieldOf("v", "vector", { x: [1, 2], y: [3, 4] }, "m/s"),
      fieldOf("stress", "symmetric", { xx: [1, 2], xy: [3, 4], zz: [5, 6] }),
      fieldOf("F", "tensor", { xy: [1, 2], yx: [3, 4] }),
    ];
    const points = [
      [1 + 2 ** -40, 2],
      [3, 0.5],
    ];
    for (const time of [0, 7.5]) await output.saveParticles(particles(grid(4, 4), points, fields, time));

    const series = readPvd(path("model_sand.pvd"));
    expect(series.map(({ time }) => time)).toEqual([0, 7.5]);
    const { arrays, ...rest } = readVtp(series[1].path);
    expect(rest).toEqual({
      points: Float64Array.of(1000 * (1 + 2 ** -40), 2000, 0, 3000, 500, 0),
      vertices: [1, 0, 1, 1],
      time: 7.5,
      spacing: 1000,
    });
    expect(arrays.id.values).toEqual(Float64Array.of(5, 7));
    expect(arrays.ρ.values).toEqual(Float64Array.of(0.1, 0.2));
    expect(arrays.v).toEqual({
      place: "points",
      components: 3,
      unit: "m/s",
      values: Float32Array.of(1, 3, 0, 2, 4, 0),
    });
    expect([...arrays.stress.values.subarray(6)]).toEqual([2, 0, 6, 4, 0, 0]);
    expect([...arrays.F.values.subarray(9)]).toEqual([0, 2, 0, 4, 0, 0, 0, 0, 0]);
    expect(readUnitLabels(series[1].path)).toEqual({ ρ: "kg/m^3", v: "m/s" });
  });

  it("keep many particles in order, and a field called id apart from the ids", async () => {
    const { output, path } = scratchOutput();
    const places = Array.from({ length: 40_000 }, (_, at) => at);
    await output.saveParticles(
      particles(
        grid(40_000),
        places.map((x) => [x]),
        [scalar("id", places)],
      ),
    );
    const { points, vertices, arrays } = readVtp(path("model_sand_0000.vtp"));
    const last = [points.at(-3), vertices.at(-1), arrays.id.values.at(-1), arrays.id_.values.at(-1)];
    expect(last).toEqual([39_999_000, 39_999, 39_999, 80_003]);
  });

  it.each([1, 2, 3])("are written for an empty set in %iD", async (dimension) => {
    const { output, path, directory } = scratchOutput();
    await output.saveParticles(particles(grid(...Array(dimension).fill(4)), [], [scalar("p", [])]));
    expect(readVtp(path("model_sand_0000.vtp")).points).toHaveLength(0);
    expect(visible(directory)).toContain("sand_p_0000.png");
  });

  it("have names apart from the grid's, and go with the next run", async () => {
    const { output, directory } = scratchOutput();
    const axes = grid(2);
    await output.saveParticles(particles(axes, [[1]], [scalar("p", [1])]));
    await output.saveParticles(particles(axes, [[1]]));
    for (const name of ["sand_p", "sand"]) await output.save(frame(axes, [field(name, axes, (x) => x)]));
    expect(output.files.map((file) => basename(file)).sort()).toEqual([
      ...["model.pvd", "model_sand-2.pvd", "model_sand-3.pvd", "model_sand.pvd"],
      ...["sand-2_0000.png", "sand_0000.png", "sand_p-2_0000.png", "sand_p_0000.png"],
    ]);
    expect(visible(directory)).toHaveLength(12);
    new OutputFolder(directory, "model", true).begin();
    expect(visible(directory)).toEqual([]);
  });
});

describe("pictures", () => {
  type Test = (red: number, green: number, blue: number) => boolean;
  const isYellow: Test = (red, green, blue) => red > 100 && green > 100 && blue < 0.3 * green;
  const isPurple: Test = (red, green, blue) => red > 25 && blue > red && green < 0.35 * red;
  const isBlue: Test = (red, _, blue) => blue > red + 50;

  /** The bounds of the pixels that pass each test, left of the colour bar. */
  async function find(shown: ParticleFrame, ...tests: Test[]) {
    const { width, height, channels, data } = decode(await drawParticles(shown, shown.fields[0]));
    const end = shown.fields.length && shown.axes.length > 1 ? width - 165 : width;
    return tests.map((test) => {
      let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
      for (let y = 0; y < height; y++) {
        for (let x = 0, at = y * width * channels; x < end; x++, at += channels) {
          if (!test(data[at], data[at + 1], data[at + 2])) continue;
          [left, right, top, bottom] = [
            Math.min(left, x),
            Math.max(right, x),
            Math.min(top, y),
            Math.max(bottom, y),
          ];
        }
      }
      return {
        x: (left + right) / 2,
        y: (top + bottom) / 2,
        width: right - left + 1,
        height: bottom - top + 1,
      };
    });
  }

  it("of a long flat domain are to scale, with discs as wide as the spacing", async () => {
    const shown = particles(
      grid(80, 12),
      [
        [10, 2],
        [70, 8],
      ],
      [scalar("p", [1, 2])],
    );
    const [low, high] = await find(shown, isPurple, isYellow);
    const kilometre = (high.x - low.x) / 60;
    expect((low.y - high.y) / 6).toBeCloseTo(kilometre, 0);
    for (const size of [high.width, high.height]) expect(Math.abs(size - kilometre)).toBeLessThan(2);
  });

  it("in 1D plot the values, and leave out what is not finite", async () => {
    const [dots] = await find(
      particles(grid(10), [[2], [7], [9], [NaN]], [scalar("p", [0, 1, NaN, 1])]),
      isBlue,
    );
    expect(dots.width / 760).toBeCloseTo(0.5, 1);
    expect(dots.height).toBeGreaterThan(400);
  });

  it("in 3D have z upwards, and near balls hide far ones in any order", async () => {
    const draw = (points: number[][], values: number[]) =>
      find(particles(grid(10, 10, 10), points, [scalar("p", values)]), isPurple, isYellow);
    const [below, above] = await draw(
      [
        [5, 5, 2],
        [5, 5, 8],
      ],
      [1, 2],
    );
    expect(Math.abs(above.x - below.x)).toBeLessThan(4);
    expect(below.y - above.y).toBeGreaterThan(200);

    const [far, near] = [
      [5, 5, 5],
      [5 + 0.484, 5 - 0.775, 5 + 0.407],
    ];
    for (const [hidden, seen] of [await draw([far, near], [1, 2]), await draw([near, far], [2, 1])]) {
      expect(seen.width).toBeGreaterThan(40);
      expect(hidden.width).toBeLessThan(0);
    }
  });

  it("show particles alone, however small", async () => {
    const [dot] = await find({ ...particles(grid(4, 4), [[1, 1]]), spacing: 1e-3 }, isBlue);
    expect(dot.width).toBeGreaterThan(0);
  });
});
