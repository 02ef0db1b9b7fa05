// Rewrites one sweep so that running totals keep what rounding drops. Such a field stands for the sum of two buffers: its
// own, which is all that a stencil reads, and a remainder of under one unit in its last place.
import { linearParts } from "../../analysis/linear-parts.js";
import * as build from "../../ir/build.js";
import { headOf, node, nodesOf, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { readFromElsewhere } from "../../ir/kernel.js";
import { expressionsOf, mapExpressions, type Store } from "../../ir/program.js";
import type { StatementOf } from "../form.js";

type Sweep = StatementOf<"sweep">;
/** The buffer of each total's remainder. */
export type Remainders = Map<Buffer, Buffer>;

interface Pair {
  value: Expr;
  rest: Expr;
}

const single = (value: Expr): Expr => (value.op === "single" ? value : node({ op: "single" }, [value]));

/** Exact where the first is the larger (Dekker 1971, Numer. Math. 18, 224). Elsewhere there is next to nothing to lose. */
function exactSum(large: Expr, small: Expr): Pair {
  const value = single(build.add(large, single(small)));
  return { value, rest: single(build.sub(single(small), single(build.sub(value, large)))) };
}

export const isOwnLoad = (expr: Expr, among: Remainders): expr is ExprOf<"load"> =>
  expr.op === "load" && among.has(expr.buffer) && !expr.offset.some(Boolean);

/** Gives the very same sweep if the remainders mean nothing to it. */
export function compensate(sweep: Sweep, remainders: Remainders): Sweep {
  const touches = [...sweep.stores, ...nodesOf(expressionsOf(sweep))].some(
    (each) => "buffer" in each && remainders.has(each.buffer),
  );
  if (!touches) return sweep;
  const sums = new CompensatedSums(sweep, remainders);
  const totals = sweep.stores.filter(({ buffer }) => remainders.has(buffer));
  const needsWide =
    totals.some(({ value }) => sums.isScaled(value) || sums.isInterpolated(value)) ||
    (!sweep.stores.length && sweep.folds.some(({ term }) => isOwnLoad(term, remainders)));
  // A scatter's buffer has the precision of its kernel.
  const isWide = sweep.wide || (needsWide && !sweep.scatters?.length);
  const rewrite = isWide ? withWholeValues(remainders) : sums.rewrite;
  if (!totals.length && expressionsOf(sweep).every((expr) => rewrite(expr) === expr)) return sweep;

  const restOf = ({ value }: Store): Expr =>
    isWide ? build.sub(rewrite(value), single(rewrite(value))) : (sums.pairOf(value)?.rest ?? ZERO);
  const rewritten = mapExpressions(sweep, rewrite);
  const rests = totals.map((store): Store => {
    const { guard } = rewritten.stores[sweep.stores.indexOf(store)];
    return { ...store, guard, buffer: remainders.get(store.buffer)!, value: restOf(store) };
  });
  return { ...rewritten, wide: isWide, stores: [...rewritten.stores, ...rests] };
}

const restAt = (read: ExprOf<"load" | "sample">, remainders: Remainders, args: Expr[] = []): Expr =>
  node({ ...headOf(read), buffer: remainders.get(read.buffer)! } as typeof read, args);

function withWholeValues(remainders: Remainders): build.Rewriter {
  return build.rewriter((expr, rewrite) => {
    if ((expr.op !== "load" && expr.op !== "sample") || !remainders.has(expr.buffer)) return undefined;
    const args = expr.args.map(rewrite);
    return build.add(build.rebuild(expr, args), restAt(expr, remainders, args));
  });
}

/** Compensated summation (Kahan 1965, Commun. ACM 8, 40), for the values of a sweep in single precision. */
class CompensatedSums {
  readonly rewrite: build.Rewriter;
  private readonly pairs = new Map<Expr, Pair | undefined>();
  private readonly stored: Map<Expr, Buffer>;
  private readonly stencilled: Set<Buffer>;

  constructor(
    sweep: Sweep,
    private readonly remainders: Remainders,
  ) {
    const totals = sweep.stores.filter(({ buffer }) => remainders.has(buffer));
    this.stored = new Map(totals.map(({ value, buffer }) => [value, buffer]));
    this.stencilled = readFromElsewhere(expressionsOf(sweep));
    this.rewrite = build.rewriter(
      (expr) => (this.stored.has(expr) ? this.pairOf(expr)?.value : undefined) ?? this.difference(expr),
    );
  }

  /** Undefined unless the value is a total, or a total plus increments, at least somewhere. */
  pairOf(expr: Expr): Pair | undefined {
    if (!this.pairs.has(expr)) this.pairs.set(expr, this.split(expr));
    return this.pairs.get(expr);
  }

  /** Whether a total reaches the value only through a product, as in a decay, which no sum can mend. */
  isScaled(value: Expr): boolean {
    const branches = isChoice(value) ? value.args.slice(-2) : undefined;
    if (branches) return branches.some((branch) => this.isScaled(branch));
    if (this.pairOf(value) || this.difference(value)) return false;
    return linearParts(value, () => true).some((part) => isOwnLoad(part, this.remainders));
  }

  /** Whether the value is made of totals from other points, as after a semi-Lagrangian step or a change of mesh. */
  isInterpolated(value: Expr): boolean {
    const isSampled = (part: Expr): boolean =>
      part.op === "sample" && !part.level && this.remainders.has(part.buffer);
    return !this.pairOf(value) && linearParts(value, () => true).some(isSampled);
  }

  private split(expr: Expr): Pair | undefined {
    if (isOwnLoad(expr, this.remainders)) return { value: expr, rest: restAt(expr, this.remainders) };
    if (isChoice(expr)) return this.choice(expr);
    const sum = asIncrement(expr, (operand) => this.isTotal(operand), this.stored.get(expr));
    if (!sum) return undefined;
    const base = this.pairOf(sum.base)!;
    // A large increment would round the remainder if the two were added first.
    const rough = exactSum(base.value, this.rewrite(sum.increment));
    return exactSum(rough.value, build.add(rough.rest, base.rest));
  }

  private isTotal(expr: Expr): boolean {
    return this.pairOf(expr) !== undefined;
  }

  private choice(expr: Expr): Pair | undefined {
    const branches = expr.args.slice(-2);
    if (!branches.some((branch) => this.isTotal(branch))) return undefined;
    const [a, b] = branches.map(
      (branch) => this.pairOf(branch) ?? { value: this.rewrite(branch), rest: ZERO },
    );
    // At a tie the remainders decide, or a total could never leave its bound.
    const excess = build.add(build.sub(a.value, b.value), build.sub(a.rest, b.rest));
    const takesFirst =
      expr.op !== "call"
        ? this.rewrite(expr.args[0])
        : build.compare("lt", ZERO, expr.name === "max" ? excess : build.neg(excess));
    return {
      value: build.rebuild(expr, [...(expr.op === "call" ? [] : [takesFirst]), a.value, b.value]),
      rest: build.select(takesFirst, a.rest, b.rest),
    };
  }

  /**
   * What is left of a total when most of it is taken away, as in `T - 1600` or `stage - T`, needs its remainder. A stencil
   * must not have that of its middle point alone, which would damp the remainder.
   */
  private difference(expr: Expr): Expr | undefined {
    if (expr.op !== "sub") return undefined;
    const pairs = expr.args.map((arg) => (isChoice(arg) ? undefined : this.pairOf(arg)));
    const isAlone = (arg: Expr): boolean =>
      isOwnLoad(arg, this.remainders) ? !this.stencilled.has(arg.buffer) : this.stored.has(arg);
    if (!pairs.every(Boolean) && !expr.args.some((arg, side) => pairs[side] && isAlone(arg)))
      return undefined;
    const [a, b] = pairs.map((pair, side) => pair ?? { value: this.rewrite(expr.args[side]), rest: ZERO });
    return a.rest === b.rest
      ? undefined
      : build.add(single(build.sub(a.value, b.value)), build.sub(a.rest, b.rest));
  }
}

/** Its last two arguments are what it chooses between. */
export const isChoice = (expr: Expr): boolean =>
  expr.op === "select" || (expr.op === "call" && (expr.name === "min" || expr.name === "max"));

/** A sum as a total and what is added to it. Of two totals, the one that is being assigned is the base. */
export function asIncrement(
  expr: Expr,
  isTotal: (operand: Expr) => boolean,
  target?: Buffer,
): { base: Expr; increment: Expr } | undefined {
  const [a, b] = expr.args;
  const isTarget = (operand: Expr): boolean => operand.op === "load" && operand.buffer === target;
  if (expr.op === "sub" && isTotal(a) && (isTarget(a) || !isTotal(b)))
    return { base: a, increment: build.neg(b) };
  if (expr.op !== "add") return undefined;
  if (isTotal(a) && !(isTotal(b) && isTarget(b))) return { base: a, increment: b };
  return isTotal(b) ? { base: b, increment: a } : undefined;
}
