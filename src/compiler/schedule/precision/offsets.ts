// A coordinate on a map, or the time late in a run, is a large number that is the same everywhere, plus a small one that
// varies. Single precision cannot hold their sum. So the large parts are kept apart for as long as the arithmetic is
// linear, and the host cancels them in f64: in `x - x0`, in `x < x0`, and by whole periods in `sin(k * x - omega * t)`.
import { farnessOf } from "../../analysis/farness.js";
import * as build from "../../ir/build.js";
import { FALSE, nodesOf, ZERO } from "../../ir/expr.js";
import type { Expr, Variable } from "../../ir/graph.js";
import { addSlot, expressionsOf, mapExpressions, mapStatements, setting } from "../../ir/program.js";
import { isOnDevice, variablesIn } from "../../ir/uses.js";
import type { Schedule, Statement, StatementOf } from "../form.js";
import { isOrigin } from "./far-grids.js";

const { add, sub, mul, div, call, constant } = build;

/** An expression as `offset + rest`, and the best way to work out that sum. */
interface Parts {
  value: Expr;
  offset: Expr;
  rest: Expr;
  /** The rest reads a field. Its sums were grouped for a reason, as in `(T - 1600) + change`. */
  readsFields: boolean;
}

const PERIODIC = new Set(["sin", "cos", "tan"]);

export function gatherOffsets(program: Schedule): Schedule {
  const gatherer = new Gatherer(farnessOf(program).map((isFar) => isFar !== FALSE));
  return mapStatements(program, (each) => {
    if (each.kind !== "sweep" || each.wide) return [each];
    const gathered = mapExpressions(each, (expr) => gatherer.partsOf(expr).value);
    if (!each.points && gatherer.hasLatePhase(gathered)) return [{ ...gathered, wide: true }];
    return withClockAhead(program, gathered);
  });
}

class Gatherer {
  private readonly known = new Map<Expr, Parts>();
  /** The periodic functions whose argument grows with time at a rate that differs from point to point. */
  private readonly latePhases = new Set<Expr>();

  constructor(private readonly mayBeFar: boolean[]) {}

  partsOf(expr: Expr): Parts {
    if (!this.known.has(expr)) this.known.set(expr, this.split(expr));
    return this.known.get(expr)!;
  }

  hasLatePhase(sweep: Statement): boolean {
    return (
      this.latePhases.size > 0 && nodesOf(expressionsOf(sweep)).some((part) => this.latePhases.has(part))
    );
  }

  private split(expr: Expr): Parts {
    if (!expr.varying) return { value: expr, offset: expr, rest: ZERO, readsFields: false };
    const parts = expr.args.map((arg) => this.partsOf(arg));
    const [a, b] = parts;
    const isField = (expr.op === "load" || expr.op === "sample") && !expr.buffer.table;
    const readsFields = isField || parts.some((part) => part.readsFields);
    const value = build.rebuild(
      expr,
      parts.map((part) => part.value),
    );
    const whole = (result: Expr): Parts => ({ value: result, offset: ZERO, rest: result, readsFields });
    const through = (change: (part: Expr) => Expr, { offset, rest }: Parts): Parts =>
      offset === ZERO || (isCount(rest) && !mentions(offset, "time"))
        ? whole(value)
        : { value, offset: change(offset), rest: change(rest), readsFields };

    switch (expr.op) {
      case "add":
      case "sub": {
        // Near the origin a coordinate is best left whole, since ties such as `x < 0.5` then fall as they are written.
        const [start] = expr.args;
        if (expr.op === "add" && isOrigin(start))
          return this.mayBeFar[start.axis]
            ? { value, offset: start, rest: b.value, readsFields }
            : whole(value);
        const join = expr.op === "add" ? add : sub;
        const [offset, rest] = [join(a.offset, b.offset), join(a.rest, b.rest)];
        const meet = a.offset !== ZERO && b.offset !== ZERO && !readsFields;
        return { value: meet ? add(offset, rest) : value, offset, rest, readsFields };
      }
      case "neg":
        return through(build.neg, a);
      case "mul":
        if (!a.value.varying) return through((part) => mul(a.value, part), b);
        return b.value.varying ? whole(value) : through((part) => mul(part, b.value), a);
      case "div":
        return b.value.varying ? whole(value) : through((part) => div(part, b.value), a);
      case "lt":
      case "le":
      case "eq": {
        const meet = a.offset !== ZERO && b.offset !== ZERO && !readsFields;
        if (!meet || !this.drifts(sub(a.offset, b.offset))) return whole(value);
        return whole(build.compare(expr.op, sub(a.rest, b.rest), sub(b.offset, a.offset)));
      }
      case "call":
        return whole(this.periodic(expr, parts) ?? value);
      default:
        return whole(value);
    }
  }

  private periodic(expr: Expr & { op: "call" }, [phase, ...others]: Parts[]): Expr | undefined {
    const period = PERIODIC.has(expr.name) ? constant(2 * Math.PI) : expr.name === "mod" && others[0].value;
    if (!period || period.varying) return undefined;
    const { offset, rest } = phase;
    const isPlain = phase.value === add(offset, rest);
    const half = div(period, constant(2));
    const reduced = sub(call("mod", add(offset, half), period), half);
    const argument = offset !== ZERO && (isPlain || this.drifts(offset)) ? add(reduced, rest) : phase.value;
    const result = call(expr.name, argument, ...others.map(({ value }) => value));
    if (growsWithTime(rest)) this.latePhases.add(result);
    return result;
  }

  /** Whether an offset can grow large with no large number in the model's equations. */
  private drifts(offset: Expr): boolean {
    return nodesOf([offset]).some(
      (part) => part.op === "var" || (isOrigin(part) && this.mayBeFar[part.axis]),
    );
  }
}

/** Whole numbers add up exactly, and `floor((index.x + 1) / 3)` counts on that. */
const isCount = (expr: Expr): boolean =>
  nodesOf([expr]).every(({ op }) => op === "index" || op === "add" || op === "sub" || op === "neg");

const mentions = (expr: Expr, role: Variable["role"]): boolean =>
  variablesIn([expr]).some((variable) => variable.role === role);

const isClock = (expr: Expr): boolean =>
  expr.op === "var" && (expr.variable.role === "time" || expr.variable.role === "stepCount");

const growsWithTime = (phase: Expr): boolean => nodesOf([phase], (part) => part.op !== "call").some(isClock);

/** In a batch the device holds the time, so what the host would work out from it is worked out there, wide, ahead. */
function withClockAhead(program: Schedule, sweep: StatementOf<"sweep">): Statement[] {
  const ahead: Statement[] = [];
  const stored = build.rewriter((expr) => {
    if (expr.varying) return undefined;
    const parts = nodesOf([expr]);
    if (!parts.some(isClock) || !parts.some((part) => part.op === "var" && isOnDevice(part.variable)))
      return expr;
    const variable = addSlot(program, "of_time");
    ahead.push({ ...setting(variable, build.asNumber(expr), sweep.site), gate: sweep.gate });
    return expr.boolean ? build.asBoolean(build.variableOf(variable)) : build.variableOf(variable);
  });
  const rewritten = mapExpressions(sweep, stored);
  return [...ahead, rewritten];
}
