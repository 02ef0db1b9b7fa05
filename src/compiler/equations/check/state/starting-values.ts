// Finds a `let` that is plainly meant to keep a value, although it is evaluated anew at each use. What it reads must
// change before it is used. Then either it is set against its own expression, or its name gives it away.
import { errorAt, type Diagnostic, type Span } from "../../../diagnostic.js";
import { nodesOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import type { Name } from "../../../syntax/tree.js";
import { nameOfStorage, storageReadBy, type History } from "./history.js";
import { expressionsIn, type Operand, type Value } from "./values.js";

/** As in `initial_mass`, `T_start` or `massInitial`. */
const INITIAL = /(^|_)(init|initial|start|starting)(_|$)/;
/** These may also mean something else, as `old_crust` and the scale `v0` do. */
const EARLIER = /(^|_)(before|orig|original|prev|previous|old)(_|$)|\D[0₀]$/;
const COMPARING = ["-", "/", "<", "<=", ">", ">=", "==", "!=", "="];

interface Let {
  name: Name;
  items: Set<Expr>;
  /** The fields and variables that it reads. */
  reads: Expr[];
  /** Itself, and then those that its expression names. */
  restsOn: Let[];
  /** Places in the history. A use that recurs is at infinity. */
  declared: number;
  lastUse: number;
  loop: Situation["loop"];
  /** Its whole expression, if that is a name. */
  aliasOf?: string;
}

interface Situation {
  loop?: string;
  pure?: string;
  calls: Span[];
}

/** These are evaluated again after the statements that follow them. */
const RECURRING = ["the condition of a loop", "a `boundary`", "equations"];

const words = ({ text }: Name): string => text.replace(/(?<=\p{Ll})\p{Lu}/gu, "_$&").toLowerCase();
const soundsEarlier = ({ name }: Let): boolean => INITIAL.test(words(name)) || EARLIER.test(words(name));

/** A formula that has come down to one of its parts, as a sum over a list of one does. */
const isDegenerate = ({ aliasOf, restsOn: [, ...parts], items: [first] }: Let): boolean =>
  !aliasOf && parts.some(({ items }) => items.has(first));

export class StartingValues {
  private readonly lets = new Map<Value, Let>();
  private readonly uses: Let[] = [];
  /** Each lists the `let`s that could be at fault, the likeliest first. */
  private readonly comparisons: { suspects: Let[]; span: Span }[] = [];
  private readonly readsFields = new WeakMap<Expr, boolean>();

  constructor(
    private readonly history: History,
    private readonly here: () => Situation,
  ) {}

  /** To be taken before an expression is evaluated, so that the `let`s in it can be told afterwards. */
  get mark(): number {
    return this.uses.length;
  }

  /** Gives the value to declare. It is a copy, by which the `let` is known even when it is passed on. */
  declare(name: Name, value: Value, mark: number, aliasOf?: string): Value {
    const { loop, pure } = this.here();
    if (name.span.file.library || pure) return value;
    const items = expressionsIn(value);
    // A `substitute` reads other values than those that it names.
    const reads = storageReadBy(items, ({ op }) => op !== "substitute");
    if (!reads.length) return value;
    const made: Let = {
      ...{ name, items: new Set(items), reads, restsOn: [], loop, aliasOf },
      ...{ declared: this.history.now, lastUse: 0 },
    };
    made.restsOn = [made, ...this.usedSince(mark)];
    const copy = { ...value };
    this.lets.set(copy, made);
    return copy;
  }

  /** For each expression that has been evaluated. */
  notice({ value, span }: Operand): void {
    const own = this.lets.get(value);
    if (!own || span.file.library) return;
    const { loop, pure = "" } = this.here();
    this.uses.push(own);
    for (const each of own.restsOn) {
      const recurs = RECURRING.includes(pure) || (loop && loop !== each.loop);
      each.lastUse = Math.max(each.lastUse, recurs ? Infinity : this.history.now);
    }
  }

  /** `marks` were taken before each side. An assignment has the operator `=`. */
  compare(operator: string, sides: Operand[], marks: number[], span: Span): void {
    if (this.mark === marks[0] || span.file.library || !COMPARING.includes(operator)) return;
    const used = [this.usedSince(marks[0], marks[1]), this.usedSince(marks[1])];
    const items = sides.map(({ value }) => expressionsIn(value));
    const isSame = items[0].length === items[1].length && items[0].every((item, k) => item === items[1][k]);
    // A function's argument does not show which `let`s went into it.
    if (!isSame && (operator === "=" || this.here().calls.length)) return;
    const terms = isSame ? [] : items.map((side) => this.termsOf(side, operator !== "/"));
    const isOnBothSides = (each: Let): boolean =>
      [...each.items].some(
        (item) =>
          terms.every((side) => side.has(item)) &&
          storageReadBy([item]).length > 0 &&
          (!item.varying || soundsEarlier(each)),
      );
    const suspects = [...used[1], ...used[0]]
      .filter((each) => used[0].has(each) !== used[1].has(each) && (isSame || isOnBothSides(each)))
      .filter((each) => !isDegenerate(each))
      .sort((a, b) => Number(soundsEarlier(b)) - Number(soundsEarlier(a)));
    if (suspects.length) this.comparisons.push({ suspects, span });
  }

  warnings(): Diagnostic[] {
    const found = new Map<Let, Span | undefined>();
    for (const { suspects, span } of this.comparisons) {
      const culprit = suspects.find((each) => this.changeUnder(each));
      if (culprit && !found.has(culprit)) found.set(culprit, span);
    }
    for (const each of this.lets.values())
      if (this.isNamedAsKept(each) && this.changeUnder(each)) found.set(each, found.get(each));
    return [...found].map(([each, span]) => {
      const name = each.name.text;
      const keyword = [...each.items].some((item) => item.varying) ? "field" : "var";
      const title = `\`${name}\` is evaluated where it is used, so it follows \`${nameOfStorage(this.changeUnder(each)!)}\` and keeps no starting value`;
      const labels = [{ span: each.name.span }];
      const compared = span ? [{ span, text: "so this sets the present value against itself" }] : [];
      const hint = `a \`let\` stores nothing; to keep the value, write \`${keyword} ${name} = …\``;
      return { ...errorAt(title, [...labels, ...compared], hint), severity: "warning" };
    });
  }

  /** As are `let T0 = T`, a `mass0` that equals `mass` or is reported beside its like, and a total named `initial_mass`. */
  private isNamedAsKept(each: Let): boolean {
    const { name, aliasOf, items, reads } = each;
    const [first] = items;
    if (!soundsEarlier(each) || first.boolean) return false;
    const isStem = (other = name.text): boolean => other !== name.text && name.text.includes(other);
    if (isStem(aliasOf)) return true;
    if ([...items].some((item) => item.varying)) return false;
    const reported = [...(this.history.reports.get(first) ?? [])];
    return (
      (reported.includes(name.text) && reported.length > 1) ||
      [...this.lets.values()].some((other) => other.items.has(first) && isStem(other.name.text)) ||
      (INITIAL.test(words(name)) && reads.some(({ op }) => op === "field"))
    );
  }

  private changeUnder({ reads, declared, lastUse }: Let): Expr | undefined {
    return this.history.changed(reads, declared, lastUse);
  }

  private usedSince(from: number, to?: number): Set<Let> {
    return new Set(this.uses.slice(from, to).flatMap(({ restsOn }) => restsOn));
  }

  /** What the expressions are multiples of, or sums of multiples of. */
  private termsOf(exprs: Expr[], opensSums: boolean): Set<Expr> {
    const terms = new Set(exprs);
    for (const { op, args } of terms) {
      const [a, b] = args;
      if (op === "neg" || (opensSums && (op === "add" || op === "sub")))
        for (const arg of args) terms.add(arg);
      if ((op === "mul" || op === "div") && this.isFactor(b)) terms.add(a);
      if (op === "mul" && this.isFactor(a)) terms.add(b);
    }
    return terms;
  }

  private isFactor(expr: Expr): boolean {
    if (!this.readsFields.has(expr))
      this.readsFields.set(
        expr,
        nodesOf([expr]).some(({ op }) => op === "field"),
      );
    return !this.readsFields.get(expr);
  }
}
