// Gives each scatter a sweep over the particles and a buffer of its own, ahead of the statement that uses it.
// Then each stencil that is gathered becomes samples of the grid.
import type { Span } from "../../diagnostic.js";
import { add, compare, constant, gridMeasure, rewriter, type Rewriter } from "../../ir/build.js";
import { findAll, holds, node, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { isFromEnd, N } from "../../ir/grid.js";
import { addBuffer, expressionsOf, mapExpressions, mapStatements, statement } from "../../ir/program.js";
import type { Scatter } from "../../ir/program.js";
import { termsOf } from "../discretise/at-particles.js";
import type { Statement, StatementOf, Stencils } from "../form.js";
import { needsWide } from "./precision.js";

export function hoistScatters(program: Stencils): Stencils {
  if (!program.pointSets.length) return program;
  return mapStatements(program, (each) => {
    if (each.kind === "seed") return withSumsAhead(each);
    if (!holds(expressionsOf(each), "scattered")) return [each];
    const sweeps: Statement[] = [];
    const buffers = new Map<string, Buffer>();
    const direct = each.kind === "sweep" ? directTargets(each) : new Map<Expr, Buffer>();
    const replace = rewriter((expr, again) => {
      if (expr.op !== "scattered") return undefined;
      const inner = { ...expr, args: expr.args.map(again) };
      const key = `${expr.location}:${expr.greatest}:${expr.args.map((arg) => arg.id)}`;
      if (!buffers.has(key)) {
        const wide = needsWide(inner.args) || (each.kind === "sweep" && each.wide);
        const buffer =
          direct.get(expr) ??
          addBuffer(program, { name: "scatter", span: each.site, location: expr.location, wide });
        buffers.set(key, buffer);
        sweeps.push(
          statement(
            {
              kind: "sweep",
              stores: [],
              folds: [],
              scatters: [scatterInto(buffer, inner, each.site)],
              points: expr.points,
              wide,
            },
            each.site,
          ),
        );
      }
      return node({ op: "load", buffer: buffers.get(key)!, offset: expr.offset });
    });
    const rest = mapExpressions(each, replace);
    if (rest.kind !== "sweep") return [rest];
    const stores = rest.stores.filter(({ buffer }) => ![...direct.values()].includes(buffer));
    return [...sweeps, ...(stores.length || rest.folds.length ? [{ ...rest, stores }] : [])];
  });
}

/** Candidates are judged in batches, but the scatters and reductions that judge them are the same for all. */
function withSumsAhead(seed: Statement): Statement[] {
  const [judging] = seed.blocks;
  return [...judging.slice(0, -1), { ...seed, blocks: [judging.slice(-1)] }];
}

/** A field that is set to a scatter, and that the statement does not read, needs no buffer in between. */
function directTargets(sweep: StatementOf<"sweep">): Map<Expr, Buffer> {
  const roots = expressionsOf(sweep);
  const read = new Set(findAll(roots, "load").map((load) => load.buffer));
  const all = findAll(roots, "scattered");
  const isAlone = (value: Expr): boolean =>
    all.every((other) => other === value || other.args.some((arg, index) => arg !== value.args[index]));
  const plain = sweep.stores.filter(
    ({ buffer, value }) =>
      value.op === "scattered" &&
      !value.offset.some(Boolean) &&
      !read.has(buffer) &&
      !buffer.spare &&
      isAlone(value),
  );
  return new Map(plain.map(({ buffer, value }) => [value, buffer]));
}

function scatterInto(buffer: Buffer, expr: ExprOf<"scattered">, site: Span): Scatter {
  const { greatest } = expr;
  const terms = termsOf(expr)
    .filter(({ value }) => greatest || value !== ZERO)
    .map(({ index, value }) => ({ ...anchored(index), value }));
  return { buffer, terms, guard: expr.args[expr.args.length - 1], greatest, site };
}

/** Takes constants off the indices, so that a back end sees which points lie side by side. */
function anchored(index: Expr[]): { anchor: Expr[]; offset: number[] } {
  const isWhole = (expr: Expr): expr is ExprOf<"const"> =>
    expr.op === "const" && Number.isInteger(expr.value) && Math.abs(expr.value) < 64;
  const split = (expr: Expr): [Expr, number] => {
    if (expr.op !== "add" && expr.op !== "sub") return [expr, 0];
    const [a, b] = expr.args;
    const [inner, step] = isWhole(b)
      ? [a, expr.op === "add" ? b.value : -b.value]
      : isWhole(a) && expr.op === "add"
        ? [b, a.value]
        : [expr, 0];
    if (inner === expr) return [expr, 0];
    const [anchor, offset] = split(inner);
    return [anchor, offset + step];
  };
  const parts = index.map(split);
  return { anchor: parts.map(([anchor]) => anchor), offset: parts.map(([, offset]) => offset) };
}

export function expandGathers(program: Stencils): Stencils {
  const viewers = new Map<string, Rewriter>();
  const expand = rewriter(
    (expr, again) => {
      if (expr.op !== "atNode") return undefined;
      const index = expr.args.slice(1).map(again);
      const key = `${expr.level}:${index.map((each) => each.id)}`;
      if (!viewers.has(key)) viewers.set(key, viewFrom(index, expr.level));
      return viewers.get(key)!(again(expr.args[0]));
    },
    ["atNode"],
  );
  return mapStatements(program, (each) => [mapExpressions(each, expand)]);
}

function viewFrom(index: Expr[], level: number): Rewriter {
  const { anchor, offset } = anchored(index);
  return rewriter((expr, again) => {
    if (expr.op === "grid") return gridMeasure(expr.measure, expr.axis, expr.level + level);
    if (expr.op === "sample")
      return node(
        { op: "sample", buffer: expr.buffer, offset: expr.offset, level: expr.level + level },
        expr.args.map(again),
      );
    if (expr.op === "load")
      return node(
        {
          op: "sample",
          buffer: expr.buffer,
          offset: offset.map((cells, axis) => cells + expr.offset[axis]),
          level,
        },
        anchor,
      );
    if (expr.op === "index") return add(anchor[expr.axis], constant(offset[expr.axis] + expr.offset));
    if (expr.op !== "before") return undefined;
    const { axis, position } = expr;
    const limit = isFromEnd(position)
      ? add(gridMeasure("cells", axis, level), constant(position - N - offset[axis]))
      : constant(position - offset[axis]);
    return compare("lt", anchor[axis], limit);
  });
}
