// A frame of a curved grid as one that the pictures of straight and mapped grids can show.
import type { CellFrame, Frame } from "../../frames/observer.js";
import { pick } from "../../particles/store.js";
import { meshOf } from "../curved-mesh.js";
import { isGlobe, mapOf } from "./globe.js";

export const flattened = (frame: Frame): Frame | CellFrame =>
  isGlobe(frame.axes.map(({ name }) => name)) ? mapOf(frame).map : asCells(frame);

/** Each cell has its own corners, and one value at them all. */
export function asCells({ axes, curved, fields, ...moment }: Frame): CellFrame {
  const { positions, corners } = meshOf(axes, curved!);
  const owners = new Uint32Array(corners.length).map((_, at) => at / 2 ** axes.length);
  // A slice through an axis is drawn in its own coordinates, and so keeps their names.
  const isStraight = axes.every(({ min, max }, axis) =>
    [positions[axis][0] - min, positions[axis].at(-1)! - max].every(
      (gap) => Math.abs(gap) < 1e-9 * (max - min),
    ),
  );
  return {
    ...moment,
    axes: axes.map(({ name, cells }, axis) => ({
      name: isStraight ? name : "xyz"[axis],
      min: 0,
      max: 1,
      cells,
      unit: curved!.unit,
    })),
    order: 1,
    positions: positions.map((along) => Float64Array.from(corners, (node) => along[node])),
    fields: fields.map((field) => ({
      ...field,
      components: field.components.map(({ name, values }) => ({
        name,
        values: pick(values, owners),
      })),
    })),
  };
}
