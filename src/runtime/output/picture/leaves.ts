// One field on a quadtree as a PNG, with or without the outlines of the leaves.

import type { CellFrame } from "../../frames/observer.js";
import { drawPointArrows } from "./arrows.js";
import { encodePng, type Context } from "./canvas.js";
import { paintSheet, type Samples } from "./cells.js";
import { drawMap, TRUE_TO_SCALE } from "./map.js";
import { pointTable, quantityName, type Field, type Table } from "./plane.js";
import type { Box } from "./surface.js";
import type { ScaleChooser } from "./value-scale.js";

export function drawLeaves(
  frame: CellFrame,
  field: Field,
  scales: ScaleChooser,
  showsMesh: boolean,
): Promise<Uint8Array> {
  const { samples, table } = sampleLeaves(frame, field);
  const scale = scales.choose(field, [table]);
  const figure = {
    frame,
    name: field.name,
    quantity: { name: quantityName(frame.axes, field), unit: field.unit },
    scale,
  };
  return encodePng(
    drawMap(figure, [{ across: 0, up: 1 }], TRUE_TO_SCALE, (context, box, _, colouring) => {
      paintSheet(context, box, samples, colouring);
      if (showsMesh) outline(context, box, frame);
      else if (field.kind === "vector") drawPointArrows(context, box, samples, field, scale.max);
    }),
  );
}

export function sampleLeaves(
  { axes, positions }: CellFrame,
  field: Field,
): { samples: Samples; table: Table } {
  const table = pointTable(axes, field, positions[0].length);
  const { values } = table;
  const patches = Array.from({ length: values.length / 4 }, (_, leaf): Samples["patches"][number] => ({
    start: 4 * leaf,
    columns: 2,
    rows: 2,
    perCell: [2, 2],
  }));
  return { samples: { axes, positions, field, values, patches }, table };
}

export function outline(
  context: Context,
  box: Box,
  { axes: [across, up], positions: [xs, ys] }: CellFrame,
): void {
  const x = (at: number): number =>
    box.left + Math.round(((xs[at] - across.min) / (across.max - across.min)) * box.width);
  const y = (at: number): number =>
    box.top + Math.round(((up.max - ys[at]) / (up.max - up.min)) * box.height);
  // No colour map has this hue.
  context.fillStyle = "rgba(255, 60, 160, 0.7)";
  for (let first = 0; first < xs.length; first += 4) {
    const [left, top] = [x(first), y(first + 3)];
    context.fillRect(left, top, x(first + 3) - left, 1);
    context.fillRect(left, top + 1, 1, y(first) - top - 1);
  }
}
