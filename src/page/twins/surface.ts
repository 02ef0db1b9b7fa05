// Stands in for runtime/output/picture/surface.ts. Text and lines are drawn at the screen's own resolution.
import type { Box } from "../../runtime/output/picture/surface.js";

type Context = OffscreenCanvasRenderingContext2D;

export const FONT = "system-ui, sans-serif";

/** The pixels of the screen to one of a picture. */
let density = 1;

export function setDensity(value: number): void {
  density = value;
}

export function blankPage(width: number, height: number): Context {
  const context = contextOf(Math.ceil(width * density), Math.ceil(height * density));
  context.fillStyle = "white";
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
  context.scale(density, density);
  return context;
}

export function encodePng(): never {
  throw new Error("the page shows its pictures, and encodes none");
}

export function drawPixels(context: Context, box: Box, paint: (pixels: Uint32Array) => void): void {
  const image = new ImageData(box.width, box.height);
  paint(new Uint32Array(image.data.buffer));
  layOver(context, box, contextOf(box.width, box.height), image);
}

export function retouchPixels(context: Context, box: Box, paint: (bytes: Uint8ClampedArray) => void): void {
  const { left, top, width, height } = box;
  const patch = contextOf(width, height);
  const [x, y, across, down] = [left, top, width, height].map((length) => length * density);
  patch.drawImage(context.canvas, x, y, across, down, 0, 0, width, height);
  const image = patch.getImageData(0, 0, width, height);
  paint(image.data);
  layOver(context, box, patch, image);
}

function layOver(context: Context, { left, top }: Box, patch: Context, image: ImageData): void {
  patch.putImageData(image, 0, 0);
  context.drawImage(patch.canvas, left, top);
}

/** In memory, which leaves the GPU to the model. */
function contextOf(width: number, height: number): Context {
  return new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true })!;
}
