// Draws the uniform factors out of products and differences, so that the host multiplies them once and a
// sweep is left with fewer multiplications, and no division by a uniform.
import * as build from "../../ir/build.js";
import { findAll, nodesOf, ONE, remembered, ZERO } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { expressionsOf, mapExpressions, mapStatements, resizes } from "../../ir/program.js";
import { isOnDevice, variablesIn } from "../../ir/uses.js";
import type { Schedule, Statement } from "../form.js";

interface Factor {
  number: number;
  powers: [atom: Expr, power: number][];
}

/** Stands for `factor * core`. */
interface Scaled {
  factor: Factor;
  core: Expr;
}

const UNITY: Factor = { number: 1, powers: [] };
/** Higher powers are left as they are, since squaring again and again would spell them out without end. */
const HIGHEST_POWER = 32;
/** The sizes of the natural logarithm of a factor that is extreme, but neither zero nor infinite. */
const EXTREME_LOG = { from: 16, to: 700 };

export function gatherFactors(program: Schedule): Schedule {
  const canonical = equalWidths(program);
  const split: (expr: Expr) => Scaled = remembered((expr) =>
    expr.varying ? splitVarying(expr, split) : splitUniform(canonical(expr), split),
  );
  const gathered = remembered((expr) => whole(split(expr)));
  return mapStatements(program, (each) => [
    each.kind === "sweep" ? withDirectDivisions(mapExpressions(each, gathered)) : each,
  ]);
}

const isReciprocal = (expr: Expr): boolean => expr.op === "div" && expr.args[0] === ONE && expr.varying;

/** Drawing a factor out of a quotient leaves a reciprocal. One that a single product uses goes back into it. */
function withDirectDivisions(sweep: Statement): Statement {
  const roots = expressionsOf(sweep);
  if (!findAll(roots, "div").some(isReciprocal)) return sweep;
  const used = [...roots, ...nodesOf(roots).flatMap(({ args }) => args)].filter(isReciprocal);
  const lone = new Set(used.filter((expr) => used.indexOf(expr) === used.lastIndexOf(expr)));
  if (!lone.size) return sweep;
  const direct = build.rewriter((expr, rewrite) => {
    const side = expr.op === "mul" ? expr.args.findIndex((arg) => lone.has(arg)) : -1;
    return side < 0 ? undefined : build.div(rewrite(expr.args[1 - side]), rewrite(expr.args[side].args[1]));
  });
  return mapExpressions(sweep, direct);
}

/** Axes that are declared alike, and never resized, have one cell width on every level, which is then a common factor. */
function equalWidths({ grid, leastCells, body }: Schedule): build.Rewriter {
  const mayMove = resizes(body);
  const keys = (grid?.axes ?? []).map(({ min, max, cells, periodic, spacing }, axis) =>
    !spacing.isEven || mayMove ? axis : [min.id, max.id, cells.id, periodic, leastCells[axis]].join(),
  );
  return build.rewriter(
    (expr) =>
      expr.op === "grid" && expr.measure === "width" && expr.level === 0
        ? build.gridMeasure("width", keys.indexOf(keys[expr.axis]))
        : undefined,
    ["grid"],
  );
}

function splitUniform(expr: Expr, split: (expr: Expr) => Scaled): Scaled {
  if (expr.boolean || expr === ZERO) return { factor: UNITY, core: expr };
  if (expr.op === "const") return { factor: { number: expr.value, powers: [] }, core: ONE };
  const factor = expr.op === "mul" && times(split(expr.args[0]).factor, split(expr.args[1]).factor, 1);
  return { factor: factor || { number: 1, powers: [[expr, 1]] }, core: ONE };
}

function splitVarying(expr: Expr, split: (expr: Expr) => Scaled): Scaled {
  const parts = expr.args.map(split);
  const [a, b, c] = parts;
  const scaled = (factor: Factor, cores: Expr[]): Scaled => ({ factor, core: build.rebuild(expr, cores) });
  if (expr.op === "neg") return scaled(a.factor, [a.core]);
  const isCoordinate = expr.op === "div" && expr.args[1].op === "grid" && expr.args[1].measure === "cells";
  if (expr.op === "mul" || (expr.op === "div" && !isCoordinate)) {
    const factor = times(a.factor, b.factor, expr.op === "mul" ? 1 : -1);
    const product = factor && scaled(factor, [a.core, b.core]);
    // An exponential keeps its factor, without which a power of it could overflow.
    if (product) return depthOfExp(product.core) <= 1 ? { factor: UNITY, core: whole(product) } : product;
  }
  if ((expr.op === "add" || expr.op === "sub") && same(a.factor, b.factor))
    return scaled(a.factor, [a.core, b.core]);
  // Any other condition may be there to keep a factor that is not finite away from the result.
  if (
    expr.op === "select" &&
    isPositional(a.core) &&
    (b.core === ZERO || c.core === ZERO || same(b.factor, c.factor))
  ) {
    return scaled((b.core === ZERO ? c : b).factor, [a.core, b.core, c.core]);
  }
  return scaled(UNITY, parts.map(whole));
}

const isPositional = ({ op, args }: Expr): boolean =>
  op === "before" ||
  (isLogical(op) &&
    nodesOf(args, (each) => isLogical(each.op)).every((each) => each.op === "before" || isLogical(each.op)));
const isLogical = (op: Expr["op"]): boolean => op === "and" || op === "or" || op === "not";

function times(a: Factor, b: Factor, sign: number): Factor | undefined {
  const powers = new Map(a.powers);
  for (const [atom, power] of b.powers) powers.set(atom, (powers.get(atom) ?? 0) + sign * power);
  if ([...powers.values()].some((power) => Math.abs(power) > HIGHEST_POWER)) return undefined;
  const number = sign > 0 ? a.number * b.number : a.number / b.number;
  return { number, powers: [...powers].filter(([, power]) => power).sort(([x], [y]) => x.id - y.id) };
}

function same(a: Factor, b: Factor): boolean {
  const matches = ([atom, power]: Factor["powers"][number], index: number): boolean =>
    b.powers[index][0] === atom && b.powers[index][1] === power;
  return a.number === b.number && a.powers.length === b.powers.length && a.powers.every(matches);
}

/** The host's atoms are multiplied first, so that they make a single uniform. */
function whole({ factor, core }: Scaled): Expr {
  if (factor === UNITY) return core;
  const include = (start: Expr, onDevice: boolean): Expr => {
    const own = factor.powers.filter(([atom]) => variablesIn([atom]).some(isOnDevice) === onDevice);
    const raised = (sign: number): Expr =>
      build.product(
        own
          .filter(([, power]) => power * sign > 0)
          .map(([atom, power]) => build.call("pow", atom, build.constant(power * sign))),
      );
    return build.div(build.mul(start, raised(1)), raised(-1));
  };
  const [hosted, balanced] = balance(include(build.constant(factor.number), false), core);
  return build.mul(include(hosted, true), balanced);
}

/**
 * In an Arrhenius law a huge factor meets a tiny exponential, which single precision would flush to zero.
 * So an extreme factor moves into the exponent.
 */
function balance(factor: Expr, core: Expr): [factor: Expr, core: Expr] {
  if (depthOfExp(core) === Infinity) return [factor, core];
  const logarithm = build.call("round", build.call("log", build.call("abs", factor)));
  const isBelow = (limit: number): Expr =>
    build.compare("lt", build.call("abs", logarithm), build.constant(limit));
  const isExtreme = build.and(build.not(isBelow(EXTREME_LOG.from)), isBelow(EXTREME_LOG.to));
  const moved = build.select(isExtreme, logarithm, ZERO);
  return [build.div(factor, build.call("exp", moved)), timesExp(core, moved)];
}

/** Adds to the exponent of the outermost exponential, since inner ones belong to other laws. */
function timesExp(product: Expr, extra: Expr): Expr {
  if (product.op === "call") return build.call("exp", build.add(product.args[0], extra));
  const index = product.args.findIndex((part) => depthOfExp(part) < depthOfExp(product));
  const raised = timesExp(product.args[index], product.op === "div" && index ? build.neg(extra) : extra);
  return build.rebuild(product, product.args.with(index, raised));
}

const depths = new WeakMap<Expr, number>();

/** Infinite unless an exponential is one of the product's factors. */
function depthOfExp(product: Expr): number {
  if (product.op === "call" && product.name === "exp") return 0;
  if (!["mul", "div", "neg"].includes(product.op)) return Infinity;
  if (!depths.has(product)) depths.set(product, 1 + Math.min(...product.args.map(depthOfExp)));
  return depths.get(product)!;
}
