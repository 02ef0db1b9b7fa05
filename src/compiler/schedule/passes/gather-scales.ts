// On a curved grid, each difference in a stencil meets a chain of scale factors, and a stress is formed anew for each
// term that it enters. Those factors are mostly the same along a row, so they are multiplied and added up first. A point
// is then left with one product for each value that it reads.
import { levelOf } from "../../analysis/loop-level.js";
import { add, div, mul, neg, product, rebuild, sub, sum } from "../../ir/build.js";
import { nodesOf, ONE, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { expressionsOf, mapExpressions, mapStatements } from "../../ir/program.js";
import type { Schedule, Statement } from "../form.js";

/** Stands for `factor` times one or two `parts`. Only the parts change along a row. */
interface Term {
  factor: Expr;
  parts: Expr[];
}

/** A longer sum is formed as it stands, or the work of spreading factors over it could grow without bound. */
const MOST_TERMS = 64;

export function gatherScales(program: Schedule): Schedule {
  if (!program.grid || program.grid.geometry.isCartesian) return program;
  const gatherer = new Gatherer();
  return mapStatements(program, (each) => {
    if (each.kind !== "sweep" || each.points) return [each];
    const gathered = mapExpressions(each, (expr) => gatherer.whole(expr));
    // Spelling out a sum that has several uses can cost more than it saves.
    return [workOf(gathered) < workOf(each) ? gathered : each];
  });
}

const changesAlongRow = (expr: Expr): boolean => levelOf(expr) === "point";
const workOf = (sweep: Statement): number => nodesOf(expressionsOf(sweep)).filter(changesAlongRow).length;
const isScaled = (terms: Term[]): boolean => terms.some(({ factor }) => factor.varying);
const unsigned = (factor: Expr): Expr => (factor.op === "neg" ? factor.args[0] : factor);
const scaled = (terms: Term[], change: (factor: Expr) => Expr): Term[] =>
  terms.map(({ factor, parts }) => ({ factor: change(factor), parts }));

class Gatherer {
  private readonly terms = new Map<Expr, Term[]>();
  private readonly wholes = new Map<Expr, Expr>();

  whole(expr: Expr): Expr {
    if (!changesAlongRow(expr)) return expr;
    if (!this.wholes.has(expr)) this.wholes.set(expr, total(this.termsOf(expr)));
    return this.wholes.get(expr)!;
  }

  private termsOf(expr: Expr): Term[] {
    if (!this.terms.has(expr)) {
      const args = (): Expr[] => expr.args.map((arg) => this.whole(arg));
      this.terms.set(expr, this.split(expr) ?? [{ factor: ONE, parts: [rebuild(expr, args())] }]);
    }
    return this.terms.get(expr)!;
  }

  /** Undefined for what is best left as one part. */
  private split({ op, args }: Expr): Term[] | undefined {
    const [a, b] = args;
    if (op === "neg") return scaled(this.termsOf(a), neg);
    if (op === "div" && !changesAlongRow(b)) return scaled(this.termsOf(a), (factor) => div(factor, b));
    if (op === "mul") {
      const steady = args.findIndex((arg) => !changesAlongRow(arg));
      if (steady < 0) return this.product(a, b);
      return scaled(this.termsOf(args[1 - steady]), (factor) => mul(factor, args[steady]));
    }
    if ((op !== "add" && op !== "sub") || !args.every(changesAlongRow)) return undefined;
    const terms = [...this.termsOf(a), ...(op === "add" ? this.termsOf(b) : scaled(this.termsOf(b), neg))];
    if (!isScaled(terms) || terms.length > MOST_TERMS) return undefined;
    // A difference stays whole, and so is exact for a constant.
    const factor = unsigned(terms[0].factor);
    if (
      terms.length === 2 &&
      terms.every((each) => each.parts.length === 1 && unsigned(each.factor) === factor)
    ) {
      const part = signedSum(terms.map(signedPart));
      return [{ factor: part.op === "neg" ? neg(factor) : factor, parts: [unsigned(part)] }];
    }
    return merged(terms);
  }

  /** A coefficient is spread over the sum that it multiplies, so that it can meet its other uses. */
  private product(a: Expr, b: Expr): Term[] {
    const [short, long] = [a, b]
      .map((side): Term[] => {
        const terms = this.termsOf(side);
        if (terms.every(({ parts }) => parts.length === 1)) return terms;
        return terms.length === 1
          ? [{ factor: terms[0].factor, parts: [product(terms[0].parts)] }]
          : [{ factor: ONE, parts: [this.whole(side)] }];
      })
      .sort((x, y) => x.length - y.length);
    const [by] = short.length === 1 ? short : [{ factor: ONE, parts: [total(short)] }];
    return long.map(({ factor, parts }) => ({
      factor: mul(by.factor, factor),
      parts: [...by.parts, ...parts],
    }));
  }
}

const signedPart = ({ factor, parts }: Term): Expr =>
  factor.op === "neg" ? neg(product(parts)) : product(parts);

function merged(terms: Term[]): Term[] {
  const alike = new Map<string, Term>();
  for (const { factor, parts } of terms) {
    const key = String(parts.map(({ id }) => id).sort());
    alike.set(key, { factor: add(alike.get(key)?.factor ?? ZERO, factor), parts });
  }
  return [...alike.values()].filter(({ factor }) => factor !== ZERO);
}

/** Draws out the part that most products share, and then the factors that are equal. */
function total(terms: Term[]): Expr {
  const products = terms.filter(({ parts }) => parts.length > 1);
  const holders = (part: Expr): Term[] => products.filter(({ parts }) => parts.includes(part));
  const [common] = products
    .flatMap(({ parts }) => parts)
    .sort((a, b) => holders(b).length - holders(a).length);
  if (common && holders(common).length > 1) {
    const sharing = holders(common);
    const inner = sharing.map(({ factor, parts }) => ({
      factor,
      parts: parts.toSpliced(parts.indexOf(common), 1),
    }));
    return signedSum([mul(common, total(inner)), total(terms.filter((each) => !sharing.includes(each)))]);
  }
  const factors = [...new Set(terms.map(({ factor }) => unsigned(factor)))];
  const partsWith = (factor: Expr): Expr[] =>
    terms.filter((each) => unsigned(each.factor) === factor).map(signedPart);
  return signedSum(factors.map((factor) => mul(factor, signedSum(partsWith(factor)))));
}

/** It needs one negation at most, and leaves that outermost, where a product can take it over. */
function signedSum(items: Expr[]): Expr {
  const taken = items.filter(({ op }) => op === "neg");
  return sub(sum(items.filter(({ op }) => op !== "neg")), sum(taken.map(neg)));
}
