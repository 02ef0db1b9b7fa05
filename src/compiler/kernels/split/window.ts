// Moves one kernel into a rank's window, which a back end takes for a whole grid. A window ends either at a true side or
// well outside the points that are computed, so tests of position hold as they are. Only indices need shifting.
import type { WindowMeasure } from "../../../contract/split-plan.js";
import { constant, rewriter, truth, type Rewriter } from "../../ir/build.js";
import { headOf, node } from "../../ir/expr.js";
import type { Expr, Operator } from "../../ir/graph.js";
import { isFromEnd, N, type Box } from "../../ir/grid.js";
import { mapKernel, type Kernel } from "../../ir/kernel.js";

/** Simplifying could reorder a sum, and the bits must be those of one process. */
export const exact = (op: Operator, ...args: Expr[]): Expr => node({ op }, args);
export const plus = (expr: Expr, amount: number): Expr =>
  amount ? exact("add", expr, constant(amount)) : expr;
export const floorOf = (expr: Expr): Expr => node({ op: "call", name: "floor" }, [expr]);

const LOGIC = new Set(["and", "or", "not", "select"]);

export class KernelWindow {
  readonly measures: WindowMeasure[] = [];

  /** `uniforms` counts those that the host passes. */
  constructor(
    private readonly uniforms: number,
    readonly periodic: boolean[],
  ) {}

  measure(measure: WindowMeasure["measure"], axis: number, level = 0): Expr {
    const { measures } = this;
    const known = measures.findIndex(
      (each) => each.measure === measure && each.axis === axis && each.level === level,
    );
    const index = known < 0 ? measures.push({ measure, axis, level }) - 1 : known;
    return node({ op: "uniform", index: this.uniforms + index });
  }

  /** On a periodic axis, the copy of an index that lies nearest to the rank's own points. */
  nearest(index: Expr, axis: number, level: number): Expr {
    return this.periodic[axis] ? this.wrapped(index, axis, level, this.measure("base", axis, level)) : index;
  }

  /** Into the period that starts at `base`, or at 0. */
  wrapped(index: Expr, axis: number, level: number, base?: Expr): Expr {
    const cells = this.measure("cells", axis, level);
    const turns = floorOf(exact("div", plus(base ? exact("sub", index, base) : index, 0.5), cells));
    return exact("sub", index, exact("mul", cells, turns));
  }

  /** No measure may be asked for after this. */
  enter(kernel: Kernel): Kernel {
    const shifted = mapKernel(kernel, this.shifter());
    const scatters = shifted.scatters?.map((scatter) => ({
      ...scatter,
      terms: scatter.terms.map((term) => ({ ...term, anchor: this.local(term.anchor, 0) })),
    }));
    const box: Box = kernel.box.map((range, axis) => (this.periodic[axis] ? [0, N - 1] : range));
    return this.clipped({ ...shifted, scatters, box });
  }

  /** Gives a kernel its measures and its clip, as uniforms. No measure may be asked for after this. */
  clipped(kernel: Kernel): Kernel {
    const count = this.uniforms + this.measures.length;
    return {
      ...kernel,
      clip: kernel.box.length ? count : undefined,
      uniformCount: count + 2 * kernel.box.length,
    };
  }

  private local(anchor: Expr[], level: number): Expr[] {
    return anchor.map((index, axis) =>
      exact("sub", this.nearest(index, axis, level), this.measure("origin", axis, level)),
    );
  }

  private globalIndex(axis: number): Expr {
    const index = exact("add", node({ op: "index", axis, offset: 0 }), this.measure("origin", axis));
    return this.periodic[axis] ? this.wrapped(index, axis, 0) : index;
  }

  /** A periodic axis has no side at which a window could end. */
  private before(axis: number, position: number): Expr {
    if (position <= 0 || position >= N) return truth(position > 0);
    const limit = isFromEnd(position) ? plus(this.measure("cells", axis), position - N) : constant(position);
    return exact("lt", this.globalIndex(axis), limit);
  }

  private shifter(): Rewriter {
    return rewriter((expr, again) => {
      if (!expr.varying) return expr;
      if (expr.op === "index") return plus(this.globalIndex(expr.axis), expr.offset);
      if (expr.op === "before")
        return this.periodic[expr.axis] ? this.before(expr.axis, expr.position) : expr;
      const args = expr.args.map(again);
      if (expr.op === "sample") return node(headOf(expr), this.local(args, expr.level));
      return LOGIC.has(expr.op) && args.some(({ op }) => op === "truth")
        ? undefined
        : node(headOf(expr), args);
    });
  }
}
