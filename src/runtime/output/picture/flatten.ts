// A frame of a curved grid as one that the pictures of straight and mapped grids can show.
import type { CellFrame, Frame } from "../../frames/observer.js";
import { pick } from "../../particles/store.js";
import { axesInSpace, meshOf } from "../curved-mesh.js";
import { isGlobe, mapOf } from "./globe.js";

export const flattened = (frame: Frame): Frame | CellFrame =>
  isGlobe(frame.axes.map(({ name }) => name)) ? mapOf(frame).map : asCells(frame);

/** Each cell has its own corners, and one value at them all. */
export function asCells({ axes, curved, fields, ...moment }: Frame): CellFrame {
  const { positions, corners } = meshOf(axes, curved!);
  const owners = new Uint32Array(corners.length).map((_, at) => at / 2 ** axes.length);
  return {
    ...moment,
    axes: axesInSpace(axes, curved!),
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
