// Two overlapping patches in one box. Only the points that a patch owns count, and the other fills its halo.
import { node } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Axis } from "../../ir/program.js";
import { BoxTopology } from "../box/box.js";
import type { BoxNeighbours } from "../box/neighbours.js";
import type { Curvature } from "../curved/curved.js";
import type { Refusals } from "../refusals.js";
import type { Measures } from "../stencils.js";
import type { Seam } from "../topology.js";
import { PatchMeasures } from "./measures.js";
import { firstCell, isInSecond, LATERAL, ownCells } from "./patches.js";
import { seamOf } from "./seam.js";

export class PatchTopology extends BoxTopology {
  override readonly patches = 2;
  override readonly refusals: Refusals = {
    samplesAcrossLevels: {
      title: "overlapping patches cannot be sampled across levels",
      hint: "use the transfers of `multigrid`",
    },
  };

  override readonly seam: Seam;
  private readonly halo: number;

  constructor(axes: Axis[], curved: Curvature) {
    super(axes);
    this.seam = seamOf(curved);
    this.halo = curved.patches!.halo;
  }

  override joins(axis: number): boolean {
    return LATERAL.includes(axis);
  }

  override cellsOn(axis: number, level = 0): Expr {
    return ownCells(this.halo, axis, level);
  }

  override firstCell(axis: number, level = 0): Expr {
    return firstCell(this.halo, isInSecond(node({ op: "cell", axis: 0 })), axis, level);
  }

  protected override measuresOf(neighbours: BoxNeighbours): Measures {
    return new PatchMeasures(neighbours);
  }
}
