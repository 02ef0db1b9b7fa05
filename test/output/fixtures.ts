// Frames made from formulas.

import type { CellFrame, Frame, FrameAxis, FrameField } from "../../src/runtime/frames/observer.js";

export const KM = { label: "km", factor: 1000 };
export const KYR = { label: "kyr", factor: 3.15576e10 };
export const PURE = { label: "", factor: 1 };

/** Takes fractions of each axis, from 0 to 1. */
export type Formula = (x: number, y: number, z: number) => number;

/** Axes x, y, z from zero, with cells 1 km wide. */
export function grid(...cells: number[]): FrameAxis[] {
  return cells.map((count, i) => ({ name: "xyz"[i], min: 0, max: 1000 * count, cells: count, unit: KM }));
}

/** Moves the nodes of an even axis: `mapping` takes and gives fractions of it. */
export function stretched(axis: FrameAxis, mapping: (fraction: number) => number): FrameAxis {
  const { min, max, cells } = axis;
  return {
    ...axis,
    nodes: new Float64Array(cells + 1).map((_, i) => min + (max - min) * mapping(i / cells)),
  };
}

type FieldOptions = Partial<Pick<FrameField, "unit" | "kind" | "place">> & { wide?: boolean };

export function field(
  name: string,
  axes: FrameAxis[],
  formulas: Formula | Record<string, Formula>,
  { unit = "", kind = "scalar", place = "centres", wide = false }: FieldOptions = {},
): FrameField {
  const [xs, ys = [0], zs = [0]] = axes.map(({ min, max, cells, nodes }) => {
    const fractions = Array.from({ length: cells + 1 }, (_, i) =>
      nodes ? (nodes[i] - min) / (max - min) : i / cells,
    );
    return place === "nodes" ? fractions : fractions.slice(1).map((end, i) => (fractions[i] + end) / 2);
  });
  const components = Object.entries(typeof formulas === "function" ? { "": formulas } : formulas).map(
    ([name, formula]) => {
      const values = new (wide ? Float64Array : Float32Array)(xs.length * ys.length * zs.length);
      let i = 0;
      for (const z of zs) for (const y of ys) for (const x of xs) values[i++] = formula(x, y, z);
      return { name, values };
    },
  );
  return { name, unit, kind, place, components };
}

export function frame(axes: FrameAxis[], fields: FrameField[], time = 0): Frame {
  return { axes, fields, time, step: 0, timeUnit: KYR };
}

/** Takes fractions of each axis, and gives a position in km. */
export type Mapping = (x: number, y: number, z: number) => number[];
/** Takes a position in km, and the number of its cell. */
export type CellFormula = (position: number[], cell: number) => number;

/** A field with several formulas is a vector. */
export function cellFrame(
  cells: number[],
  order: number,
  mapping: Mapping,
  formulas: Record<string, CellFormula | CellFormula[]>,
  time = 0,
): CellFrame {
  const boxOf = ([nx, ny = 1, nz = 1]: number[]): number[][] =>
    Array.from({ length: nx * ny * nz }, (_, i) => [
      i % nx,
      Math.floor(i / nx) % ny,
      Math.floor(i / nx / ny),
    ]);
  const lattice = boxOf(cells.map(() => order + 1));
  const points = boxOf(cells).flatMap((cell) =>
    lattice.map((point) => {
      const [x, y, z] = cell.map((index, axis) => (index + point[axis] / order) / (cells[axis] ?? 1));
      return mapping(x, y, z);
    }),
  );
  const valuesOf = (formula: CellFormula): Float64Array =>
    Float64Array.from(points, (point, at) => formula(point, Math.floor(at / lattice.length)));
  const fields = Object.entries(formulas).map(([name, formula]): CellFrame["fields"][number] =>
    Array.isArray(formula)
      ? {
          name,
          unit: "",
          kind: "vector",
          components: formula.map((each, axis) => ({ name: "xyz"[axis], values: valuesOf(each) })),
        }
      : { name, unit: "", kind: "scalar", components: [{ name: "", values: valuesOf(formula) }] },
  );
  const positions = cells.map((_, axis) => valuesOf((point) => 1000 * point[axis]));
  return { axes: grid(...cells), order, positions, fields, time, step: 0, timeUnit: KYR };
}
