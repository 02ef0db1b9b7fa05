// Sum factorisation for particle kernels. A basis is a product of weights along each axis, so a gather can add up
// each row before it weights that, and a scatter can form each row's coefficients once.
import { groupBy } from "../../group-by.js";
import { add, mul, neg, rewriter } from "../../ir/build.js";
import { nodesOf, ONE, ZERO } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { mapKernel, type Kernel } from "../../ir/kernel.js";
import type { KernelScatter } from "../../ir/scatter.js";

/** Expansion gives up past these, and leaves the expression as it is. */
const MOST_PRODUCTS = 256;
const MOST_FACTORS = 16;
/** A shorter sum has no rows. */
const FEWEST_PRODUCTS = 4;

/** Its factors are in the order of their ids, so that equal products come out as one node. */
interface Product {
  negative: boolean;
  factors: Expr[];
}

/** A product of the particle's own factors, and of a weight along each axis. */
export interface Separated {
  negative: boolean;
  own: Expr;
  weights: Expr[];
}

export interface Factorised {
  kernel: Kernel;
  /** The sums that were rearranged. Nothing relies on their rounding, so a printer may fuse them with a product. */
  sums: Set<Expr>;
  /** The products that a term of a scatter is the sum of, where they are known. */
  separated: Map<Expr, Separated[]>;
}

export function factorise(kernel: Kernel): Factorised {
  const factoriser = new Factoriser();
  const { sums, separated } = factoriser;
  if (kernel.points === undefined) return { kernel, sums, separated };
  const gathered = mapKernel(
    kernel,
    rewriter((expr, rewrite) => factoriser.gather(expr, rewrite)),
  );
  const scatters = gathered.scatters?.map((scatter) => {
    if (scatter.greatest) return scatter;
    const stencils = groupBy(scatter.terms, ({ anchor }) => anchor.map(({ id }) => id));
    return { ...scatter, terms: stencils.flatMap((terms) => factoriser.scatter(terms)) };
  });
  return { kernel: { ...gathered, scatters }, sums, separated };
}

class Factoriser {
  readonly sums = new Set<Expr>();
  readonly separated = new Map<Expr, Separated[]>();

  /** Rewrites a sum in which every product is a weight times a sample. */
  gather(root: Expr, rewrite: (expr: Expr) => Expr): Expr | undefined {
    if (!isSum(root)) return undefined;
    const products = expand(root, (expr, inProduct) => inProduct && isSum(expr));
    const isWeighted = ({ factors }: Product): boolean =>
      factors.length > 1 && factors.filter(isSample).length === 1;
    if (!products || products.length < FEWEST_PRODUCTS || !products.every(isWeighted)) return undefined;
    const byRows = (all: Product[], axis: number): Expr => {
      const common = all[0].factors.filter((factor, at, own) => {
        const earlier = countOf(factor, own.slice(0, at));
        return all.every(({ factors }) => countOf(factor, factors) > earlier);
      });
      const inner = all.map((each) => divided(each, { negative: all[0].negative, factors: common }));
      const sampleOf = (at: number): ExprOf<"sample"> => all[at].factors.find(isSample)!;
      const parts =
        axis < 0 || common.some(isSample)
          ? inner.map((each) => valueOf(each, rewrite))
          : groupBy([...inner.keys()], (at) => [sampleOf(at).offset[axis]]).map((group) =>
              byRows(
                group.map((at) => inner[at]),
                axis - 1,
              ),
            );
      return mul(valueOf({ negative: all[0].negative, factors: common }, rewrite), this.sum(parts));
    };
    const sampleIn = ({ factors }: Product): ExprOf<"sample"> => factors.find(isSample)!;
    const stencils = groupBy(products, (each) => [
      sampleIn(each).buffer.id,
      sampleIn(each).args.map(({ id }) => id),
    ]);
    return this.sum(stencils.map((all) => byRows(all, sampleIn(all[0]).offset.length - 1)));
  }

  /** Takes the terms of one anchor, and nests each so that what varies along x is applied last. */
  scatter(terms: KernelScatter["terms"]): KernelScatter["terms"] {
    const axes = [...terms[0].offset.keys()];
    const spanOf = (offsets: number[][], axis: number): number =>
      new Set(offsets.map((offset) => offset[axis])).size;
    const spans = axes.map((axis) =>
      spanOf(
        terms.map(({ offset }) => offset),
        axis,
      ),
    );
    // What a whole plane of terms shares is a weight along one axis, or belongs to the particle.
    const users = new Map<Expr, number>();
    for (const { value } of terms)
      for (const expr of nodesOf([value])) users.set(expr, (users.get(expr) ?? 0) + 1);
    const expanded = terms.map(({ value }) =>
      expand(value, (expr) => users.get(expr)! * Math.max(...spans) >= terms.length),
    );
    if (!expanded.every((products) => products !== undefined)) return terms;

    const variesAlong = (factor: Expr, axis: number): boolean => {
      const using = terms.filter((_, at) => expanded[at].some(({ factors }) => factors.includes(factor)));
      return (
        spanOf(
          using.map(({ offset }) => offset),
          axis,
        ) < spans[axis]
      );
    };
    const distinct = new Set(expanded.flat().flatMap(({ factors }) => factors));
    const axisOf = new Map(
      [...distinct].map((factor) => [factor, axes.find((axis) => variesAlong(factor, axis))]),
    );
    const nest = (all: Product[], axis: number): Expr => {
      if (axis === axes.length) return this.sum(all.map((each) => valueOf(each)));
      const outer = ({ factors }: Product): Expr[] => factors.filter((factor) => axisOf.get(factor) === axis);
      const parts = groupBy(all, (each) => outer(each).map(({ id }) => id)).map((group) => {
        const weight = { negative: group[0].negative, factors: outer(group[0]) };
        return mul(
          valueOf(weight),
          nest(
            group.map((each) => divided(each, weight)),
            axis + 1,
          ),
        );
      });
      return this.sum(parts);
    };
    // The particle's own factors are the same in every term, so they give the products one order throughout.
    const rank = ({ factors }: Product): string =>
      factors.flatMap((factor) => (axisOf.get(factor) === undefined ? factor.id : [])).join();
    const nested = terms.map((term, at) => {
      const ranked = expanded[at].sort((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
      return { ...term, value: nest(ranked, 0) };
    });
    const sizeOf = (all: typeof terms): number => nodesOf(all.map(({ value }) => value)).length;
    const smaller = sizeOf(nested) < sizeOf(terms) ? nested : terms;
    const separate = ({ negative, factors }: Product): Separated => {
      const [own, ...weights] = [undefined, ...axes].map((axis) =>
        valueOf({ negative: false, factors: factors.filter((factor) => axisOf.get(factor) === axis) }),
      );
      return { negative, own, weights };
    };
    for (const [at, { value }] of smaller.entries()) this.separated.set(value, expanded[at].map(separate));
    return smaller;
  }

  private sum(parts: Expr[]): Expr {
    return parts.reduce((total, part) => {
      const next = add(total, part);
      if (total !== ZERO) this.sums.add(next);
      return next;
    }, ZERO);
  }
}

const isSum = ({ op }: Expr): boolean => op === "add" || op === "sub";
const isSample = (expr: Expr): expr is ExprOf<"sample"> => expr.op === "sample";
const countOf = (factor: Expr, factors: Expr[]): number => factors.filter((each) => each === factor).length;
const negated = ({ negative, factors }: Product): Product => ({ negative: !negative, factors });

function valueOf({ negative, factors }: Product, rewrite = (expr: Expr): Expr => expr): Expr {
  // A sample comes last, so that the weights before it are multiplied once for all buffers.
  const ordered = [...factors.filter((factor) => !isSample(factor)), ...factors.filter(isSample)];
  const value = ordered.reduce((product, factor) => mul(product, rewrite(factor)), ONE);
  return negative ? neg(value) : value;
}

function divided(product: Product, by: Product): Product {
  const factors = [...product.factors];
  for (const factor of by.factors) factors.splice(factors.indexOf(factor), 1);
  return { negative: product.negative !== by.negative, factors };
}

/** Multiplies out an expression, as far as the nodes that `isFactor` keeps whole. */
function expand(root: Expr, isFactor: (expr: Expr, inProduct: boolean) => boolean): Product[] | undefined {
  let budget = MOST_PRODUCTS * MOST_FACTORS;
  const visit = (expr: Expr, inProduct: boolean): Product[] | undefined => {
    if (budget-- < 0) return undefined;
    if (expr.op === "neg") return visit(expr.args[0], inProduct)?.map(negated);
    if (!(isSum(expr) || expr.op === "mul") || isFactor(expr, inProduct))
      return [{ negative: false, factors: [expr] }];
    const [left, right] = expr.args.map((arg) => visit(arg, inProduct || expr.op === "mul"));
    if (!left || !right) return undefined;
    const products =
      expr.op === "mul"
        ? left.flatMap((a) =>
            right.map((b) => ({
              negative: a.negative !== b.negative,
              factors: [...a.factors, ...b.factors].sort((x, y) => x.id - y.id),
            })),
          )
        : [...left, ...(expr.op === "sub" ? right.map(negated) : right)];
    const fits =
      products.length <= MOST_PRODUCTS && products.every(({ factors }) => factors.length <= MOST_FACTORS);
    return fits ? products : undefined;
  };
  return visit(root, false);
}
