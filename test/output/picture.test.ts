import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import type { FrameAxis, FrameField } from "../../src/runtime/frames/observer.js";
import { drawPicture } from "../../src/runtime/output/picture/picture.js";
import { field, frame, grid, stretched, type Formula } from "./fixtures.js";

const VIRIDIS = { low: 0x440154, middle: 0x21918c, high: 0xfde725 };
const RED_BLUE = { low: 0x053061, high: 0x67001f };
const [WHITE, GREY, INK, CURVE] = [0xffffff, 0x808080, 0x1a1a1a, 0x2a5d9f];

/** The decoded picture, with the boxes that it has a border around, from left to right. */
async function draw(axes: FrameAxis[], shown: FrameField) {
  const { width, height, channels, data } = decode(await drawPicture(frame(axes, [shown]), shown));
  const pixel = (x: number, y: number) => {
    const at = (Math.floor(y) * width + Math.floor(x)) * channels;
    return (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];
  };
  const inkRun = (x: number, y: number, dx: number, dy: number) => {
    let length = 0;
    while (pixel(x + dx * length, y + dy * length) === INK) length++;
    return length;
  };
  const boxes = [];
  for (let x = 1; x < width; x++) {
    for (let y = 1; y < height; y++) {
      if (pixel(x, y) !== INK || pixel(x, y - 1) === INK || inkRun(x, y, 0, 1) < 50) continue;
      if (inkRun(x, y, 1, 0) < 20) continue;
      // Measured inside the border, because a tick can prolong it.
      let [right, bottom] = [x + 1, y + 1];
      while (pixel(right, y + 3) !== INK) right++;
      while (pixel(x + 3, bottom) !== INK) bottom++;
      const [w, h] = [right - x - 1, bottom - y - 1];
      boxes.push({ width: w, height: h, at: (u: number, v: number) => pixel(x + 1 + u * w, bottom - v * h) });
    }
  }
  return { width, height, boxes, data };
}

const scalar = (axes: FrameAxis[], formula: Formula) => draw(axes, field("f", axes, formula));

it.each([[[8, 4]], [[1400, 700]]])(
  "draws %j cells to scale, with x rightwards and y upwards",
  async (cells) => {
    const { boxes } = await scalar(grid(...cells), (x, y) => (x > 0.75 && y > 0.5 ? 1 : 0));
    const [map, bar] = boxes;
    expect(map.width / map.height).toBe(2);
    expect([map.at(0.76, 0.51), map.at(0.74, 0.9), map.at(0.9, 0.49)]).toEqual([
      VIRIDIS.high,
      VIRIDIS.low,
      VIRIDIS.low,
    ]);
    expect([bar.at(0.5, 0.001), bar.at(0.5, 0.999)]).toEqual([VIRIDIS.low, VIRIDIS.high]);
  },
);

it("gives a wall node half a cell", async () => {
  const axes = grid(4, 4);
  const [map] = (
    await draw(
      axes,
      field("f", axes, (x) => (x === 0 ? 1 : 0), { place: "nodes" }),
    )
  ).boxes;
  expect([map.at(0.12, 0.5), map.at(0.13, 0.5)]).toEqual([VIRIDIS.high, VIRIDIS.low]);
});

it("colours signed values about zero", async () => {
  const [map] = (await scalar(grid(2, 2), (x) => (x < 0.5 ? -3 : 3))).boxes;
  expect([map.at(0.2, 0.5), map.at(0.8, 0.5)]).toEqual([RED_BLUE.low, RED_BLUE.high]);
});

it("puts the geometric mean in the middle of a log scale", async () => {
  const [map] = (await scalar(grid(3, 3), (x) => [1e18, 1.001e21, 1e24][Math.floor(3 * x)])).boxes;
  expect(map.at(0.5, 0.5)).toBe(VIRIDIS.middle);
});

it("shows a constant in one colour, and NaN in grey", async () => {
  const [map, bar] = (await scalar(grid(2, 2), (x) => (x < 0.5 ? NaN : 1e24))).boxes;
  expect([map.at(0.2, 0.5), map.at(0.8, 0.5), bar.at(0.5, 0.1)]).toEqual([
    GREY,
    VIRIDIS.middle,
    VIRIDIS.middle,
  ]);
});

it("slices a 3D field through its three mid-planes, on one scale", async () => {
  const { boxes } = await scalar(grid(8, 6, 4), (x, _, z) => (x < 0.25 && z > 0.75 ? 1 : 0));
  expect(boxes.map(({ width, height }) => `${width}x${height}`)).toEqual([
    "400x300",
    "400x200",
    "300x200",
    "24x300",
  ]);
  expect(boxes.slice(0, 3).map((box) => box.at(0.1, 0.9))).toEqual([VIRIDIS.low, VIRIDIS.high, VIRIDIS.low]);
});

it("points an arrow up for an upward vector", async () => {
  const axes = grid(1, 1);
  const [map] = (await draw(axes, field("V", axes, { y: () => 2 }, { kind: "vector" }))).boxes;
  const besideShaft = (pixelsUp: number) => map.at(0.5 + 1.5 / map.width, 0.5 + pixelsUp / map.height);
  expect(besideShaft(10.5)).toBe(WHITE);
  expect(besideShaft(-10.5)).not.toBe(WHITE);
});

it("draws a 1D field as a curve", async () => {
  const [plot] = (await scalar(grid(5000), (x) => (x < 0.5 ? 0 : 1))).boxes;
  const [low, high] = [0.05 / 1.1, 1.05 / 1.1];
  expect([plot.at(0.25, low), plot.at(0.75, high)]).toEqual([CURVE, CURVE]);
  expect(plot.at(0.25, high)).not.toBe(CURVE);
});

describe("on a stretched axis", () => {
  const squeezed = (axis: FrameAxis): FrameAxis => stretched(axis, (at) => at * at);

  it.each([
    ["centres", 1 / 4, 1 / 2],
    ["nodes", 1 / 8, 1 / 4],
  ] as const)("values at %s fill their own part of a map", async (place, right, top) => {
    const [x, y] = grid(2, 2);
    const axes = [squeezed(x), y];
    const [map] = (
      await draw(
        axes,
        field("f", axes, (x, y) => Number(x < 0.2 && y < 0.3), { place }),
      )
    ).boxes;
    const [inside, outside] = [0.98, 1.02];
    expect(map.at(inside * right, inside * top)).toBe(VIRIDIS.high);
    expect([map.at(outside * right, 0.1), map.at(0.1, outside * top)]).toEqual([VIRIDIS.low, VIRIDIS.low]);
  });

  it("cells that share a pixel count by their widths", async () => {
    const [x, y] = grid(4, 4);
    const pixels = [0, 0.502, 0.6, 1, 640];
    const axes = [stretched(x, (at) => pixels[4 * at] / 640), y];
    const [map] = (await scalar(axes, (x) => Number(640 * x < 0.5))).boxes;
    expect([map.at(0, 0.5), map.at(1.5 / 640, 0.5)]).toEqual([VIRIDIS.middle, VIRIDIS.low]);
  });

  it("a slice goes through the middle of the length, not of the cells", async () => {
    const [x, y, z] = grid(8, 8, 8);
    const { boxes } = await scalar([x, y, squeezed(z)], (_x, _y, z) => Number(z > 0.4 && z < 0.55));
    expect(boxes[0].at(0.5, 0.5)).toBe(VIRIDIS.high);
    expect([0.38, 0.4, 0.55, 0.57].map((up) => boxes[1].at(0.5, up) === VIRIDIS.high)).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  it("an arrow shows the cell that it lies in", async () => {
    const [x, y] = grid(2, 1);
    const axes = [stretched(x, (at) => at ** 3), y];
    const [map] = (await draw(axes, field("V", axes, { y: (x) => Number(x > 0.125) }, { kind: "vector" })))
      .boxes;
    expect(map.at(0.25, 0.5 + 10.5 / map.height)).toBe(WHITE);
  });

  it("a curve keeps every point where the cells are wide", async () => {
    const axes = [stretched(grid(5000)[0], (at) => (at < 0.9991 ? at / 10 : 1 - (1 - at) * 1000))];
    const heights = [0, 1, 0.2, 0.8, 0];
    const [plot] = (
      await draw(
        axes,
        field("f", axes, (x) => heights[Math.round(5 * x) - 1] ?? 0, { place: "nodes" }),
      )
    ).boxes;
    const onCurve = [1, 2, 3].map((i) => plot.at((i + 1) / 5, (heights[i] + 0.05) / 1.1));
    expect(onCurve).toEqual([CURVE, CURVE, CURVE]);
  });
});

it("keeps one even size as the values change", async () => {
  const [first, second] = [await scalar(grid(5, 3), () => 0), await scalar(grid(5, 3), (x) => -3000 * x)];
  expect([first.width, first.height]).toEqual([second.width, second.height]);
  expect([first.width % 2, first.height % 2]).toEqual([0, 0]);
});

it("has a glyph for each Greek letter, not one box for all", async () => {
  const png = (name: string) =>
    drawPicture(
      frame(grid(2), []),
      field(name, grid(2), (x) => x),
    );
  expect(Buffer.compare(await png("η"), await png("ρ"))).not.toBe(0);
});

it.each([NaN, Infinity, 5e-324, 1.7e308])("survives a run that has gone to %d", async (size) => {
  for (const axes of [grid(4), grid(4, 4)]) {
    const blownUp = field("f", axes, (x) => (x < 0.5 ? -size : size), { wide: true });
    expect(decode(await drawPicture(frame(axes, []), blownUp)).width).toBeGreaterThan(600);
  }
});
