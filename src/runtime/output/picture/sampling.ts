// The values of a field at chosen places in every cell of some sheets, by the cells' own polynomials.

import type { CellFrame } from "../../frames/observer.js";
import { edgesOf } from "../grid.js";
import { lagrangeWeights } from "../lattice.js";
import { pointTable, type Field, type Table } from "./plane.js";
import { indexAlong, type Sheet, type Span } from "./sheets.js";
import type { Patch } from "./triangles.js";

/** The places to sample in each cell of a span, from 0 to the order. */
export type Places = (span: Span) => number[];

/** The samples along one side of a sheet. */
interface Side {
  perCell: number;
  /** For each sample: the first point of its cell, and the points that count towards it. */
  samples: { start: number; terms: { step: number; weight: number }[] }[];
  edges: Float64Array;
}

/** Its arrays hold each sheet in turn, row by row. */
export class Sampling {
  readonly patches: Patch[] = [];
  private readonly sides: [across: Side, up: Side][];
  private readonly count: number = 0;

  constructor(
    private readonly frame: CellFrame,
    private readonly sheets: Sheet[],
    places: Places,
  ) {
    this.sides = sheets.map(({ across, up }) => [sideOf(frame, across, places), sideOf(frame, up, places)]);
    for (const [across, up] of this.sides) {
      const [columns, rows] = [across.samples.length, up.samples.length];
      this.patches.push({ start: this.count, columns, rows, perCell: [across.perCell, up.perCell] });
      this.count += columns * rows;
    }
  }

  positions(): Float64Array[] {
    return this.frame.positions.map((values) => this.sample(values));
  }

  /** The field at the samples, and the scalar that a picture shows of it: in one array, and sheet by sheet. */
  of(whole: Field): { field: Field; values: Table["values"]; tables: Table[] } {
    const components = whole.components.map(({ name, values }) => ({ name, values: this.sample(values) }));
    const field = { ...whole, components };
    const { values } = pointTable(this.frame.axes, field, this.count);
    const tables = this.patches.map(({ start, columns, rows }, sheet) => {
      const [columnEdges, rowEdges] = this.sides[sheet].map(({ edges }) => edges);
      return { columns, rows, columnEdges, rowEdges, values: values.subarray(start, start + columns * rows) };
    });
    return { field, values, tables };
  }

  private sample(values: Table["values"]): Float64Array {
    const result = new Float64Array(this.count);
    let at = 0;
    for (const [sheet, [across, up]] of this.sides.entries()) {
      for (const row of up.samples) {
        for (const { step, weight } of row.terms)
          addRow(result, at, values, this.sheets[sheet].offset + row.start + step, across, weight);
        at += across.samples.length;
      }
    }
    return result;
  }
}

function addRow(
  result: Float64Array,
  at: number,
  values: Table["values"],
  from: number,
  { samples }: Side,
  factor: number,
): void {
  for (let column = 0; column < samples.length; column++) {
    const { start, terms } = samples[column];
    let sum = 0;
    for (let i = 0; i < terms.length; i++) sum += terms[i].weight * values[from + start + terms[i].step];
    result[at + column] += factor * sum;
  }
}

function sideOf(frame: CellFrame, span: Span, places: Places): Side {
  const { axis, first, count } = span;
  if (axis >= frame.axes.length)
    return {
      perCell: 1,
      samples: [{ start: 0, terms: [{ step: 0, weight: 1 }] }],
      edges: Float64Array.of(0, 1),
    };

  // A point of no weight is left out, so that a NaN there does not spread.
  const inCell = places(span).map((place) =>
    lagrangeWeights(frame.order, place).flatMap((weight, point) =>
      weight ? [{ step: indexAlong(frame, axis, 0, point), weight }] : [],
    ),
  );
  const perCell = inCell.length;
  const stride = indexAlong(frame, axis, 1, 0);
  const samples = Array.from({ length: count * perCell }, (_, at) => ({
    start: (first + Math.floor(at / perCell)) * stride,
    terms: inCell[at % perCell],
  }));
  const nodes = edgesOf(frame.axes[axis], "centres").subarray(first, first + count + 1);
  const edges = new Float64Array(samples.length + 1).map((_, edge) => {
    const cell = Math.min(count - 1, Math.floor(edge / perCell));
    const position = nodes[cell] + (nodes[cell + 1] - nodes[cell]) * (edge / perCell - cell);
    return (position - nodes[0]) / (nodes[count] - nodes[0]);
  });
  return { perCell, samples, edges };
}
