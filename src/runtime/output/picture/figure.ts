// What all pictures have in common: their subject, and a page with a title.

import type { FrameAxis, Moment } from "../../frames/observer.js";
import { blankPage, drawText, textWidth, type Context } from "./canvas.js";
import { typesetNumber, typesetUnit } from "./typeset.js";
import type { ValueScale } from "./value-scale.js";

export interface Figure {
  frame: Moment & { axes: FrameAxis[] };
  /** For the title. */
  name: string;
  /** What the colours or heights stand for. Particles alone have none. */
  quantity?: { name: string; unit: string };
  scale: ValueScale;
}

export const MARGIN = 20;
export const TITLE_HEIGHT = 62;
const LEAST_WIDTH = 280;
const TITLE_SIZE = 24;
const NOTE_SIZE = 15;
const NOTE_HEIGHT = 22;

/** A page with the title over the span of the plots, and any notes added below. */
export function startPage(
  { frame, name, scale }: Figure,
  layout: { width: number; height: number; plotsLeft: number; plotsRight: number },
  notes: string[] = [],
): Context {
  const { height, plotsLeft, plotsRight } = layout;
  const width = Math.max(LEAST_WIDTH, layout.width);
  const lines =
    scale.notFinite > 0 ? [...notes, `NaN or infinite at ${scale.notFinite} of the points shown`] : notes;
  const context = blankPage(width, height + NOTE_HEIGHT * lines.length);
  const maxWidth = width - 2 * MARGIN;

  const text = title(name, frame);
  const half = Math.min(maxWidth, textWidth(text, TITLE_SIZE)) / 2;
  const centre = Math.min(width - MARGIN - half, Math.max(MARGIN + half, (plotsLeft + plotsRight) / 2));
  drawText(context, text, centre, MARGIN + TITLE_SIZE / 2, { size: TITLE_SIZE, maxWidth });

  lines.forEach((line, i) => {
    drawText(context, line, MARGIN, height + NOTE_HEIGHT * i, {
      size: NOTE_SIZE,
      align: "left",
      colour: "#555",
      maxWidth,
    });
  });
  return context;
}

function title(name: string, { step, time, timeUnit }: Moment): string {
  if (time === 0 && step > 0) return `${name} at step ${step}`;
  if (time === 0 && timeUnit.label === "") return name;
  return `${name} at t = ${typesetNumber(time / timeUnit.factor)} ${typesetUnit(timeUnit.label)}`.trimEnd();
}
