// Finite elements on a quadtree. A leaf sees four masters, of which the library's constraint makes its corner values,
// and returns its shares to them by the transpose. So a hanging node has no equation, and its stored value is unused.
import { fail } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Domain, Expr, ExprOf, Point, Space } from "../../ir/graph.js";
import { CENTRES, isFromEnd, type Location } from "../../ir/grid.js";
import { shapeAt } from "../../ir/spaces.js";
import { slopeThroughMarks } from "../../stencils/discretise/cell-geometry.js";
import { lowerIn, ownTestsIn, patchesOf } from "../../stencils/discretise/cell-sums.js";
import type { Place } from "../place.js";
import type { TreeDiscretiser } from "./discretiser.js";
import { finestArea, foldOver } from "./reductions.js";
import { atNumber, NODES, refuseRichSpace } from "./tree.js";

const { mul, sum, constant, select, compare } = build;
const CORNERS = [0, 1, 2, 3];

export class TreeCells {
  private readonly atPoints = new Map<string, build.Rewriter>();

  constructor(private readonly discretiser: TreeDiscretiser) {}

  quadrature({ fold, domain, args }: ExprOf<"quadrature">, place: Place): Expr {
    const term = this.overCell(args[0], fold, domain, place);
    // Cells with no point in the region are left out, rather than taken for a fault.
    const counts = fold === "max" ? build.not(compare("eq", term, constant(-Infinity))) : TRUE;
    return foldOver(fold, CENTRES, term, build.and(this.discretiser.shifter.isPoint(CENTRES), counts));
  }

  overCell(value: Expr, fold: "sum" | "max", domain: Domain, place: Place): Expr {
    const terms = this.patches(domain, false).flatMap(({ table, inCell, counts, measure }) => {
      const term = lowerIn(this.discretiser, value, inCell, place);
      return table.points.map((point, at) =>
        this.atPoint(point)(
          fold === "sum"
            ? select(counts, mul(mul(constant(table.weights[at]), measure), term), ZERO)
            : select(counts, term, constant(-Infinity)),
        ),
      );
    });
    return fold === "sum" ? sum(terms) : terms.reduce((a, b) => build.call("max", a, b));
  }

  assembled({ space, domains, perVolume, args }: ExprOf<"assembled">, place: Place): Expr {
    const { shifter } = this.discretiser;
    const factors = domains.flatMap((domain, index) =>
      this.patches(domain, true).flatMap(({ table, inCell, counts, measure }) => {
        const integrand = lowerIn(this.discretiser, args[index], inCell, place);
        return ownTestsIn(integrand).flatMap((test) => {
          const factor = slopeThroughMarks((leaf) => (leaf === test ? ONE : ZERO))(integrand);
          const value = select(counts, mul(measure, factor), ZERO);
          return table.points.map((point, at) => ({
            ...{ point, weight: table.weights[at], orders: test.orders },
            value: this.atPoint(point)(value),
          }));
        });
      }),
    );
    const shares = this.byCorner(space).map((shape) =>
      sum(
        factors.map(({ point, weight, orders, value }) =>
          mul(constant(weight * shapeAt(shape, orders, point)), value),
        ),
      ),
    );
    const total = space.continuous ? this.returned(shares) : shares[0];
    const volume = shifter.table("volume", space.kinds[0].location);
    return perVolume
      ? select(compare("lt", ZERO, volume), build.div(total, mul(finestArea(shifter), volume)), ZERO)
      : total;
  }

  /** At a node it is the mean over the leaves that have a corner there. */
  valueAt(expr: Expr, location: Location, point: Point, place: Place): Expr {
    const { discretiser } = this;
    const { shifter } = discretiser;
    const inCell = (within: Point): Expr => this.atPoint(within)(lowerIn(discretiser, expr, {}, place));
    if (location === CENTRES) return inCell(point);
    const atNodes = { ...discretiser.anywhere(NODES), solving: place.solving };
    if (expr.op === "element" && expr.space.continuous)
      return discretiser.lower(shifter.tree.filled(expr.args[0]), atNodes);
    const parts = CORNERS.map((quadrant) => {
      const leaf = shifter.table("quadrant", NODES, quadrant);
      const value = atNumber(inCell([1 - (quadrant & 1), 1 - (quadrant >> 1)]), CENTRES, leaf);
      return [value, ONE].map((part) => select(compare("le", ZERO, leaf), part, ZERO));
    });
    return build.div(sum(parts.map(([value]) => value)), sum(parts.map(([, count]) => count)));
  }

  private patches(domain: Domain, isTested: boolean): ReturnType<typeof patchesOf> {
    const { discretiser } = this;
    if (domain.over === "faces")
      fail(
        "a quadtree has no integrals over the faces between cells",
        discretiser.site,
        "take a continuous element",
      );
    const bySide = build.rewriter((each) => {
      if (each.op !== "before") return undefined;
      const high = isFromEnd(each.position);
      const touches = discretiser.shifter.isAt(discretiser.anywhere(CENTRES), { axis: each.axis, high });
      return high ? build.not(touches) : touches;
    });
    return patchesOf(discretiser, domain, isTested).map((patch) => ({
      ...patch,
      counts: bySide(patch.counts),
    }));
  }

  private byCorner(space: Space): Space["shapes"] {
    refuseRichSpace(space, this.discretiser.site);
    return space.shapes.toSorted((a, b) => a.offset[1] - b.offset[1] || a.offset[0] - b.offset[0]);
  }

  private atPoint(point: Point): build.Rewriter {
    const make = (): build.Rewriter =>
      build.rewriter((each) => {
        if (each.op === "cellPoint") return constant(point[each.axis]);
        if (each.op !== "interpolated") return each.op === "atNode" || !each.varying ? each : undefined;
        const values = each.space.continuous ? this.corners(each.args[0]) : each.args;
        return sum(
          this.byCorner(each.space).map((shape, k) =>
            mul(constant(shapeAt(shape, each.orders, point)), values[k]),
          ),
        );
      });
    return this.atPoints.get(String(point)) ?? this.atPoints.set(String(point), make()).get(String(point))!;
  }

  private weight(corner: number, master: number): Expr {
    const { discretiser } = this;
    return discretiser.lower(
      discretiser.shifter.tree.constraint[corner][master],
      discretiser.anywhere(CENTRES),
    );
  }

  private corners(value: Expr): Expr[] {
    const masters = CORNERS.map((k) =>
      atNumber(value, NODES, this.discretiser.shifter.table("master", CENTRES, k)),
    );
    if (!value.varying) return masters;
    return CORNERS.map((corner) => sum(masters.map((master, k) => mul(this.weight(corner, k), master))));
  }

  private returned(shares: Expr[]): Expr {
    const parts = CORNERS.flatMap((master) => {
      const share = sum(shares.map((each, corner) => mul(this.weight(corner, master), each)));
      return [0, 1, 2].map((k) => {
        const leaf = this.discretiser.shifter.table("served", NODES, 3 * master + k);
        return select(compare("le", ZERO, leaf), atNumber(share, CENTRES, leaf), ZERO);
      });
    });
    return sum(parts);
  }
}
