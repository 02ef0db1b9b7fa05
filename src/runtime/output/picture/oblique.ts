// A 3D domain seen from the front, the right and above, without perspective, with rulers on three edges.

import type { FrameAxis } from "../../frames/observer.js";
import { verticalRuler, widestTick } from "./axes.js";
import { drawText, INK, LABEL_SIZE, textWidth, TICK_SIZE, type Context, type Size } from "./canvas.js";
import { layOutColourBar, LEAST_BAR_HEIGHT } from "./colour-bar.js";
import { colouringFor, type Colouring } from "./colours.js";
import { MARGIN, startPage, TITLE_HEIGHT, type Figure } from "./figure.js";
import type { Projection } from "./projection.js";
import type { Box } from "./surface.js";

type Point = [x: number, y: number];

const [AZIMUTH, ELEVATION] = [32, 24].map((degrees) => (degrees * Math.PI) / 180);
const VIEW = [
  [Math.cos(AZIMUTH), Math.sin(AZIMUTH), 0],
  [Math.sin(AZIMUTH) * Math.sin(ELEVATION), -Math.cos(AZIMUTH) * Math.sin(ELEVATION), -Math.cos(ELEVATION)],
  [Math.sin(AZIMUTH) * Math.cos(ELEVATION), -Math.cos(AZIMUTH) * Math.cos(ELEVATION), Math.sin(ELEVATION)],
];
export const TOWARDS_VIEWER = VIEW[2];
const LARGEST = { width: 920, height: 640 };
/** Lets balls at the walls show whole. */
const PADDING = 12;
const TICK_LENGTH = 7;
const GAP = 10;

/** A corner has a bit for each axis along which it is at the high end. */
const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7];
const FAR_FACES = [
  { corners: [0, 1, 3, 2], colour: "#ececec" },
  { corners: [0, 2, 6, 4], colour: "#f3f3f3" },
  { corners: [2, 3, 7, 6], colour: "#f9f9f9" },
];
const NEAREST = 5;
/** For each axis: the corner that its ruler starts from, and the way that its ticks point. */
const RULERS: { from: number; outwards: Point }[] = [
  { from: 0, outwards: [-0.6, 0.8] },
  { from: 1, outwards: [0.89, 0.45] },
  { from: 0, outwards: [-1, 0] },
];

export function drawOblique(
  figure: Figure,
  paint: (context: Context, box: Box, projection: Projection, colouring: Colouring) => void,
  largest: Size = LARGEST,
): Context {
  const { axes } = figure.frame;
  const { projection, corners, width, height } = fit(axes, largest);
  const labels = axes.flatMap((axis, index) => layOutRuler(axis, index, corners));
  const reach = (side: (label: Label) => number, least: number): number =>
    Math.ceil(Math.max(least, ...labels.map(side)));
  const left = MARGIN + reach(({ at, half }) => half[0] - at[0], 0);
  const right = left + reach(({ at, half }) => at[0] + half[0], width);
  const tallest = reach(({ at, half }) => at[1] + half[1], Math.max(height, LEAST_BAR_HEIGHT + 2 * PADDING));
  const box = { left, top: TITLE_HEIGHT, width, height };

  const colouring = colouringFor(figure.scale);
  const barHeight = Math.max(LEAST_BAR_HEIGHT, height - 2 * PADDING);
  const bar = layOutColourBar(figure, colouring, {
    left: right + 2 * GAP,
    top: box.top + PADDING,
    height: barHeight,
  });
  const context = startPage(figure, {
    width: bar.right + MARGIN,
    height: box.top + tallest + MARGIN,
    plotsLeft: left,
    plotsRight: left + width,
  });
  const trace = (points: Point[], colour: string): void => {
    context.beginPath();
    for (const [x, y] of points) context.lineTo(box.left + x, box.top + y);
    context.strokeStyle = colour;
    context.lineWidth = 1;
    context.stroke();
  };

  for (const face of FAR_FACES) {
    trace(
      [...face.corners, face.corners[0]].map((corner) => corners[corner]),
      "#777",
    );
    context.fillStyle = face.colour;
    context.fill();
    context.stroke();
  }
  paint(context, box, projection, colouring);
  for (const bit of [1, 2, 4]) trace([corners[NEAREST], corners[NEAREST ^ bit]], "rgba(0, 0, 0, 0.3)");
  trace(
    [4, 0, 1, 3].map((corner) => corners[corner]),
    INK,
  );
  for (const { text, at, size, tick, vertical } of labels) {
    if (tick) trace(tick, INK);
    drawText(context, text, box.left + at[0], box.top + at[1], { size, vertical });
  }
  bar.draw(context);
  return context;
}

function fit(
  axes: FrameAxis[],
  largest: Size,
): { projection: Projection; corners: Point[]; width: number; height: number } {
  const seen = VIEW.map((along) =>
    CORNERS.map((corner) =>
      axes.reduce((sum, { min, max }, axis) => sum + ((corner >> axis) & 1) * (max - min) * along[axis], 0),
    ),
  );
  const [across, down] = seen.map((values) => Math.max(...values) - Math.min(...values));
  const scale = Math.min(largest.width / across, largest.height / down);
  const rows = VIEW.map((along, row) => ({
    start: PADDING - scale * Math.min(...seen[row]),
    along: along.map((part) => scale * part),
  }));
  return {
    projection: { scale, rows },
    corners: CORNERS.map((corner) => [
      rows[0].start + scale * seen[0][corner],
      rows[1].start + scale * seen[1][corner],
    ]),
    width: Math.ceil(scale * across) + 2 * PADDING,
    height: Math.ceil(scale * down) + 2 * PADDING,
  };
}

interface Label {
  text: string;
  size: number;
  /** Its middle, and half its width and height. */
  at: Point;
  half: Point;
  vertical?: boolean;
  tick?: Point[];
}

function layOutRuler(axis: FrameAxis, index: number, corners: Point[]): Label[] {
  const { from, outwards } = RULERS[index];
  const [start, end] = [corners[from], corners[from | (1 << index)]];
  const place = (at: number, distance: number): Point => [
    start[0] + at * (end[0] - start[0]) + distance * outwards[0],
    start[1] + at * (end[1] - start[1]) + distance * outwards[1],
  ];
  /** How far the middle of a text must be from a line for the text to clear it. */
  const clearance = ([x, y]: Point): number => Math.abs(outwards[0]) * x + Math.abs(outwards[1]) * y;

  const ruler = verticalRuler(axis, Math.hypot(end[0] - start[0], end[1] - start[1]));
  const half: Point = [widestTick(ruler) / 2, TICK_SIZE / 2];
  // Digits are lower than their line.
  const room = [2 * half[0] + 4, 0.8 * TICK_SIZE];
  const labels: Label[] = [];
  for (const { at, text } of ruler.ticks) {
    const middle = place(at, TICK_LENGTH + 4 + clearance(half));
    const before = labels.findLast((label) => label.text)?.at;
    const isCrowded = before && middle.every((value, along) => Math.abs(value - before[along]) < room[along]);
    labels.push({
      text: isCrowded ? "" : text,
      size: TICK_SIZE,
      at: middle,
      half,
      tick: [place(at, 0), place(at, TICK_LENGTH)],
    });
  }
  const vertical = index === 2;
  const long = textWidth(ruler.label, LABEL_SIZE) / 2;
  const titleHalf: Point = vertical ? [LABEL_SIZE / 2, long] : [long, LABEL_SIZE / 2];
  const at = place(0.5, TICK_LENGTH + 2 * clearance(half) + GAP + 4 + clearance(titleHalf));
  return [...labels, { text: ruler.label, size: LABEL_SIZE, at, half: titleHalf, vertical }];
}
