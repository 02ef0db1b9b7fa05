// Boxes and text on the drawing surface.

import { blankPage, FONT, type Box, type Context } from "./surface.js";

export { blankPage, drawPixels, encodePng, retouchPixels, type Context } from "./surface.js";

export type Size = Pick<Box, "width" | "height">;

export interface TextStyle {
  size?: number;
  align?: "left" | "center" | "right";
  colour?: string;
  /** Reads from the bottom up. */
  vertical?: boolean;
  /** Longer text is set smaller, to fit. */
  maxWidth?: number;
}

export const INK = "#1a1a1a";
export const TICK_SIZE = 18;
export const LABEL_SIZE = 20;

const ruler = blankPage(1, 1);

export function textWidth(text: string, size: number): number {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** `y` is the middle of the line of text. */
export function drawText(context: Context, text: string, x: number, y: number, style: TextStyle = {}): void {
  const { size = LABEL_SIZE, align = "center", colour = INK, vertical = false, maxWidth } = style;
  const shrink = maxWidth === undefined ? 1 : Math.min(1, maxWidth / textWidth(text, size));
  context.save();
  context.translate(x, y);
  if (vertical) context.rotate(-Math.PI / 2);
  context.font = `${size * shrink}px ${FONT}`;
  context.fillStyle = colour;
  context.textAlign = align;
  context.fillText(text, 0, 0.36 * size * shrink);
  context.restore();
}
