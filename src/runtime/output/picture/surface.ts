// The drawing surface under Node, with the one font that every picture uses. The page has a twin of this file.

import { createRequire } from "node:module";
import type { SKRSContext2D } from "@napi-rs/canvas";

export type Context = SKRSContext2D;

const FAMILY = "geoc DejaVu Sans";
export const FONT = `"${FAMILY}"`;

const skia = loadSkia();

/** By `require`, because a bundler would hoist an import of this native module to start-up. */
function loadSkia(): typeof import("@napi-rs/canvas") {
  const require = createRequire(import.meta.url);
  const setting = process.env.DISABLE_SYSTEM_FONTS_LOAD;
  // Scanning the system's fonts is slow, and would make pictures differ between machines.
  process.env.DISABLE_SYSTEM_FONTS_LOAD ||= "1";
  try {
    const library = require("@napi-rs/canvas") as typeof import("@napi-rs/canvas");
    library.GlobalFonts.registerFromPath(require.resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"), FAMILY);
    return library;
  } finally {
    if (setting === undefined) delete process.env.DISABLE_SYSTEM_FONTS_LOAD;
  }
}

export function blankPage(width: number, height: number): Context {
  // Video encoders want even sizes.
  const context = skia.createCanvas(2 * Math.ceil(width / 2), 2 * Math.ceil(height / 2)).getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
  return context;
}

/** Asynchronous also because Node frees old canvases only when its event loop turns. */
export function encodePng(context: Context): Promise<Uint8Array> {
  return context.canvas.encode("png", { compressionLevel: 3, filters: skia.PngFilter.Up });
}

/** Fills a box with the pixels that `paint` sets, row by row from the top, as packed RGBA. */
export function drawPixels(context: Context, box: Box, paint: (pixels: Uint32Array) => void): void {
  const pixels = new Uint32Array(box.width * box.height);
  paint(pixels);
  const image = new skia.ImageData(new Uint8ClampedArray(pixels.buffer), box.width, box.height);
  context.putImageData(image, box.left, box.top);
}

/** Like `drawPixels`, but `paint` starts from what the box already shows, as bytes. */
export function retouchPixels(context: Context, box: Box, paint: (bytes: Uint8ClampedArray) => void): void {
  const image = context.getImageData(box.left, box.top, box.width, box.height);
  paint(image.data);
  context.putImageData(image, box.left, box.top);
}

/** In pixels, from the top left. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}
