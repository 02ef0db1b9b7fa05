// The expressions of a scatter, which sweeps and kernels both hold.
import type { Expr } from "./expr.js";
import type { KernelScatter } from "./kernel.js";

/** What a scatter of the greatest term leaves where there is none. It is finite, as shaders need. */
export const UNREACHED = -(2 ** 127);

export function expressionsOfScatter({ terms, guard }: KernelScatter): Expr[] {
  return [...terms.flatMap(({ anchor, value }) => [...anchor, value]), guard];
}

export function mapScatter(scatter: KernelScatter, change: (expr: Expr) => Expr): KernelScatter {
  const terms = scatter.terms.map(({ anchor, offset, value }) => ({
    anchor: anchor.map(change),
    offset,
    value: change(value),
  }));
  return { ...scatter, terms, guard: change(scatter.guard) };
}
