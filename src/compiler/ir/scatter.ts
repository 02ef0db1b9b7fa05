// The expressions of a scatter, which sweeps and kernels both hold.
import type { Span } from "../diagnostic.js";
import type { Buffer, Expr } from "./graph.js";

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

/** Sets a grid buffer, which the kernel does not sample, to the sum of every particle's terms. */
export interface KernelScatter {
  buffer: Buffer;
  /** Each term goes to the point that a `sample` with the same anchor and offset would read. */
  terms: { anchor: Expr[]; offset: number[]; value: Expr }[];
  /** The particles that count. */
  guard: Expr;
  /** In place of the sum: the greatest of the terms and `UNREACHED`. The buffer has the kernel's precision. */
  greatest?: boolean;
  site: Span;
}
