// Derivatives and fluxes at nodes that may hang, by the library's rules for the staggered grid.
import * as build from "../../ir/build.js";
import { isPointwise, nodesOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { N } from "../../ir/grid.js";
import { everywhere, withRange, type Place } from "../place.js";
import type { Lowering } from "../stencils.js";
import { NODES, WALLED, type Tree } from "./tree.js";

/** No node on a side hangs. */
const mayHang = ({ location, ranges }: Place): boolean =>
  location === NODES && ranges.every(([low, high]) => low < high);

export class HangingNodes {
  /** Each derivative at nodes that has been lowered, as either end of the edge sees it. */
  private readonly derivatives = new Map<Expr, Expr[]>();

  constructor(
    private readonly lowering: Lowering,
    private readonly tree: Tree,
  ) {}

  derivative(axis: number, place: Place, difference: (place: Place) => Expr): Expr {
    if (!mayHang(place)) return difference(place);
    // The ends of a hanging node's edge may lie on a side.
    const plain = difference(withRange(place, 1 - axis, [0, N]));
    const seen = this.tree.ends.map(({ derivative }) => this.lowering.lower(derivative[axis](plain), place));
    const whole = meanOf(seen);
    if (whole.varying) this.derivatives.set(whole, seen);
    return whole;
  }

  /** A value at nodes whose difference is to be taken. One that holds no derivative is left as it is. */
  flux(expr: Expr, place: Place): Expr {
    const { lowering, derivatives } = this;
    const holdsDerivative = (part: Expr): boolean =>
      nodesOf([part], isPointwise).some((each) => derivatives.has(each));
    const plain = lowering.lower(expr, place);
    if (!mayHang(place) || !holdsDerivative(plain)) return plain;
    const whole = lowering.lower(expr, { ...place, ranges: everywhere(NODES, WALLED).ranges });
    const fromEnds = this.tree.ends.map(({ value }, end) =>
      build.rewriter((part) => {
        if (derivatives.has(part)) return derivatives.get(part)![end];
        if (!part.varying) return part;
        return holdsDerivative(part) ? undefined : lowering.lower(value(part), place);
      })(whole),
    );
    return meanOf(fromEnds);
  }
}

const meanOf = ([one, other]: Expr[]): Expr => build.mul(build.constant(0.5), build.add(one, other));
