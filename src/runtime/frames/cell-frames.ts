// Turns the values fetched at each lattice point into the arrays of a frame of cells.
import type { SavedField } from "../../contract/definition.js";
import type { Measure } from "../../contract/measure.js";
import type { Scales } from "../../contract/scales.js";
import { nodePositions } from "../output/grid.js";
import { cellCount, latticeSize, type Lattice } from "../output/lattice.js";
import type { Team } from "../partition/team.js";
import type { Values } from "../support/arrays.js";
import { frameField, inMemory, isWide, scaleInPlace } from "./frames.js";
import type { Component, Spool, Spooled } from "./frames.js";
import type { CellFrame, Moment } from "./observer.js";

/** `map` is the measure of the positions that lead `fetched`, if any do. */
export async function cellContent(
  lattice: Lattice,
  map: Measure | undefined,
  fields: SavedField[],
  fetched: Component[],
  scales: Scales,
  spool?: Spool,
  team?: Team,
): Promise<Omit<Spooled<CellFrame>, keyof Moment>> {
  const { axes, order } = lattice;
  if (!Number.isInteger(order) || order < 1) throw new Error(`cells cannot be saved at order ${order}`);
  const size = latticeSize(lattice);
  const arrays = fields.reduce((sum, { components }) => sum + components.length, map ? axes.length : 0);
  if (fetched.length !== arrays * size)
    throw new Error(`saving these cells takes ${arrays * size} fetches, not ${fetched.length}`);

  const positions = axes.map((_, axis) =>
    map
      ? scaleInPlace(interleave(fetched.splice(0, size), Float64Array), 1 / scales.factor(map.dimensions))
      : unmappedPositions(lattice, axis),
  );
  const whole: Component[] = [];
  while (fetched.length) {
    const parts = fetched.splice(0, size);
    const values = interleave<Values>(parts, parts.some(isWide) ? Float64Array : Float32Array);
    whole.push(spool ? await spool.keep([values]) : values);
  }
  return {
    axes,
    order,
    positions,
    fields: fields.map((field) => {
      const { name, unit, kind, components } = frameField(field, whole, scales, team);
      return { name, unit, kind, components };
    }),
  };
}

function interleave<Of extends Values>(parts: Component[], Type: new (length: number) => Of): Of {
  const values = new Type(parts.length * parts[0].length);
  for (const [point, component] of parts.entries()) {
    const part = inMemory(component);
    for (let cell = 0; cell < part.length; cell++) values[cell * parts.length + point] = part[cell];
  }
  return values;
}

function unmappedPositions(lattice: Lattice, axis: number): Float64Array {
  const { axes, order } = lattice;
  const nodes = nodePositions(axes[axis]);
  const [cells, size] = [cellCount(axes), latticeSize(lattice)];
  const [cellStride, pointStride] = [cellCount(axes.slice(0, axis)), (order + 1) ** axis];
  const fractions = Array.from(
    { length: size },
    (_, point) => (Math.floor(point / pointStride) % (order + 1)) / order,
  );
  const positions = new Float64Array(cells * size);
  for (let cell = 0, at = 0; cell < cells; cell++) {
    const index = Math.floor(cell / cellStride) % axes[axis].cells;
    for (const fraction of fractions)
      positions[at++] = nodes[index] * (1 - fraction) + nodes[index + 1] * fraction;
  }
  return positions;
}
