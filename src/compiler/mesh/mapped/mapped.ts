// A box that any smooth function bends. Its lines need not cross at right angles, so only elements take derivatives on it.
import { call, cofactor, div, mul, neg } from "../../ir/build.js";
import { differentiator } from "../../ir/differentiate.js";
import { node, ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import type { Side } from "../../ir/grid.js";
import { HostFunction, type Entries } from "../definition.js";
import { CartesianGeometry } from "../even/cartesian.js";
import type { Step } from "../geometry.js";
import { boxCoordinate, dotOf, inverseOf } from "../metric.js";
import type { Refusals } from "../refusals.js";
import { MapAround } from "./steps.js";

export class MappedGeometry extends CartesianGeometry {
  override readonly isOrthogonal = false;
  override readonly toBox = undefined;
  override readonly refusals: Refusals = {
    differences: {
      title: "a mapped grid has no finite differences",
      hint: "declare the field in an element space, as in `field T: scalar in fe.Q1`, and write a weak form",
    },
    samples: {
      title: "a mapped grid can be sampled only around particles",
      hint: "reduce over a side or a small region instead, as in `mean(T, top and x < 0.1)`, or build the point from `particles.position`",
    },
    resize: { title: "a mapped grid cannot be resized", hint: "remove `mapped`", because: "this is mapped" },
  };

  constructor(private readonly map: Expr[]) {
    super(map.length);
  }

  override get entries(): Entries {
    return { map: new HostFunction(["params", "grid", "point", "lookUp"], this.map) };
  }

  override get position(): Expr[] {
    return this.map.map((part, axis) => node({ op: "position", axis }, [part]));
  }

  override get embedding(): Expr[] {
    return this.map;
  }

  override get tangents(): Expr[][] {
    return this.map.map((_, axis) =>
      this.map.map(
        differentiator((leaf, change) =>
          leaf.op === "term" ? change(leaf.args[0]) : leaf === boxCoordinate(axis) ? ONE : ZERO,
        ),
      ),
    );
  }

  override get gradients(): Expr[][] {
    const inverse = inverseOf(this.tangents);
    return inverse.map((_, axis) => inverse.map((row) => row[axis]));
  }

  override stepFor(point: Expr[], displacement: Expr[], periodic: boolean[]): Step {
    return new MapAround(this.map, this.tangents, point, periodic).stepFor(displacement);
  }

  override displacementFor(point: Expr[], step: Expr[], periodic: boolean[]): Expr[] {
    return new MapAround(this.map, this.tangents, point, periodic).displacementFor(step);
  }

  /** It is that of the map itself, so that the cells around a node agree on it. */
  override normal({ axis, high }: Side): Expr[] {
    const { tangents } = this;
    const across = tangents.map((_, part) => cofactor(tangents, axis, part));
    const onward = tangents[axis];
    const sense = call("sign", dotOf(across, onward));
    const size = call("sqrt", dotOf(across, across));
    return across.map((part) => mul(div(high ? sense : neg(sense), size), part));
  }
}
