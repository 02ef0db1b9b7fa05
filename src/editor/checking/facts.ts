// What the checker found a name to stand for, in words.
import { describeDimensions } from "../../compiler/describe-dimensions.js";
import type { Span } from "../../compiler/diagnostic.js";
import { componentAt, locate } from "../../compiler/equations/check/declarations/fields.js";
import { describeUnit, isKnown } from "../../compiler/equations/check/state/units.js";
import type { Numeric, Place, Value } from "../../compiler/equations/check/state/values.js";
import { describe, entryOf, scalar, upTo } from "../../compiler/equations/check/state/values.js";
import type { DataSet } from "../../compiler/ir/graph.js";
import { AXIS_NAMES, CENTRES, describeLocation } from "../../compiler/ir/grid.js";
import { homeOf, nearest } from "../../compiler/ir/home.js";
import { contentsOfAll } from "../../compiler/ir/nodal.js";
import { pointsAmong } from "../../compiler/ir/points.js";

export interface Fact {
  /** Such as "a vector of 2, in cm/yr, at faces". Empty for what its declaration describes in full. */
  summary: string;
  /** What may follow a dot. */
  members: Map<string, Fact>;
  /** Of data: its coordinates and values. */
  columns?: Map<string, Fact>;
}

/** How many dots in a row are described. */
const DEEPEST_MEMBER = 3;

export function factOf(value: Value, dimension: number, span: Span, depth = 0): Fact {
  const members = depth < DEEPEST_MEMBER ? membersOf(value, dimension) : [];
  return {
    summary: summaryOf(value, dimension, span).filter(Boolean).join(", "),
    members: new Map(members.map(([name, member]) => [name, factOf(member, dimension, span, depth + 1)])),
    columns: value.kind === "builtin" && value.data ? columnsOf(value.data) : undefined,
  };
}

function columnsOf({ request: { coordinates, values } }: DataSet): Map<string, Fact> {
  return new Map(
    [...coordinates, ...values].map(({ name, unit: { label, offset, dimensions } }) => {
      const seen = offset ? `${describeDimensions(dimensions)}, read in ${label}` : label;
      return [name, { summary: `a scalar, ${seen ? `in ${seen}` : "with no unit"}`, members: new Map() }];
    }),
  );
}

function membersOf(value: Value, dimension: number): [string, Value][] {
  if (value.kind === "record") return [...value.entries];
  if (value.kind === "particles") return [...value.members];
  if (value.kind !== "numeric" || value.rank === 0) return [];
  return value.items.flatMap((item, index): [string, Value][] => {
    const axes = componentAt(value, index);
    const exists =
      axes.every((axis) => axis < 3) && (new Set(axes).size === 1 || Math.max(...axes) < dimension);
    const name = axes.map((axis) => AXIS_NAMES[axis]).join("");
    return exists ? [[name, { ...scalar(item, value.unit), written: value.written }]] : [];
  });
}

function summaryOf(value: Value, dimension: number, span: Span): string[] {
  if (["function", "proc", "builtin", "module"].includes(value.kind)) return [];
  if (value.kind === "boolean") return [describe(value), placeOf(scalar(value.expr), dimension, span)];
  if (value.kind !== "numeric") return [describe(value)];
  return [
    isSymmetric(value) ? "a symmetric tensor" : describe(value),
    unitOf(value),
    placeOf(value, dimension, span),
  ];
}

const isSymmetric = (value: Numeric): boolean =>
  value.rank === 2 &&
  upTo(value.size).every((row) =>
    upTo(row).every((column) => entryOf(value, row, column) === entryOf(value, column, row)),
  );

function unitOf({ unit, written }: Numeric): string {
  if (!written && !isKnown(unit)) return "";
  const label = written?.label || describeUnit(unit);
  return label === "no unit" ? "with no unit" : `in ${label}`;
}

function placeOf(value: Numeric, dimension: number, span: Span): string {
  const { items, rank } = value;
  if (!items.some((item) => item.varying)) return "the same at every point";
  const points = pointsAmong(items);
  if (points) return `on the particles ${points.name}`;
  const { spaces } = contentsOfAll(items);
  if (spaces.length) return `on the elements ${spaces.map(({ name }) => name).join(" and ")}`;

  const homes = items.map(homeOf);
  if (homes.every(({ fixed }) => !fixed)) return "evaluated wherever it is used";
  const usual: Place[] = rank ? ["centres", rank === 1 ? "faces" : "edges", "nodes"] : ["centres", "nodes"];
  const fitting = usual.find((place) =>
    homes.every((home, index) => {
      const location = locate(place, componentAt(value, index), dimension, span);
      return nearest(home, location) === location;
    }),
  );
  const places = new Set(homes.map((home) => describeLocation(nearest(home, CENTRES), dimension)));
  return `at ${fitting ?? [...places].join(" and ")}`;
}
