// Sparse arrows for the part of a vector field that lies in a plane.

import type { FrameAxis, FrameField, ParticleFrame } from "../../frames/observer.js";
import { indexAt } from "../grid.js";
import type { Context } from "./canvas.js";
import type { Field, Plane } from "./plane.js";
import type { Box } from "./surface.js";

const SPACING = 40;
const LONGEST = 0.9 * SPACING;
const SHORTEST = 3;

/** At fractions of the two axes. */
interface Arrow {
  x: number;
  y: number;
  /** Into the field's arrays. */
  index: number;
}

/** A vector of length `greatest` gets the longest arrow. */
export function drawGridArrows(
  context: Context,
  box: Box,
  axes: FrameAxis[],
  field: FrameField,
  plane: Plane,
  greatest: number,
): void {
  const [across, up] = [axes[plane.across], axes[plane.up]];
  const arrows = stations(up, box.height).flatMap((y) =>
    stations(across, box.width).map((x) => {
      return {
        x,
        y,
        index: plane.indexOf(indexAt(plane.columnEdges, x), indexAt(plane.rowEdges, y)),
      };
    }),
  );
  drawArrows(context, box, axes, field, plane, arrows, greatest);
}

/** In each square of the picture, the point nearest the middle has the arrow. */
export function drawPointArrows(
  context: Context,
  box: Box,
  { axes, positions }: Pick<ParticleFrame, "axes" | "positions">,
  field: Field,
  greatest: number,
): void {
  const [columns, rows] = [box.width, box.height].map((pixels) => Math.max(1, Math.round(pixels / SPACING)));
  const nearest = new Float64Array(columns * rows).fill(Infinity);
  const arrows: Arrow[] = [];
  for (let index = 0; index < positions[0].length; index++) {
    const x = (positions[0][index] - axes[0].min) / (axes[0].max - axes[0].min);
    const y = (positions[1][index] - axes[1].min) / (axes[1].max - axes[1].min);
    if (!(x >= 0 && x < 1 && y >= 0 && y < 1)) continue;
    const [column, row] = [Math.floor(x * columns), Math.floor(y * rows)];
    const distance = (x * columns - column - 0.5) ** 2 + (y * rows - row - 0.5) ** 2;
    if (distance >= nearest[row * columns + column]) continue;
    nearest[row * columns + column] = distance;
    arrows[row * columns + column] = { x, y, index };
  }
  drawArrows(context, box, axes, field, { across: 0, up: 1 }, arrows.filter(Boolean), greatest);
}

function drawArrows(
  context: Context,
  box: Box,
  axes: FrameAxis[],
  field: Field,
  plane: Pick<Plane, "across" | "up">,
  arrows: Arrow[],
  greatest: number,
): void {
  const [across, up] = [axes[plane.across], axes[plane.up]];
  const [alongAcross, alongUp] = [plane.across, plane.up].map(
    (axis) => field.components.find(({ name }) => name === "xyz"[axis])?.values,
  );
  // Where an axis is exaggerated the arrows are too, so that they still follow the flow lines.
  const exaggeration = (box.height / (up.max - up.min)) * ((across.max - across.min) / box.width);

  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  context.fillStyle = "white";
  context.strokeStyle = "rgba(0, 0, 0, 0.65)";
  context.lineWidth = 1.6;
  context.lineJoin = "round";
  for (const { x, y, index } of arrows) {
    const [u, v] = [alongAcross?.[index] ?? 0, alongUp?.[index] ?? 0];
    const length = (LONGEST * Math.hypot(u, v)) / greatest;
    if (!Number.isFinite(length) || length < SHORTEST) continue;
    drawArrow(
      context,
      box.left + x * box.width,
      box.top + (1 - y) * box.height,
      Math.atan2(-v * exaggeration, u),
      length,
    );
  }
  context.restore();
}

/** Evenly spread fractions of an axis, no more of them than it has cells. */
function stations({ cells }: FrameAxis, pixels: number): number[] {
  const count = Math.min(cells, Math.max(1, Math.round(pixels / SPACING)));
  return Array.from({ length: count }, (_, i) => (i + 0.5) / count);
}

function drawArrow(context: Context, x: number, y: number, angle: number, length: number): void {
  const head = Math.min(9, 0.55 * length);
  const [tip, neck, shaft, barb] = [length / 2, length / 2 - head, 0.1 * head, 0.4 * head];
  const outline = [-tip, shaft, neck, shaft, neck, barb, tip, 0, neck, -barb, neck, -shaft, -tip, -shaft];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  context.beginPath();
  for (let i = 0; i < outline.length; i += 2) {
    context.lineTo(x + outline[i] * cos - outline[i + 1] * sin, y + outline[i] * sin + outline[i + 1] * cos);
  }
  context.closePath();
  context.stroke();
  context.fill();
}
