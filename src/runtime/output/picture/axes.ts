// Frames, ticks and labels around a box.

import type { FrameAxis } from "../../frames/observer.js";
import { drawText, INK, LABEL_SIZE, textWidth, TICK_SIZE, type Context } from "./canvas.js";
import { makeRuler, type Ruler } from "./ruler.js";
import type { Box } from "./surface.js";

const TICK_LENGTH = 7;
const MINOR_TICK_LENGTH = 4;
const TO_TICK_TEXT = TICK_LENGTH + 5;
const TO_LABEL = 12;
/** A label may overhang a short axis by this much in all, before it is set smaller. */
const LABEL_OVERHANG = 90;
const USUAL_VALUE_RULER_WIDTH = 116;

export const BOTTOM_RULER_HEIGHT = TO_TICK_TEXT + TICK_SIZE + TO_LABEL + LABEL_SIZE;

export function verticalTickCount(pixels: number): number {
  return Math.min(6, Math.max(2, pixels / 65));
}

export function horizontalRuler(axis: FrameAxis, pixels: number): Ruler {
  const ruler = gridRuler(axis, Math.min(7, Math.max(2, pixels / 85)));
  const { ticks } = ruler;
  if (ticks.length < 2) return ruler;
  const stride = Math.ceil((widestTick(ruler) + 12) / (pixels * Math.abs(ticks[1].at - ticks[0].at)));
  return { ...ruler, ticks: ticks.map((tick, i) => (i % stride === 0 ? tick : { ...tick, text: "" })) };
}

export function verticalRuler(axis: FrameAxis, pixels: number): Ruler {
  return gridRuler(axis, verticalTickCount(pixels));
}

function gridRuler({ name, min, max, unit }: FrameAxis, count: number): Ruler {
  return makeRuler(name, unit.label, { min: min / unit.factor, max: max / unit.factor, log: false }, count);
}

export function widestTick({ ticks }: Ruler): number {
  return Math.ceil(Math.max(0, ...ticks.map(({ text }) => (text ? textWidth(text, TICK_SIZE) : 0))));
}

export function sideRulerWidth(ruler: Ruler): number {
  return TO_TICK_TEXT + widestTick(ruler) + TO_LABEL + LABEL_SIZE;
}

/** Room for any ordinary ticks, so that the frames of a field have one size and make a film. */
export function valueRulerWidth(ruler: Ruler): number {
  return Math.max(USUAL_VALUE_RULER_WIDTH, sideRulerWidth(ruler));
}

/** Just outside the box, so that it hides no data. */
export function drawBorder(context: Context, { left, top, width, height }: Box): void {
  context.strokeStyle = INK;
  context.lineWidth = 1;
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

export function drawBottomRuler(context: Context, box: Box, ruler: Ruler): void {
  const bottom = box.top + box.height + 1;
  context.fillStyle = INK;
  for (const { at, text } of ruler.ticks) {
    const x = Math.round(box.left - 1 + at * (box.width + 1));
    context.fillRect(x, bottom, 1, text ? TICK_LENGTH : MINOR_TICK_LENGTH);
    if (text) drawText(context, text, x + 0.5, bottom + TO_TICK_TEXT + TICK_SIZE / 2, { size: TICK_SIZE });
  }
  drawText(context, ruler.label, box.left + box.width / 2, bottom + BOTTOM_RULER_HEIGHT - LABEL_SIZE / 2, {
    maxWidth: box.width + LABEL_OVERHANG,
  });
}

export function drawSideRuler(context: Context, box: Box, ruler: Ruler, side: "left" | "right"): void {
  const [edge, outwards] = side === "left" ? [box.left - 1, -1] : [box.left + box.width + 1, 1];
  const align = side === "left" ? "right" : "left";
  context.fillStyle = INK;
  for (const { at, text } of ruler.ticks) {
    const y = Math.round(box.top + box.height - at * (box.height + 1));
    context.fillRect(edge, y, outwards * (text ? TICK_LENGTH : MINOR_TICK_LENGTH), 1);
    if (text) drawText(context, text, edge + outwards * TO_TICK_TEXT, y + 0.5, { size: TICK_SIZE, align });
  }
  const labelX = edge + outwards * (sideRulerWidth(ruler) - LABEL_SIZE / 2);
  drawText(context, ruler.label, labelX, box.top + box.height / 2, {
    vertical: true,
    maxWidth: box.height + LABEL_OVERHANG,
  });
}
