// A box that any smooth function bends. Its lines need not cross at right angles, so only elements take derivatives on it.
import { call, cofactor, div, mul, neg } from "../../ir/build.js";
import { differentiator } from "../../ir/differentiate.js";
import { node, ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Side } from "../../ir/grid.js";
import { CartesianGeometry } from "../even/cartesian.js";
import { boxCoordinate, dotOf } from "../metric.js";
import type { Refusals } from "../refusals.js";

export class MappedGeometry extends CartesianGeometry {
  override readonly isOrthogonal = false;
  override readonly refusals: Refusals = {
    differences: {
      title: "a mapped grid has no finite differences",
      hint: "declare the field in an element space, as in `field T: scalar in fe.Q1`, and write a weak form",
    },
    resize: { title: "a mapped grid cannot be resized", hint: "remove `mapped`", because: "this is mapped" },
  };

  constructor(private readonly map: Expr[]) {
    super(map.length);
  }

  override get position(): Expr[] {
    return this.map.map((part, axis) => node({ op: "position", axis }, [part]));
  }

  override get embedding(): Expr[] {
    return this.map;
  }

  /** It is that of the map itself, so that the cells around a node agree on it. */
  override normal({ axis, high }: Side): Expr[] {
    const { map } = this;
    const slopes = map.map((part) =>
      map.map((_, along) => differentiator((leaf) => (leaf === boxCoordinate(along) ? ONE : ZERO))(part)),
    );
    const across = map.map((_, row) => cofactor(slopes, row, axis));
    const onward = slopes.map((row) => row[axis]);
    const sense = call("sign", dotOf(across, onward));
    const size = call("sqrt", dotOf(across, across));
    return across.map((part) => mul(div(high ? sense : neg(sense), size), part));
  }
}
