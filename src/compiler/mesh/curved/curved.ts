// Orthogonal coordinates. The grid stays a box of lengths: an angle is measured along its arc through the middle of the
// box. So widths, levels, scales and particles need nothing new, and each scale factor is near 1.
import { add, constant, div, mul, sub } from "../../ir/build.js";
import { ONE, TRUE } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { HostFunction } from "../definition.js";
import { outwardAlong } from "../even/cartesian.js";
import type { Geometry } from "../geometry.js";
import { diagonalOf, formulaOf, variesAlong, type Formula } from "../metric.js";
import type { Refusal, Refusals } from "../refusals.js";

export interface Curvature extends Geometry {
  /** The Cartesian point, in which the box's coordinates stand for those that a model sees. */
  cartesian: Expr[];
  /** The coordinates of a Cartesian point. */
  locate?: Formula;
}

/** The places at which a scale factor is tried: the ends and the middle of each axis that it varies along. */
export function probesOf(scale: Expr, min: Expr[], max: Expr[]): Expr[] {
  const places = min.map((low, axis) =>
    variesAlong(scale, axis) ? [low, add(low, mul(constant(0.5), sub(max[axis], low))), max[axis]] : [low],
  );
  const points = places.reduce<Expr[][]>(
    (before, options) => before.flatMap((point) => options.map((at) => [...point, at])),
    [[]],
  );
  return points.map((point) => formulaOf([scale])(point)[0]);
}

const because = "this is curved";
const REFUSALS: Refusals = {
  position: {
    title: "a curved grid has no `position`",
    hint: "its vectors lie along its own axes; use the coordinates by name, or the Cartesian `x`, `y` and `z`",
    because,
  },
  resize: {
    title: "a curved grid cannot be resized",
    hint: "its walls stay where they are declared",
    because,
  },
};

const NO_LOCATE: Refusal = {
  title: "these coordinates cannot be sampled",
  hint: "give them a `locate`, the inverse of their `position`",
};

type Derived = "isCartesian" | "isOrthogonal" | "refusals" | "entries" | "embedding" | "normal";
type ForPoints = "tangents" | "gradients" | "toBox" | "stepFor" | "displacementFor";

/** A displacement is a length along each axis, at the scale of the point where it starts. */
export function curvedGeometry(given: Omit<Curvature, Derived | ForPoints>): Curvature {
  const { arcs, locate } = given;
  const scales = given.scales.slice(0, arcs.length);
  return {
    ...given,
    isCartesian: false,
    isOrthogonal: true,
    refusals: locate ? REFUSALS : { ...REFUSALS, samples: NO_LOCATE },
    entries: {
      curved: {
        names: given.names,
        areLengths: arcs.map((arc) => arc === ONE),
        arcs: new HostFunction(["params"], arcs),
        position: new HostFunction(["params", "grid", "point"], given.position),
        cartesian: new HostFunction(["params", "grid", "point"], given.cartesian),
      },
    },
    embedding: given.position,
    normal: (side) => outwardAlong(side, given.names.length),
    tangents: diagonalOf(scales),
    gradients: diagonalOf(scales.map(() => ONE)),
    toBox: locate && ((position) => locate(position).map((along, axis) => mul(arcs[axis], along))),
    stepFor: (point, displacement) => ({
      step: formulaOf(scales)(point).map((scale, axis) => div(displacement[axis], scale)),
      isFound: TRUE,
    }),
    displacementFor: (point, step) => formulaOf(scales)(point).map((scale, axis) => mul(step[axis], scale)),
  };
}
