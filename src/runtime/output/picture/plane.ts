// The numbers that a picture shows: one scalar for each point of a line or a plane through a field,
// or for each particle.

import type { SpooledField } from "../../frames/frames.js";
import type { FrameAxis, FrameField } from "../../frames/observer.js";
import { Derived, type Series } from "../../frames/series.js";
import { edgesOf, evenEdges, fractionAt, indexAt, valueCount } from "../grid.js";

/** Of the grid, of its cells, or of particles. */
export type Field = Omit<FrameField, "place">;

export interface Table {
  columns: number;
  rows: number;
  /** The bounds of the columns and of the rows, as fractions of the whole. */
  columnEdges: Float64Array;
  rowEdges: Float64Array;
  /** Row by row from the bottom. */
  values: Float32Array | Float64Array;
}

export interface Plane extends Table {
  /** The axes that run to the right and upwards. In 1D there is one row, and no second axis. */
  across: number;
  up: number;
  /** Where a point of the plane is in the field's arrays. */
  indexOf(column: number, row: number): number;
  /** The axis that a slice cuts, and where, in SI. */
  cut?: { axis: FrameAxis; position: number };
}

/** The whole of a 1D or 2D field, or the three mid-planes of a 3D one. */
export function planesOf(axes: FrameAxis[], field: FrameField): Plane[] {
  if (axes.length < 3) return [extractPlane(axes, field, 0, 1)];
  return [extractPlane(axes, field, 0, 1), extractPlane(axes, field, 0, 2), extractPlane(axes, field, 1, 2)];
}

/** One row, with a value for each particle or sample. */
export function pointTable(axes: FrameAxis[], field: Field, count: number): Table {
  const size = { columns: count, rows: 1, columnEdges: evenEdges(count), rowEdges: evenEdges(1) };
  return { ...size, values: shownValues(axes, field, count).subarray(0, count) };
}

/** The value itself, or its size. */
export function shownValues(axes: FrameAxis[], field: SpooledField<Field>, count: number): Series {
  if (isShownAsItIs(axes, field) && field.components.length > 0) return field.components[0].values;
  return new Derived(Float64Array, count, (sizes, start, end) => {
    sizes.fill(0);
    for (const { name, values } of field.components) {
      const [part, weight] = [values.subarray(start, end), weightOfSquare(field.kind, name)];
      for (let i = 0; i < sizes.length; i++) sizes[i] += weight * part[i] * part[i];
    }
    for (let i = 0; i < sizes.length; i++) sizes[i] = Math.sqrt(sizes[i]);
  });
}

/** What the values of a plane are, in words and symbols. */
export function quantityName(axes: FrameAxis[], field: SpooledField<Field>): string {
  const { name, kind } = field;
  if (isShownAsItIs(axes, field)) return name;
  return kind === "vector" ? `|${name}|` : `second invariant √(${name}:${name}/2)`;
}

/** A vector along the only axis keeps its sign, which a line plot has no arrows to show. */
function isShownAsItIs(axes: FrameAxis[], { kind, components }: SpooledField<Field>): boolean {
  return kind === "scalar" || (kind === "vector" && axes.length === 1 && components.length === 1);
}

/** In 3D it takes the middle layer of values, unless it is given another. */
export function extractPlane(
  axes: FrameAxis[],
  field: FrameField,
  across: number,
  up: number,
  chosen?: number,
): Plane {
  const counts = [...axes.map((axis) => valueCount(axis, field.place)), 1];
  const strides = [1, counts[0], counts[0] * counts[1]];
  const [columns, rows] = [counts[across], counts[up]];
  const edges = [...axes.map((axis) => edgesOf(axis, field.place)), evenEdges(1)];
  const normal = 3 - across - up;

  let cut: Plane["cut"];
  let start = 0;
  if (axes.length === 3) {
    const axis = axes[normal];
    const layer = chosen ?? indexAt(edges[normal], 0.5);
    cut = { axis, position: axis.min + fractionAt(axis, field.place, layer) * (axis.max - axis.min) };
    start = layer * strides[normal];
  }
  const [columnStride, rowStride] = [strides[across], strides[up]];
  const indexOf = (column: number, row: number): number => start + column * columnStride + row * rowStride;
  const plane = { across, up, columns, rows, columnEdges: edges[across], rowEdges: edges[up], indexOf, cut };

  const asItIs = isShownAsItIs(axes, field);
  if (asItIs && !cut && field.components.length > 0) return { ...plane, values: field.components[0].values };

  const values = new Float64Array(columns * rows);
  for (const { name, values: source } of field.components) {
    const weight = weightOfSquare(field.kind, name);
    for (let row = 0, i = 0; row < rows; row++) {
      for (let column = 0, from = indexOf(0, row); column < columns; column++, from += columnStride) {
        values[i++] += asItIs ? source[from] : weight * source[from] * source[from];
      }
    }
  }
  if (!asItIs) for (let i = 0; i < values.length; i++) values[i] = Math.sqrt(values[i]);
  return { ...plane, values };
}

function weightOfSquare(kind: FrameField["kind"], component: string): number {
  const standsForTwo = kind === "symmetric" && component[0] !== component[1];
  return kind === "vector" || standsForTwo ? 1 : 0.5;
}
