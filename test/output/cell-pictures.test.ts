import { rgb } from "d3-color";
import { interpolateViridis } from "d3-scale-chromatic";
import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import type { CellFrame } from "../../src/runtime/frames/observer.js";
import { drawCells } from "../../src/runtime/output/picture/cells.js";
import { cellFrame, type Mapping } from "./fixtures.js";

const VIRIDIS = Array.from({ length: 256 }, (_, level) => rgb(interpolateViridis(level / 255)));
const ring: Mapping = (turn, r) => [Math.cos, Math.sin].map((wave) => (1 + r) * wave(2 * Math.PI * turn));
const box: Mapping = (x, y, z) => [x, y, z];

/** The part of a picture, left of any colour bar, that bounds all that is not white, grey or black. */
async function coloured(frame: CellFrame) {
  const { width, height, channels, data } = decode(await drawCells(frame, frame.fields[0]));
  const pixel = (x: number, y: number) =>
    data.subarray((y * width + x) * channels, (y * width + x) * channels + 3);
  let [left, right, top, bottom] = [width, 0, height, 0];
  for (let y = 0; y < height; y++) {
    for (
      let x = 0, at = y * width * channels;
      x < width - (frame.axes.length > 1 ? 165 : 0);
      x++, at += channels
    ) {
      if (Math.abs(data[at] - data[at + 2]) + Math.abs(data[at + 1] - data[at + 2]) < 40) continue;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  /** At fractions of that part, from its bottom left. */
  const colour = (x: number, y: number): number[] => [
    ...pixel(Math.floor(left + x * (right - left)), Math.floor(bottom - y * (bottom - top))),
  ];
  /** How far up the colour bar the colour lies. */
  const level = (x: number, y: number): number => {
    const [red, green, blue] = colour(x, y);
    const distances = VIRIDIS.map(({ r, g, b }) => Math.hypot(r - red, g - green, b - blue));
    return distances.indexOf(Math.min(...distances)) / 255;
  };
  return { aspect: (right - left) / (bottom - top), colour, level };
}

describe("pictures of cells", () => {
  it("follow curved cells, to scale, and leave the outside blank", async () => {
    const { aspect, colour, level } = await coloured(
      cellFrame([6, 1], 3, ring, { r: ([x, y]) => Math.hypot(x, y) }),
    );
    expect(aspect).toBeCloseTo(1, 1);
    for (let angle = 0.1; angle < 6.3; angle += 0.3) {
      const at = (radius: number) =>
        [0.5 + (radius * Math.cos(angle)) / 4, 0.5 + (radius * Math.sin(angle)) / 4] as const;
      for (const radius of [1.03, 1.5, 1.97])
        expect(Math.abs(level(...at(radius)) - (radius - 1))).toBeLessThan(0.02);
      expect(colour(...at(0.97))).toEqual([255, 255, 255]);
    }
    expect(colour(0.1, 0.1)).toEqual([255, 255, 255]);
  });

  it("show a peak between lattice points, a jump, and a cell that is not finite", async () => {
    const u = ([x]: number[], cell: number): number => [1 - (x - 0.25) ** 2 / 0.5625, 0.5, NaN][cell];
    const { level, colour } = await coloured(cellFrame([1, 3], 2, (x, y) => [1 - x, y / 4], { u }));
    for (const x of [0.05, 0.25, 0.6, 0.9]) {
      expect(Math.abs(level(x, 0.47) - u([x], 0))).toBeLessThan(0.01);
      expect(Math.abs(level(x, 0.53) - 0.5)).toBeLessThan(0.01);
    }
    expect(colour(0.5, 1.25)).toEqual([128, 128, 128]);
  });

  it("draw a Gaussian linear, though cells repeat its points with small jumps", async () => {
    const bell = ([x]: number[], cell: number): number => Math.exp(-12 * x * x) * (1 + 1e-6 * cell);
    const { level } = await coloured(cellFrame([16, 1], 1, (x, y) => [x, y / 10], { bell }));
    expect(Math.abs(level(0.25, 0.5) - Math.exp(-0.75))).toBeLessThan(0.01);
  });

  it.each([0, 1])("lay arrows along a vector that points along axis %i", async (axis) => {
    const v = [0, 1].map((along) => () => Number(along === axis));
    const { colour } = await coloured(cellFrame([1, 1], 1, (x, y) => [x, y / 10], { v }));
    // The picture is 1200 by 120 pixels, with an arrow in the middle of each square of 40.
    const isWhite = (dx: number, dy: number): boolean =>
      [-2, -1, 0, 1, 2].some(
        (shift) => colour((620 + dx + (dy && shift)) / 1200, (60 + dy + (dx && shift)) / 120)[0] > 200,
      );
    expect([isWhite(12, 0), isWhite(0, 12)]).toEqual([axis === 0, axis === 1]);
  });

  it("in 1D draw the polynomial, whichever way the map runs", async () => {
    const { colour } = await coloured(cellFrame([1], 2, (x) => [1 - x], { u: ([x]) => x * x }));
    for (const x of [0.25, 0.75]) {
      const [red, , blue] = colour(0.002 + 0.996 * x, 0.003 + 0.994 * x * x);
      expect(blue - red).toBeGreaterThan(50);
    }
  });

  it.each([1, -1])("in 3D cut away the nearest eighth, from a map of sign %i", async (sign) => {
    const mirrored: Mapping = (x, y, z) => box(sign * (x - 0.5), y - 0.5, z - 0.5);
    const bump = (at: number[]): number => at.reduce((product, x) => product * (1 - 4 * x * x), 1);
    const { level } = await coloured(cellFrame([2, 2, 2], 2, mirrored, { bump }));
    expect(level(0.5, 0.505)).toBeGreaterThan(0.9);
    for (const x of [0.1, 0.9]) expect(level(x, 0.4)).toBeLessThan(0.05);
  });
});
