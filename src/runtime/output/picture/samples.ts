// Colours that were worked out more finely than the pixels, laid over the page.

import { retouchPixels, type Context } from "./canvas.js";
import type { Box } from "./surface.js";

/** Samples along each side of a pixel, which smooth the edges. */
export const FINE = 2;
/** Of 255. */
const GLOSS = 16;

/** Row by row from the top. A sample that nothing covers is 0, and shows the page. */
export function drawSamples(context: Context, box: Box, samples: Uint32Array, light?: Float32Array): void {
  retouchPixels(context, box, (page) => blend(page, box, samples, light));
}

function blend(
  page: Uint8ClampedArray,
  { width, height }: Box,
  samples: Uint32Array,
  light: Float32Array | undefined,
): void {
  for (let row = 0, byte = 0; row < height; row++) {
    for (let column = 0; column < width; column++, byte += 4) {
      let red = 0;
      let green = 0;
      let blue = 0;
      let bare = FINE * FINE;
      for (let part = 0; part < FINE * FINE; part++) {
        const at = FINE * (width * (FINE * row + Math.floor(part / FINE)) + column) + (part % FINE);
        const colour = samples[at];
        if (colour === 0) continue;
        const brightness = light ? light[at] : 1;
        // Full light adds a little white, so that the shape of a dark surface shows too.
        const gloss = light ? GLOSS * (brightness * brightness) ** 2 : 0;
        red += brightness * (colour & 255) + gloss;
        green += brightness * ((colour >> 8) & 255) + gloss;
        blue += brightness * ((colour >> 16) & 255) + gloss;
        bare--;
      }
      if (bare === FINE * FINE) continue;
      page[byte] = (red + bare * page[byte]) / (FINE * FINE);
      page[byte + 1] = (green + bare * page[byte + 1]) / (FINE * FINE);
      page[byte + 2] = (blue + bare * page[byte + 2]) / (FINE * FINE);
    }
  }
}
