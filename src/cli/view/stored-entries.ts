// Says how the page can put each top-level field together from its buffers, at the points where `save` would.
import { evaluate } from "../../compiler/ir/evaluate.js";
import type { Buffer, Point, Space } from "../../compiler/ir/graph.js";
import { allNodes, axesOf, onNodes } from "../../compiler/ir/grid.js";
import type { Program } from "../../compiler/ir/program.js";
import { combinations } from "../../compiler/ir/spaces.js";
import { fieldKey } from "../../page/names.js";
import type { StoredEntry, Term } from "../../page/payload.js";

/** Enough to show that a cell is curved. */
const LEAST_MAPPED_ORDER = 2;

export function storedEntries({ buffers, grid }: Program): StoredEntry[] {
  const exposed = buffers.filter((buffer) => buffer.exposed);
  const fields = groupBy(exposed, (buffer) => buffer.fieldName);
  return [...fields].flatMap(([name, parts]) => {
    const components = groupBy(parts, (buffer) =>
      buffer.name.slice(name.length + 1).replace(/\[?\d+\]$/, ""),
    );
    const entry = (title: string, listed: [string, Buffer[]][]): StoredEntry =>
      entryOf(title, new Map(listed), grid!.axes.length, !grid!.geometry.isOrthogonal);
    // A vector with more components than there are axes has no picture as a whole.
    return [...components.keys()].every((suffix) => /^[xyz]*$/.test(suffix))
      ? [entry(name, [...components])]
      : [...components].map(([suffix, kinds]) => entry(`${name}.${suffix}`, [["", kinds]]));
  });
}

/** A component has one buffer, or in an element space one for each kind of node. */
function entryOf(
  name: string,
  byName: Map<string, Buffer[]>,
  dimension: number,
  mapped: boolean,
): StoredEntry {
  const [components, buffers] = [[...byName.keys()], [...byName.values()]];
  const [[{ points, wide, measure }]] = buffers;
  const space = spaceOf(buffers[0]);
  const entry = { source: "field" as const, key: fieldKey(name), name, kind: kindOf(components), components };
  const common = { ...entry, set: points?.name, unit: measure.unit, wide };

  if (!points && (space || mapped)) {
    const order = Math.max(space?.degree ?? 1, mapped ? LEAST_MAPPED_ORDER : 1);
    const along = Array.from({ length: order + 1 }, (_, index) => index / order);
    const lattice = combinations(axesOf(dimension).map(() => along));
    const recipes = buffers.map((kinds) =>
      lattice.map((point) => (space ? byShapes(kinds, space, point) : linearly(kinds[0], point))),
    );
    return { ...common, place: order, recipes };
  }
  if (points || buffers.every(([{ location }]) => location === allNodes(dimension))) {
    const recipes = buffers.map(([buffer]) => [[{ part: buffer.name, offset: [], weight: 1 }]]);
    return { ...common, place: points ? "particles" : "nodes", recipes };
  }
  const centre = axesOf(dimension).map(() => 0.5);
  return { ...common, place: "centres", recipes: buffers.map(([buffer]) => [linearly(buffer, centre)]) };
}

/** A copy of just one kind of node is no function in the space. */
function spaceOf(kinds: Buffer[]): Space | undefined {
  const [{ space }] = kinds;
  return space?.kinds.length === kinds.length ? space : undefined;
}

function kindOf(components: string[]): StoredEntry["kind"] {
  if (components[0].length < 2) return components[0] ? "vector" : "scalar";
  return components.some(([row, column]) => row > column) ? "tensor" : "symmetric";
}

function byShapes(kinds: Buffer[], { shapes }: Space, point: Point): Term[] {
  return shapes
    .map(({ kind, offset, value }) => ({
      part: kinds[kind].name,
      offset,
      weight: Number(evaluate(value, (leaf) => (leaf.op === "cellPoint" ? point[leaf.axis] : undefined))),
    }))
    .filter(({ weight }) => Math.abs(weight) > 1e-12);
}

/** Between the nodes of a cell, along the axes on which the buffer lies at nodes. */
function linearly({ name, location }: Buffer, point: Point): Term[] {
  const share = (step: number, axis: number): number =>
    onNodes(location, axis) ? (step ? point[axis] : 1 - point[axis]) : 1 - step;
  return combinations(point.map(() => [0, 1]))
    .map((offset) => ({ part: name, offset, weight: offset.map(share).reduce((a, b) => a * b) }))
    .filter(({ weight }) => weight > 0);
}

function groupBy(buffers: Buffer[], keyOf: (buffer: Buffer) => string): Map<string, Buffer[]> {
  const groups = new Map<string, Buffer[]>();
  for (const buffer of buffers) groups.set(keyOf(buffer), [...(groups.get(keyOf(buffer)) ?? []), buffer]);
  return groups;
}
