// A plane's values as pixels. Large cells stay flat, and cells smaller than a pixel are averaged by area.

import { indexAt, middleOf, widthOf } from "../grid.js";
import { drawPixels, type Context } from "./canvas.js";
import type { Colouring } from "./colours.js";
import type { Plane } from "./plane.js";
import type { Box } from "./surface.js";

export function drawRaster(context: Context, box: Box, plane: Plane, { colourOf }: Colouring): void {
  const { width, height } = box;
  const across = coverage(plane.columnEdges, width);
  const up = coverage(plane.rowEdges, height);
  drawPixels(context, box, (pixels) => {
    for (let y = 0; y < height; y++) {
      const start = (height - 1 - y) * width;
      if (y > 0 && up.first[y] === up.first[y - 1] && up.end[y] === up.end[y - 1]) {
        pixels.copyWithin(start, start + width, start + 2 * width);
      } else {
        paintRow(pixels.subarray(start, start + width), plane, across, up.first[y], up.end[y], colourOf);
      }
    }
  });
}

/** For each pixel along an axis, the span of values that it shows. */
interface Coverage {
  first: Int32Array;
  end: Int32Array;
}

/** A pixel shows the values whose middles it holds, or else the one under its own middle. */
function coverage(edges: Float64Array, pixels: number): Coverage {
  const [first, end] = [new Int32Array(pixels), new Int32Array(pixels)];
  for (let pixel = 0, next = 0; pixel < pixels; pixel++) {
    const start = next;
    while (next < edges.length - 1 && middleOf(edges, next) * pixels < pixel + 1) next++;
    first[pixel] = next > start ? start : indexAt(edges, (pixel + 0.5) / pixels);
    end[pixel] = next > start ? next : first[pixel] + 1;
  }
  return { first, end };
}

function paintRow(
  pixels: Uint32Array,
  { values, columns, columnEdges, rowEdges }: Plane,
  { first, end }: Coverage,
  firstRow: number,
  endRow: number,
  colourOf: Colouring["colourOf"],
): void {
  for (let x = 0; x < pixels.length; x++) {
    if (x > 0 && first[x] === first[x - 1] && end[x] === end[x - 1]) {
      pixels[x] = pixels[x - 1];
      continue;
    }
    let sum = 0;
    for (let row = firstRow; row < endRow; row++) {
      let rowSum = 0;
      for (let column = first[x]; column < end[x]; column++) {
        rowSum += widthOf(columnEdges, column) * values[row * columns + column];
      }
      sum += widthOf(rowEdges, row) * rowSum;
    }
    const area = (columnEdges[end[x]] - columnEdges[first[x]]) * (rowEdges[endRow] - rowEdges[firstRow]);
    pixels[x] = colourOf(sum / area);
  }
}
