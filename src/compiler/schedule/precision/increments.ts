// Measures, now and then, how the increments of running totals compare with their rounding. Remainders cost time and
// memory, so they are kept only while that comparison asks for them. It goes by counts, so every run decides alike.
import { MAX_FOLDS } from "../../../contract/constants.js";
import { linearParts } from "../../analysis/linear-parts.js";
import * as build from "../../ir/build.js";
import { FALSE, nodesOf, ONE, TRUE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, Variable } from "../../ir/graph.js";
import { addSlot, addVariable, setting, statement, type Fold, type Store } from "../../ir/program.js";
import type { Schedule, Statement, StatementOf } from "../form.js";
import { asIncrement, isChoice, isOwnLoad, type Remainders } from "./compensate.js";

const { add, mul, call, compare, constant, variableOf } = build;

/** Rounding can take up to 2^-24 of a total in each step, always in the same direction. */
const LEAST_INCREMENT = {
  /** Of the greatest value: the loss is then under a thousandth of the change. */
  ofPeak: 6e-5,
  /** Of the least. On a large background every point rounds alike, so the losses do not average out. */
  ofBackground: 1e-3,
};
/** Where increments are within this part of their own total, they are lost although those elsewhere are large. */
const SLOW = { from: 2 ** -40, to: 2 ** -17, shareOfPoints: 1 / 16 };
/** In turns. A start from rest has small increments that soon grow, so the first pauses with remainders are short. */
const PAUSE = { shortest: 8, longest: 512 };
const LARGEST = 1e38;

type Sizes = Record<"increment" | "peak" | "background" | "slowness", Variable>;

interface Change {
  base: Expr;
  /** They are added in turn, and each is rounded. */
  increments: Expr[];
}

const fieldOf = (buffer: Buffer): string => (buffer.original ?? buffer).fieldName;

export class IncrementWatch {
  private readonly changes = new Map<Expr, Change | undefined>();
  private readonly byField = new Map<string, Sizes[]>();
  /** The turn at which each probe is next due. A loop that starts afresh clears those within it. */
  readonly dueTurns: Variable[] = [];

  constructor(
    private readonly program: Schedule,
    private readonly remainders: Remainders,
  ) {}

  /** Whether the latest measures ask for remainders. Ask once all the probes are made. */
  get isNeeded(): Expr {
    const greatest = (values: Expr[]): Expr => values.reduce((a, b) => call("max", a, b));
    const votes = [...this.byField.values()].flatMap((all) => {
      const least = all.flatMap(({ peak, background }) => [
        mul(constant(LEAST_INCREMENT.ofPeak), variableOf(peak)),
        mul(constant(-LEAST_INCREMENT.ofBackground), variableOf(background)),
      ]);
      const largest = greatest(all.map(({ increment }) => variableOf(increment)));
      // A field at rest loses nothing while the step's later increments are still to be measured. Those have no count yet.
      const isMeasured = all.map(({ slowness }) => build.not(compare("eq", variableOf(slowness), ZERO)));
      const isTelling = build.or(compare("lt", ZERO, largest), build.combine(isMeasured, build.and, TRUE));
      return [
        build.and(isTelling, compare("lt", largest, greatest(least))),
        ...all.map(({ slowness }) => compare("lt", ZERO, variableOf(slowness))),
      ];
    });
    return build.combine(votes, build.or, FALSE);
  }

  /** The sweeps that measure what this one is about to add. */
  probesOf(sweep: StatementOf<"sweep">): Statement[] {
    const measured = sweep.stores.flatMap((store) => {
      const found = this.remainders.has(store.buffer) && this.changeOf(store);
      if (!found) return [];
      // The first stage of a step has told how large its increments are.
      if (this.byField.has(fieldOf(store.buffer)) && this.readsStage(found.increments)) return [];
      return [this.measure(store, found)];
    });
    const atOnce = Math.floor(MAX_FOLDS / (measured[0]?.length ?? 1));
    return Array.from({ length: Math.ceil(measured.length / atOnce) }, (_, part) => {
      const folds = measured.slice(part * atOnce, (part + 1) * atOnce).flat();
      const occasion = "now and then, to measure increments";
      return statement({ kind: "sweep", stores: [], folds, wide: sweep.wide, occasion }, sweep.site);
    });
  }

  /** Runs the block when it is due. Unless it `goesBySteps`, it counts its own turns. */
  nowAndThen(block: Statement[], isAwake: Expr, goesBySteps: boolean): Statement[] {
    const [{ site }, { variables }] = [block[0], this.program];
    const steps = variables.find(({ role }) => goesBySteps && role === "stepCount");
    const [due, pause] = ["due", "pause"].map((name) => addVariable(variables, name, "counter"));
    const turn = steps ?? addVariable(variables, "turn", "counter");
    const set = (variable: Variable, value: Expr): Statement => setting(variable, value, site);
    const doubled = call("max", constant(PAUSE.shortest), mul(constant(2), variableOf(pause)));
    const longest = constant(PAUSE.longest);
    const next = [
      set(pause, build.select(isAwake, call("min", doubled, longest), longest)),
      set(due, add(variableOf(turn), variableOf(pause))),
    ];
    this.dueTurns.push(due);
    return [
      statement(
        { kind: "if" },
        site,
        [compare("le", variableOf(due), variableOf(turn))],
        [[...block, ...next], []],
      ),
      ...(steps ? [] : [set(turn, add(variableOf(turn), ONE))]),
    ];
  }

  private readsStage(increments: Expr[]): boolean {
    const isStage = ({ origin }: Buffer): boolean => origin !== "";
    return nodesOf(increments).some(
      (part) =>
        part.op === "load" && this.remainders.has(part.buffer) && !part.buffer.solved && isStage(part.buffer),
    );
  }

  /** A product, such as a decay, shows its change only after rounding. One that is lost is then zero, which is as telling. */
  private changeOf({ value, buffer }: Store): Change | undefined {
    const change = this.incrementOf(value, buffer);
    if (change?.increments.length) return change;
    const bases = linearParts(value, () => true).filter((part) => isOwnLoad(part, this.remainders));
    const base = bases.find((load) => load.buffer === buffer) ?? bases[0];
    const isProduct = (part: Expr): boolean =>
      part.varying && ["mul", "div", "scalbn"].includes(part.op === "call" ? part.name : part.op);
    const isScaled = base && linearParts(value, () => false).some(isProduct);
    return isScaled ? { base, increments: [build.sub(value, base)] } : undefined;
  }

  private incrementOf(value: Expr, target: Buffer): Change | undefined {
    if (!this.changes.has(value)) this.changes.set(value, this.split(value, target));
    return this.changes.get(value);
  }

  private split(value: Expr, target: Buffer): Change | undefined {
    const isLoad = (expr: Expr): boolean => isOwnLoad(expr, this.remainders);
    if (isLoad(value)) return { base: value, increments: [] };
    const of = (expr: Expr): Change | undefined => this.incrementOf(expr, target);
    if (isChoice(value)) {
      const [a, b] = value.args.slice(-2).map(of);
      if (value.op !== "select" || !(a ?? b)) return a ?? b;
      const [first, second] = [a, b].map((branch) => branch?.increments ?? []);
      const increments = Array.from({ length: Math.max(first.length, second.length) }, (_, at) =>
        build.select(value.args[0], first[at] ?? ZERO, second[at] ?? ZERO),
      );
      return { base: (a ?? b)!.base, increments };
    }
    const sum = asIncrement(value, (operand) => of(operand) !== undefined, target);
    return sum && { base: of(sum.base)!.base, increments: [...of(sum.base)!.increments, sum.increment] };
  }

  private measure(
    { buffer, box, site, location, guard = TRUE }: Store,
    { base, increments }: Change,
  ): Fold[] {
    const [size, increment] = [call("abs", base), call("abs", build.sum(increments))];
    const isSmall = (part: Expr): Expr =>
      build.and(
        compare("lt", mul(constant(SLOW.from), size), call("abs", part)),
        compare("lt", call("abs", part), mul(constant(SLOW.to), size)),
      );
    const isSlow = build.combine(increments.map(isSmall), build.or, FALSE);
    const terms: Record<keyof Sizes, Expr> = {
      ...{ increment, peak: size, background: build.neg(size) },
      slowness: build.select(isSlow, constant(1 - SLOW.shareOfPoints), constant(-SLOW.shareOfPoints)),
    };
    // What is not finite is left for the sweep itself to name.
    const condition = build.and(guard, compare("lt", increment, constant(LARGEST)));
    const folds = Object.entries(terms).map(([name, term]): Fold => {
      const fold = name === "slowness" ? "sum" : "max";
      return { variable: addSlot(this.program, name), fold, term, condition, box, site, location };
    });
    const fieldName = fieldOf(buffer);
    const sizes = Object.fromEntries(folds.map(({ variable }) => [variable.name, variable])) as Sizes;
    this.byField.set(fieldName, [...(this.byField.get(fieldName) ?? []), sizes]);
    return folds;
  }
}
