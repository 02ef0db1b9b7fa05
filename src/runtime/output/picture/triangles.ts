// Sampled cells as small triangles. The canvas cannot shade them by value, so they are set sample by sample.

import type { Context } from "./canvas.js";
import type { Colouring } from "./colours.js";
import { facingLamp } from "./lighting.js";
import { drawSamples, FINE } from "./samples.js";
import type { Box } from "./surface.js";

/** Rows of vertices in a mesh's arrays. No triangle joins those of two cells. */
export interface Patch {
  start: number;
  columns: number;
  rows: number;
  perCell: [across: number, up: number];
}

/** Lengths are in pixels, from the top left of a box. */
export interface Mesh {
  patches: Patch[];
  x: Float32Array;
  y: Float32Array;
  /** Towards the viewer. With it, the triangles are shaded and hide each other. */
  depth?: Float32Array;
  values: Float32Array | Float64Array;
}

/** The shading is light, so that colours can still be read off the bar. */
const AMBIENT = 0.72;
/** In samples. Neighbouring cells agree on their edge only to rounding, and must leave no crack. */
const OVERLAP = 0.01;
/** In pixels: how far behind the nearest surface a vertex may seem to be, and yet lie on it. */
const DEPTH_SLACK = 2;

/** Gives a test of whether a vertex can be seen. */
export function drawTriangles(
  context: Context,
  box: Box,
  mesh: Mesh,
  colouring: Colouring,
): (vertex: number) => boolean {
  const raster = new Raster(FINE * box.width, FINE * box.height, mesh, colouring.colourOf);
  for (const { start, columns, rows, perCell } of mesh.patches) {
    for (let row = 1; row < rows; row++) {
      if (row % perCell[1] === 0) continue;
      for (let column = 1; column < columns; column++) {
        if (column % perCell[0] === 0) continue;
        const last = start + row * columns + column;
        raster.fill(last - columns - 1, last - columns, last);
        raster.fill(last - columns - 1, last, last - 1);
      }
    }
  }
  drawSamples(context, box, raster.colours, raster.light);
  return (vertex) => raster.shows(vertex);
}

class Raster {
  readonly colours: Uint32Array;
  readonly light: Float32Array | undefined;
  private readonly depths: Float32Array | undefined;

  constructor(
    private readonly width: number,
    private readonly height: number,
    private readonly mesh: Mesh,
    private readonly colourOf: Colouring["colourOf"],
  ) {
    this.colours = new Uint32Array(width * height);
    this.light = mesh.depth && new Float32Array(width * height);
    this.depths = mesh.depth && new Float32Array(width * height).fill(-Infinity);
  }

  shows(vertex: number): boolean {
    const { x, y, depth } = this.mesh;
    const at = Math.floor(FINE * y[vertex]) * this.width + Math.floor(FINE * x[vertex]);
    return !depth || depth[vertex] + DEPTH_SLACK >= this.depths![at];
  }

  fill(a: number, b: number, c: number): void {
    const { width, colours, depths, light, colourOf } = this;
    const { x, y, depth, values } = this.mesh;
    const ax = FINE * x[a] - 0.5;
    const ay = FINE * y[a] - 0.5;
    const bx = FINE * (x[b] - x[a]);
    const by = FINE * (y[b] - y[a]);
    const cx = FINE * (x[c] - x[a]);
    const cy = FINE * (y[c] - y[a]);
    const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx) - OVERLAP));
    const right = Math.min(width - 1, Math.floor(ax + Math.max(0, bx, cx) + OVERLAP));
    const top = Math.max(0, Math.ceil(ay + Math.min(0, by, cy) - OVERLAP));
    const bottom = Math.min(this.height - 1, Math.floor(ay + Math.max(0, by, cy) + OVERLAP));
    const area = bx * cy - by * cx;
    if (!(left <= right && top <= bottom && area)) return;

    // A corner's share may fall below zero by the overlap, over the corner's distance from the far edge.
    const slack = -OVERLAP / Math.abs(area);
    const leastA = slack * (Math.abs(bx - cx) + Math.abs(by - cy));
    const leastB = slack * (Math.abs(cx) + Math.abs(cy));
    const leastC = slack * (Math.abs(bx) + Math.abs(by));
    const riseB = depth ? depth[b] - depth[a] : 0;
    const riseC = depth ? depth[c] - depth[a] : 0;
    const facing = depth
      ? facingLamp((FINE * (riseB * cy - riseC * by)) / area, (FINE * (riseC * bx - riseB * cx)) / area)
      : 1;
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const shareB = ((column - ax) * cy - (row - ay) * cx) / area;
        const shareC = ((row - ay) * bx - (column - ax) * by) / area;
        if (shareB < leastB || shareC < leastC || 1 - shareB - shareC < leastA) continue;
        const at = row * width + column;
        if (depth && depths && light) {
          const here = depth[a] + shareB * riseB + shareC * riseC;
          if (here <= depths[at]) continue;
          depths[at] = here;
          light[at] = AMBIENT + (1 - AMBIENT) * facing;
        }
        colours[at] = colourOf(
          values[a] + shareB * (values[b] - values[a]) + shareC * (values[c] - values[a]),
        );
      }
    }
  }
}
