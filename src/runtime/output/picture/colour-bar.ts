// The labelled colour bar at the right of a page.

import { drawBorder, drawSideRuler, valueRulerWidth, verticalTickCount } from "./axes.js";
import { drawPixels, type Context } from "./canvas.js";
import type { Colouring } from "./colours.js";
import type { Figure } from "./figure.js";
import { makeRuler } from "./ruler.js";
import type { Box } from "./surface.js";

const WIDTH = 24;
export const LEAST_BAR_HEIGHT = 160;

/** With no quantity, it takes no room and draws nothing. */
export function layOutColourBar(
  { quantity }: Figure,
  colouring: Colouring,
  place: Omit<Box, "width">,
): { right: number; draw(context: Context): void } {
  if (!quantity) return { right: place.left, draw: () => {} };
  const box = { ...place, width: WIDTH };
  const ruler = makeRuler(quantity.name, quantity.unit, colouring.range, verticalTickCount(box.height));
  return {
    right: box.left + box.width + valueRulerWidth(ruler),
    draw(context) {
      drawColours(context, box, colouring);
      drawBorder(context, box);
      drawSideRuler(context, box, ruler, "right");
    },
  };
}

function drawColours(context: Context, box: Box, { range, palette, colourOf }: Colouring): void {
  drawPixels(context, box, (pixels) => {
    for (let y = 0; y < box.height; y++) {
      const level = Math.floor((1 - (y + 0.5) / box.height) * palette.length);
      pixels.fill(
        range.min === range.max ? colourOf(range.min) : palette[level],
        y * box.width,
        (y + 1) * box.width,
      );
    }
  });
}
