// How far each value may stray from 1, and so which operations could bring back one that has left the range of f32.
// A value that merely leaves it does no harm: too large, it stops the run where it is stored, and too small, it is
// nothing beside its neighbours. These are estimates, which decide only where care is taken, and never a result.
import { nodesOf, remembered, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { geometryOf } from "../../ir/points.js";
import type { Defaults } from "./defaults.js";

/** In binary orders: a size that is not zero lies between 2^-down and 2^up. */
export interface Reach {
  up: number;
  down: number;
  /** It owes that to an exponential, a power, or an extreme constant or field, and not only to products of stored values. */
  isSteep: boolean;
}

/**
 * How much is worth paying for. A user's own formula gets the most if it runs `once`, and a little less if it is
 * `repeated`. A `scheme`, which is a stencil in a loop or anything that the library does, is watched for steep laws
 * and for the roots and logarithms of products.
 */
export type Care = "once" | "repeated" | "scheme";

export const RANGE = 126;
/** Below this, what is flushed to zero is over a thousandth of the signal. */
export const LEAST_SIGNAL = 10 - RANGE;
/** How far a stored value is taken to stray. What is left of the range is for moderate factors. */
const STORED: Record<Care, number> = { once: 120, repeated: 100, scheme: 100 };
/** A uniform that strays this far leaves a field little room. */
const EXTREME = 60;
/** A factor within this of 1 brings nothing back from outside the range that could count as a signal. */
export const MODERATE = 26;
/** Beside a steep law in a scheme, a field that is not known to be extreme is taken to be moderate, or this small. */
const BESIDE_LAW = 38;
const INDEX = 10;

/** Those that are their argument times a slope, where that is tiny. */
export const SLOPES: Partial<Record<string, number>> = {
  ...{ sin: 1, tan: 1, asin: 1, atan: 1, sinh: 1, tanh: 1 },
  erf: 2 / Math.sqrt(Math.PI),
};

type Bounds = [low: number, high: number];
const ANY: Bounds = [-Infinity, Infinity];
const NEAR_ONE: Reach = { up: 0, down: 0, isSteep: false };

const inverse = (a: Reach): Reach => ({ ...a, up: a.down, down: a.up });
const either = (a: Reach, b: Reach): Reach => ({
  up: Math.max(a.up, b.up),
  down: Math.max(a.down, b.down),
  isSteep: a.isSteep || b.isSteep,
});
export const isOutside = ({ up, down }: Reach): boolean => Math.max(up, down) > RANGE;
const isCall = (expr: Expr, ...names: string[]): boolean => expr.op === "call" && names.includes(expr.name);
/** Coordinates are read from these. */
export const isPlace = (buffer: Buffer): boolean =>
  Boolean(buffer.table ?? (buffer.points && geometryOf(buffer.points).includes(buffer)));
const isProduct = (expr: Expr): boolean => expr.op === "mul" || expr.op === "div";

export class Reaches {
  private readonly stored: Reach;

  /** `isGiven` tells the values that count as stored, whatever they are made of. The roots of steep values are always watched. */
  constructor(
    readonly care: Care,
    private readonly defaults: Defaults,
    private readonly isGiven: (expr: Expr) => boolean = () => false,
    private readonly watchesEveryRoot = true,
  ) {
    this.stored = { up: STORED[care], down: STORED[care], isSteep: false };
  }

  readonly of: (expr: Expr) => Reach = remembered((expr) => {
    if (expr.boolean) return NEAR_ONE;
    if (this.isGiven(expr)) return this.stored;
    const known = expr.varying ? undefined : this.defaults(expr);
    if (known !== undefined) return reachOfNumber(known);
    const [low, high] = this.bounds(expr);
    const { up, down, isSteep } = this.measure(expr);
    const least = low > 0 ? low : Math.max(-high, 0);
    const reach = {
      up: Math.min(up, Math.log2(Math.max(-low, high, 2 ** -RANGE))),
      down: Math.min(down, -Math.log2(least)),
    };
    return { ...reach, isSteep: isSteep && Math.max(reach.up, reach.down) > EXTREME };
  });

  /** The reach of an operand of a product, as that product is to see it. */
  ofFactor(parent: Expr, side: number): Reach {
    const [factor, other] = [parent.args[side], parent.args[1 - side]];
    const reach = this.of(factor);
    if (!factor.varying && other.varying) {
      if (isBalanced(factor) && !(reach.isSteep && this.defaults(factor))) return NEAR_ONE;
      // Where it costs next to nothing, a param may be set to anything.
      const isOpen = this.care === "once" && this.isSettable(factor);
      return isOpen ? either(reach, { up: RANGE + 1, down: RANGE + 1, isSteep: false }) : reach;
    }
    if (this.care !== "scheme") return reach;
    if (!reach.isSteep && other.varying && this.of(other).isSteep && reach.up >= this.stored.up)
      return { up: MODERATE, down: BESIDE_LAW, isSteep: false };
    if (!isOutside(reach)) return reach;
    // A law ends where it meets a difference, which is where a scheme would have stored it.
    const isDivisor = parent.op === "div" && side === 1;
    const goesOn = reach.isSteep
      ? isDivisor || (this.isCoefficient(factor) && (parent.op === "div" || this.isCoefficient(other)))
      : isProduct(factor) || factor.op === "neg" || !other.varying;
    return goesOn ? reach : this.stored;
  }

  /** Whether the operation, done plainly, could make a wrong value in the range out of one that is not in it. */
  isRisky(expr: Expr): boolean {
    if (!expr.args.length || this.isGiven(expr)) return false;
    const counts = (reach: Reach): boolean => isOutside(reach) && (this.care !== "scheme" || reach.isSteep);
    if (isProduct(expr)) {
      const [a, b] = this.factorsOf(expr);
      const room = expr.args.some((arg) => arg.varying && this.isProfile(arg))
        ? MODERATE
        : RANGE - this.stored.up;
      const returns = (far: Reach, other: Reach, side: number): boolean =>
        counts(far) &&
        ((far.up > RANGE && other.down > room) ||
          (far.down > RANGE && other.up > room && (other.isSteep || !this.isTail(expr, side))));
      return returns(a, b, 0) || returns(b, a, 1);
    }
    const [a, b] = expr.args.map(this.of);
    if (expr.op === "lt" || expr.op === "le" || expr.op === "eq")
      return (
        (this.care === "scheme" ? counts(a) && counts(b) : counts(a) || counts(b)) &&
        (Math.min(a.up, b.up) > RANGE || this.mayBothVanish(expr))
      );
    if (isCall(expr, "sign")) return counts(a) && a.down > RANGE;
    if (isCall(expr, "atan2")) return counts(a) || counts(b);
    if (isCall(expr, "scalbn", "logb")) return isOutside(a);
    // The root of a bell's tail is still a tail.
    if (isCall(expr, "sqrt") && (this.isTail(expr, 0) || !(this.watchesEveryRoot || a.isSteep))) return false;
    return isCall(expr, "sqrt", "log", "log10", "pow") && isOutside(a);
  }

  private mayBothVanish({ args }: Expr): boolean {
    const mayVanish = (arg: Expr): boolean => {
      const [low, high] = this.bounds(arg);
      return this.of(arg).down > RANGE || (low <= 0 && high >= 0);
    };
    return args.every(mayVanish) && args.some((arg) => this.of(arg).down > RANGE);
  }

  private factorsOf(expr: Expr): [Reach, Reach] {
    const second = this.ofFactor(expr, 1);
    return [this.ofFactor(expr, 0), expr.op === "div" ? inverse(second) : second];
  }

  /** A profile in space or time, such as a Gaussian, is meant to die away. */
  private isTail(parent: Expr, side: number): boolean {
    const part = parent.args[side];
    if (this.care === "once" || (parent.op === "div" && side === 1)) return false;
    return (
      this.isProfile(part) && (!part.varying ? this.defaults(part) === undefined : this.of(part).isSteep)
    );
  }

  private readonly isProfile: (expr: Expr) => boolean = remembered((expr) => {
    if (expr.op === "load" || expr.op === "sample") return isPlace(expr.buffer);
    if (this.isGiven(expr)) return false;
    return expr.op === "var" ? expr.variable.role !== "plain" : expr.args.every(this.isProfile);
  });

  private readonly isSettable: (expr: Expr) => boolean = remembered(
    (expr) => expr.op === "param" || expr.op === "var" || expr.args.some(this.isSettable),
  );

  /** Made of stored values, laws and roots, with no difference between points and no weight of a particle. */
  private readonly isCoefficient: (expr: Expr) => boolean = remembered((expr) => {
    if (!expr.varying || expr.boolean || this.isGiven(expr) || expr.op === "sample") return true;
    if (expr.op === "add" || expr.op === "sub") return isAtOnePoint(expr, this.isCoefficient);
    return (
      (expr.op === "call" && !isCall(expr, "abs")) ||
      expr.args.every(this.isCoefficient) ||
      (expr.op === "div" && this.isCoefficient(expr.args[0]))
    );
  });

  private measure(expr: Expr): Reach {
    if (expr.op === "index") return { ...NEAR_ONE, up: INDEX };
    if (expr.op === "hash") return { ...NEAR_ONE, down: 24 };
    if ((expr.op === "load" || expr.op === "sample") && isPlace(expr.buffer))
      return { ...NEAR_ONE, up: INDEX, down: INDEX };
    if (expr.op === "load" || expr.op === "sample")
      return { ...this.stored, isSteep: Boolean(expr.buffer.isExtreme) };
    if (expr.op === "var") {
      const { role, isExtreme } = expr.variable;
      if (isExtreme) return { up: Infinity, down: Infinity, isSteep: true };
      return role === "plain" && this.care !== "scheme" ? this.stored : NEAR_ONE;
    }
    if (isProduct(expr)) {
      const [a, b] = this.factorsOf(expr);
      // In a scheme, a ratio of stored values, such as a modulus over a density, strays no further than they do.
      const isRatio = expr.op === "div" && expr.args.every((arg) => arg.varying) && !a.isSteep && !b.isSteep;
      if (isRatio && this.care === "scheme") return either(a, b);
      return { up: a.up + b.up, down: a.down + b.down, isSteep: a.isSteep || b.isSteep };
    }
    if (expr.op === "neg") return this.of(expr.args[0]);
    if (expr.op === "add" || expr.op === "sub") return this.measureSum(expr);
    if (expr.op === "select") return this.ofAny(expr.args.slice(1));
    if (expr.op === "call") return this.measureCall(expr);
    return expr.varying ? this.stored : NEAR_ONE;
  }

  private ofAny(parts: Expr[]): Reach {
    return parts
      .filter((part) => part !== ZERO)
      .map(this.of)
      .reduce(either);
  }

  /** A floor or a cap, such as 1e-36, says nothing of the size of what it guards. */
  private withGuards(parts: Expr[]): Reach {
    const tells = (part: Expr): boolean => part.varying || isOutside(this.of(part));
    return { ...this.ofAny(parts), isSteep: parts.some((part) => tells(part) && this.of(part).isSteep) };
  }

  /** What vanishes is not missed beside a constant, or in a scheme beside any value that is in the range. */
  private measureSum({ args }: Expr): Reach {
    const reach = this.withGuards(args);
    const floors = args.filter((arg) => {
      const [low, high] = this.bounds(arg);
      return low > 0 || high < 0 || (this.care === "scheme" && arg.varying);
    });
    return { ...reach, down: Math.min(reach.down, ...floors.map((arg) => this.of(arg).down)) };
  }

  private measureCall({ name, args }: ExprOf<"call">): Reach {
    const a = this.of(args[0]);
    const [low, high] = this.bounds(args[0]);
    const steep = (up: number, down: number): Reach => ({ up, down, isSteep: true });
    switch (name) {
      case "abs":
        return a;
      case "floor":
      case "ceil":
      case "round":
        return { ...a, down: 0 };
      case "min":
      case "max":
        return this.withGuards(args);
      case "mod":
        return { ...this.stored, up: this.of(args[1]).up };
      case "sqrt":
        // The root of a sum of squares counts as stored, whatever its coefficients.
        return a.isSteep || this.care !== "scheme" ? { ...a, up: a.up / 2, down: a.down / 2 } : this.stored;
      case "pow": {
        const power = args[1].varying ? undefined : this.defaults(args[1]);
        if (power === undefined || (this.care !== "scheme" && this.isSettable(args[1])))
          return steep(Infinity, Infinity);
        const { up, down } = power < 0 ? inverse(a) : a;
        return {
          up: up * Math.abs(power) || 0,
          down: down * Math.abs(power) || 0,
          isSteep: a.isSteep || Math.abs(power) > 1,
        };
      }
      case "exp":
        return steep(Math.max(high, 0) * Math.LOG2E, Math.max(-low, 0) * Math.LOG2E);
      case "sinh":
      case "cosh":
        return steep(Math.max(high, -low) * Math.LOG2E, name === "sinh" ? a.down : 0);
      case "erfc":
        return steep(1, Math.max(high, 0) ** 2 * Math.LOG2E);
      case "scalbn":
        return steep(Infinity, Infinity);
      case "log":
      case "log10":
      case "logb":
        return { up: INDEX, down: 0, isSteep: false };
      case "atan2":
        return { ...either(a, this.of(args[1])), up: 2, down: a.down + this.of(args[1]).up };
      default:
        return SLOPES[name] ? { ...a, up: 0 } : NEAR_ONE;
    }
  }

  /** The least and greatest value, with each param at its default. */
  private readonly bounds: (expr: Expr) => Bounds = remembered((expr) => {
    const known = expr.varying ? undefined : this.defaults(expr);
    if (known !== undefined) return [known, known];
    if (expr.boolean || this.isGiven(expr)) return ANY;
    const found = boundsOf(expr, expr.op === "sample" ? [] : expr.args.map(this.bounds));
    return found.some(Number.isNaN) ? ANY : found;
  });
}

function isAtOnePoint(sum: Expr, isCoefficient: (expr: Expr) => boolean): boolean {
  if (!sum.args.every(isCoefficient)) return false;
  const parts = nodesOf([sum], (part) => part.varying && !part.boolean && part.op !== "call");
  const places = parts.flatMap((part) => (part.op === "load" ? [part.offset.join()] : []));
  const isWeight = (part: Expr): boolean =>
    part.op === "sample" || (part.op === "load" && isPlace(part.buffer));
  return new Set(places).size <= 1 && !parts.some(isWeight);
}

function reachOfNumber(value: number): Reach {
  const orders = value && Number.isFinite(value) ? Math.log2(Math.abs(value)) : 0;
  return { up: orders, down: -orders, isSteep: Math.abs(orders) > EXTREME };
}

/** The pass `factors` leaves a factor so, once it has moved all that is extreme in it into an exponential. */
const isBalanced = ({ op, args }: Expr): boolean =>
  op === "div" && isCall(args[1], "exp") && args[1].args[0].op === "select";

function boundsOf(expr: Expr, [a, b, c]: Bounds[]): Bounds {
  const hull = (values: number[]): Bounds => [Math.min(...values), Math.max(...values)];
  const times = (x: Bounds, y: Bounds): Bounds => hull(x.flatMap((p) => y.map((q) => p * q || 0)));
  const size = (x: Bounds): Bounds => [Math.max(x[0], -x[1], 0), Math.max(-x[0], x[1])];
  switch (expr.op === "call" ? expr.name : expr.op) {
    case "add":
      return [a[0] + b[0], a[1] + b[1]];
    case "sub":
      return [a[0] - b[1], a[1] - b[0]];
    case "neg":
      return [-a[1], -a[0]];
    case "mul":
      return expr.args[0] === expr.args[1] ? times(size(a), size(a)) : times(a, b);
    case "div":
      if (b[0] >= 0) return times(a, [1 / b[1], 1 / Math.abs(b[0])]);
      return b[1] < 0 ? times(a, [1 / b[1], 1 / b[0]]) : ANY;
    case "select":
      return hull([...b, ...c]);
    case "abs":
      return size(a);
    case "min":
      return [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
    case "max":
      return [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
    case "sqrt":
      return [Math.sqrt(Math.max(a[0], 0)), Math.sqrt(a[1])];
    case "exp":
      return [Math.exp(a[0]), Math.exp(a[1])];
    case "sin":
    case "cos":
    case "tanh":
    case "erf":
    case "sign":
    case "hash":
      return [-1, 1];
    default:
      return ANY;
  }
}

/** A formula reads only its own point, and is small enough to be spelt out several times over. */
const LARGEST_FORMULA = 400;

/** `isGiven` tells the values that need not be opened. */
export function careFor(
  root: Expr,
  isOwn: boolean,
  isInLoop: boolean,
  isGiven: (expr: Expr) => boolean = () => false,
): Care {
  if (!isOwn) return "scheme";
  const parts = nodesOf([root], (part) => part.varying && !isGiven(part));
  if (parts.length > LARGEST_FORMULA) return "scheme";
  if (!isInLoop) return "once";
  const readsAround = (part: Expr): boolean =>
    !isGiven(part) && (part.op === "sample" || (part.op === "load" && part.offset.some(Boolean)));
  return parts.some(readsAround) ? "scheme" : "repeated";
}
