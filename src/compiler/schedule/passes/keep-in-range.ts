// An intermediate may leave the range of f32 although the result is in it. Each operation that could bring one back
// is spelt out with separate exponents, along with what leads to it. All else is left as it is.
import { call, compare, rebuild } from "../../ir/build.js";
import { holds, node, remembered, ZERO } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { mapExpressions } from "../../ir/program.js";
import { hostedTest, isOnDevice } from "../../ir/uses.js";
import { defaultsOf, type Defaults } from "../../analysis/range/defaults.js";
import type { Extended } from "../../analysis/range/extended.js";
import * as extended from "../../analysis/range/extended.js";
import { careFor, isOutside, MODERATE, Reaches, SLOPES, type Care } from "../../analysis/range/reach.js";
import { rootOfSquares } from "../../analysis/range/squares.js";
import { mapWithLoops } from "../../analysis/range/statements.js";
import type { Schedule, Statement, StatementOf } from "../form.js";

export function keepInRange(program: Schedule): Schedule {
  const defaults = defaultsOf(program);
  // Most sweeps are the library's, and share much.
  const [onGrid, atParticles] = [true, false].map((watchesEveryRoot) =>
    [false, true].map(
      (isWide) => new Rescuer(new Reaches("scheme", defaults, undefined, watchesEveryRoot), isWide),
    ),
  );
  return mapWithLoops(program, (each, isInLoop) => {
    if (each.kind === "sweep") {
      // A material's update is bound by arithmetic, and the scales of the units keep its invariants near 1.
      const schemes = each.points && isInLoop && each.site.isOfLibrary ? atParticles : onGrid;
      return [rescueSweep(each, isInLoop, defaults, schemes[Number(each.wide)])];
    }
    const isDeviceSet = each.kind === "set" && each.variables.some(isOnDevice);
    if (!isDeviceSet || each.site.isOfLibrary) return [each];
    return [mapExpressions(each, new Rescuer(new Reaches("repeated", defaults), true).plain)];
  });
}

/** A sweep may have been fused from several statements. To a user's formula, what a scheme stores is given. */
function rescueSweep(
  sweep: StatementOf<"sweep">,
  isInLoop: boolean,
  defaults: Defaults,
  scheme: Rescuer,
): Statement {
  const outputs = [
    ...sweep.stores.map(({ value, site }) => ({ root: value, site })),
    ...sweep.folds.flatMap(({ term, condition, site }) => [term, condition].map((root) => ({ root, site }))),
  ];
  const given = new Set<Expr>();
  const isGiven = (expr: Expr): boolean => given.has(expr);
  const cares = new Map<Expr, Care>();
  for (const { root, site } of outputs) {
    const care = careFor(root, !site.isOfLibrary, isInLoop, isGiven);
    if (care !== "scheme") cares.set(root, care);
    else if (root.varying) given.add(root.op === "mul" && !root.args[0].varying ? root.args[1] : root);
  }
  const own = new Rescuer(
    new Reaches(isInLoop ? "repeated" : "once", defaults, isGiven),
    sweep.wide,
    (expr) => (isGiven(expr) ? scheme.plain(expr) : undefined),
  );
  return mapExpressions(sweep, (root) => (cares.has(root) ? own : scheme).plain(root));
}

class Rescuer {
  constructor(
    private readonly reaches: Reaches,
    private readonly isWide: boolean,
    private readonly elsewhere: (expr: Expr) => Expr | undefined = () => undefined,
  ) {}

  /** The host has the range of f64. */
  private readonly isHosted = hostedTest();

  /** As an ordinary value. */
  readonly plain: (expr: Expr) => Expr = remembered((expr) => {
    if (this.isHosted(expr)) return expr;
    const known = this.elsewhere(expr);
    if (known) return known;
    const asWritten = (): Expr => rebuild(expr, expr.args.map(this.plain));
    const careful = this.reaches.isRisky(expr) ? this.careful(expr) : this.withOpenFactor(expr);
    if (!careful) return asWritten();
    return this.isWide ? node({ op: "ifPairs" }, [careful, asWritten()]) : careful;
  });

  /** A param may be set far from its default, and one more multiplication allows for that. */
  private withOpenFactor({ op, args: [factor, value] }: Expr): Expr | undefined {
    const isOpen = op === "mul" && this.reaches.care === "repeated" && this.isHosted(factor) && value.varying;
    return isOpen && holds([factor], "param") && this.reaches.of(value).up > MODERATE
      ? extended.timesAnyFactor(factor, this.plain(value))
      : undefined;
  }

  private careful(expr: Expr): Expr {
    const [a, b] = expr.args;
    if (expr.op === "lt" || expr.op === "le" || expr.op === "eq") {
      if (a === ZERO || b === ZERO)
        return rebuild(
          expr,
          expr.args.map((arg) => (arg === ZERO ? arg : this.extended(arg).mantissa)),
        );
      const both = extended.aligned(this.extended(a), this.extended(b));
      return compare(expr.op, both.a, both.b);
    }
    if (expr.op !== "call") return extended.narrow(this.extended(expr));
    switch (expr.name) {
      case "sign":
        return call("sign", this.extended(a).mantissa);
      case "logb":
        return extended.normal(this.extended(a)).exponent;
      case "log":
      case "log10":
        return extended.logarithm(expr.name, this.extended(a));
      case "atan2": {
        const both = extended.aligned(this.extended(a), this.extended(b));
        return call("atan2", both.a, both.b);
      }
      default:
        return this.norm(expr) ?? extended.narrow(this.extended(expr));
    }
  }

  private readonly norm: (expr: Expr) => Expr | undefined = remembered((expr) =>
    expr.op === "call" && expr.name === "sqrt"
      ? rootOfSquares(expr.args[0], this.reaches, this.plain)
      : undefined,
  );

  private readonly extended: (expr: Expr) => Extended = remembered((expr) => {
    if (this.isHosted(expr))
      return {
        ...extended.normal(extended.extend(expr)),
        isNeverNegative: expr.op === "const" && expr.value >= 0,
      };
    const isRisky = this.reaches.isRisky(expr);
    if (!isRisky && !isOutside(this.reaches.of(expr))) return this.inRange(expr);
    const [a, b, c] = expr.args;
    switch (expr.op) {
      case "neg":
        return extended.negated(this.extended(a));
      case "add":
        return extended.total(this.extended(a), this.extended(b));
      case "sub":
        return extended.total(this.extended(a), extended.negated(this.extended(b)));
      case "mul":
      case "div":
        return extended.product(expr.op, this.factor(expr, 0), this.factor(expr, 1));
      case "select":
        return extended.chosen(this.plain(a), this.extended(b), this.extended(c));
      case "call":
        return this.extendedCall(expr) ?? this.inRange(expr);
      default:
        return this.inRange(expr);
    }
  });

  private readonly inRange: (expr: Expr) => Extended = remembered((expr) =>
    extended.extend(this.plain(expr)),
  );

  private factor(product: Expr, side: number): Extended {
    const part = product.args[side];
    const reach = this.reaches.of(part);
    const hasEnded =
      part.varying && !reach.isSteep && !isOutside(this.reaches.ofFactor(product, side)) && isOutside(reach);
    return hasEnded ? this.inRange(part) : this.extended(part);
  }

  private extendedCall(expr: ExprOf<"call">): Extended | undefined {
    const { name, args } = expr;
    const [a, b] = args;
    const slope = SLOPES[name];
    if (slope) {
      const usual = name === "sinh" ? extended.hyperbolic(name, this.plain(a)) : this.inRange(expr);
      return isOutside(this.reaches.of(a)) ? extended.unlessTiny(this.extended(a), slope, usual) : usual;
    }
    switch (name) {
      case "abs":
        return extended.absolute(this.extended(a));
      case "min":
      case "max":
        return extended.extreme(name, this.extended(a), this.extended(b));
      case "sqrt":
        return this.norm(expr) ? extended.extend(this.norm(expr)!) : extended.root(this.extended(a));
      case "pow":
        return extended.raised(this.extended(a), this.plain(b));
      case "exp":
        return extended.exponential(this.plain(a));
      case "cosh":
        return extended.hyperbolic(name, this.plain(a));
      case "atan2":
        return extended.angle(this.extended(a), this.extended(b));
      case "floor":
      case "ceil":
      case "round":
        return extended.unlessHuge(this.extended(a), this.inRange(expr));
      case "erfc":
        return extended.complementaryError(this.plain(a));
      case "scalbn":
        return extended.shifted(this.extended(a), this.plain(b));
      default:
        return undefined;
    }
  }
}
