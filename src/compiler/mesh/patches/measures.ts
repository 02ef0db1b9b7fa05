// On overlapping patches a point counts only in the patch that owns it, and in the overlap only for a share.
import { add, and, gridMeasure, mul } from "../../ir/build.js";
import { node } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { onNodes, type Box, type Location } from "../../ir/grid.js";
import { BoxMeasures } from "../box/measures.js";
import { indexPlus, type Place } from "../place.js";
import { LATERAL } from "./patches.js";

export class PatchMeasures extends BoxMeasures {
  override coordinateAt(place: Place, axis: number): Expr {
    if (!LATERAL.includes(axis)) return super.coordinateAt(place, axis);
    const passed = indexPlus(axis, onNodes(place.location, axis) ? 0 : 0.5);
    return add(gridMeasure("min", axis), mul(gridMeasure("width", axis), passed));
  }

  override cellIndex(place: Place, axis: number): Expr {
    return LATERAL.includes(axis) ? indexPlus(axis, 0) : super.cellIndex(place, axis);
  }

  override counts(place: Place, swept: Box): Expr {
    return and(super.counts(place, swept), node({ op: "owned", location: place.location }));
  }

  override share(location: Location): Expr {
    return node({ op: "share", location });
  }
}
