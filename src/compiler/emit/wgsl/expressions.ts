// Spells a kernel's expressions. A node that is shared or long gets a `let`, and the rest are written in place.
import { nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { AXIS_NAMES, isFromEnd, N, onNodes, type Location } from "../../ir/grid.js";
import { expressionsOfKernel, type Kernel } from "../../ir/kernel.js";
import { levelSuffix } from "../cpu/spelling.js";
import { storageOf } from "./declarations.js";
import { real, wide } from "./library/constants.js";
import type { Names } from "./names.js";
import { readStage, type Stage } from "./stages.js";

/** How tightly a piece of text holds together. WGSL gives comparisons and logic no order among themselves. */
const BINDS = { logic: 0, sum: 1, product: 2, prefix: 3, atom: 4 };

interface Spelling {
  text: string;
  binds: number;
}

const INFIX = {
  add: ["+", BINDS.sum],
  sub: ["-", BINDS.sum],
  mul: ["*", BINDS.product],
  div: ["/", BINDS.product],
  lt: ["<", BINDS.logic],
  le: ["<=", BINDS.logic],
  eq: ["==", BINDS.logic],
  and: ["&", BINDS.logic],
  or: ["|", BINDS.logic],
} as const;

/** WGSL's own versions of these are exact. */
const BUILT_IN = new Set(["abs", "floor", "ceil"]);
const LONGEST_IN_PLACE = 48;

const atom = (text: string): Spelling => ({ text, binds: BINDS.atom });
const atLeast = (binds: number, part: Spelling): string =>
  part.binds < binds ? `(${part.text})` : part.text;
const plus = (offset: number): string => (offset ? ` ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}` : "");

/** Expects `point` and `at`, its place in every field, to be in scope. */
export class ExpressionPrinter {
  /** The statements so far. Callers add their own. */
  readonly lines: string[] = [];
  private readonly spelt = new Map<Expr, Spelling>();
  private readonly uses = new Map<Expr, number>();
  private readonly steps = new Set<string>();
  private readonly integers = new Map<string, string>();
  private temporaries = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly periodic: boolean[],
    private readonly names: Names,
    private readonly startOf: (buffer: Buffer) => string,
    private readonly stages: Map<Buffer, Stage>,
  ) {
    const roots = expressionsOfKernel(kernel);
    for (const used of [...roots, ...nodesOf(roots).flatMap((expr) => expr.args)]) {
      this.uses.set(used, (this.uses.get(used) ?? 0) + 1);
    }
  }

  /** Adds the statements that the expression still needs. All that it reads from storage is read by them. */
  print(root: Expr): string {
    for (const expr of nodesOf([root], (inner) => !this.spelt.has(inner))) {
      if (this.spelt.has(expr)) continue;
      const spelling = this.spell(
        expr,
        expr.args.map((arg) => this.spelt.get(arg)!),
      );
      const isName = ["const", "truth", "uniform", "load", "sample", "var"].includes(expr.op);
      const isLong = expr !== root && spelling.text.length > LONGEST_IN_PLACE;
      const needsLet = !isName && (isLong || this.uses.get(expr)! > 1);
      this.spelt.set(expr, needsLet ? this.define(`t${++this.temporaries}`, spelling.text) : spelling);
    }
    return this.spelt.get(root)!.text;
  }

  /** Fit to stand beside any operator. */
  printOperand(root: Expr): string {
    this.print(root);
    return atLeast(BINDS.prefix, this.spelt.get(root)!);
  }

  define(name: string, text: string): Spelling {
    this.lines.push(`let ${name} = ${text};`);
    return atom(name);
  }

  /** Names the distance from the start of a grid buffer to the point that an anchor leads to. */
  place(location: Location, anchor: Expr[], offset: number[], grid = "launch."): string {
    const separator = grid === "launch." ? "." : "_";
    const steps = anchor.map((expr, axis) => {
      const along = AXIS_NAMES[axis];
      this.print(expr);
      const from = atLeast(this.kernel.wide ? BINDS.atom : BINDS.logic, this.spelt.get(expr)!);
      const whole = this.kernel.wide ? `whole(${from}.x) + whole(${from}.y)` : `whole(${from})`;
      const index = `${this.integer("anchor", whole)}${plus(offset[axis])}`;
      const cells = `${grid}cells${separator}${along}`;
      const inside = this.periodic[axis]
        ? `wrap(${index}, ${cells})`
        : `clamp(${index}, 0, ${cells}${onNodes(location, axis) ? "" : " - 1"})`;
      return this.integer(along, `${inside} * ${grid}stride${separator}${along}`);
    });
    return this.integer("place", steps.join(" + "));
  }

  private integer(stem: string, text: string): string {
    if (!this.integers.has(text))
      this.integers.set(text, this.define(`${stem}${this.integers.size}`, text).text);
    return this.integers.get(text)!;
  }

  private spell(expr: Expr, args: Spelling[]): Spelling {
    const isWide = this.kernel.wide;
    const call = (name: string, parts = args): Spelling =>
      atom(`${name}(${parts.map(({ text }) => text).join(", ")})`);
    switch (expr.op) {
      case "const": {
        const text = (isWide ? wide : real)(expr.value);
        return { text, binds: text.startsWith("-") ? BINDS.prefix : BINDS.atom };
      }
      case "truth":
        return atom(String(expr.value));
      case "uniform":
        return atom(`launch.uniform${expr.index}`);
      case "var": {
        const { name, slot } = expr.variable;
        return this.define(
          this.names.fresh(name, "value"),
          `status.slots[launch.slot${slot}]${isWide ? "" : ".x"}`,
        );
      }
      case "load":
        return this.load(expr);
      case "sample":
        return this.sample(expr);
      case "index":
        return atom(
          `${isWide ? "wide_from_int" : "f32"}(point.${AXIS_NAMES[expr.axis]}${plus(expr.offset)})`,
        );
      case "before": {
        const axis = AXIS_NAMES[expr.axis];
        const limit = isFromEnd(expr.position)
          ? `launch.cells.${axis}${plus(expr.position - N)}`
          : expr.position;
        return { text: `point.${axis} < ${limit}`, binds: BINDS.logic };
      }
      case "neg":
      case "not":
        return {
          text: `${expr.op === "neg" ? "-" : "!"}${atLeast(BINDS.atom, args[0])}`,
          binds: BINDS.prefix,
        };
      case "and":
      case "or":
        return infix(expr.op, args);
      case "add":
      case "sub":
      case "mul":
      case "div":
      case "lt":
      case "le":
      case "eq":
        return isWide && !expr.args[0].boolean ? call(`wide_${expr.op}`) : infix(expr.op, args);
      case "select":
        return call("select", args.toReversed());
      case "call":
        return call(isWide ? `wide_${expr.name}` : BUILT_IN.has(expr.name) ? expr.name : `real_${expr.name}`);
      case "single":
        // The optimiser cannot know that this word is zero.
        return atom(
          isWide
            ? `vec2f(${atLeast(BINDS.atom, args[0])}.x, 0.0)`
            : `bitcast<f32>(bitcast<u32>(${args[0].text}) | launch.zero)`,
        );
      case "hash":
        return this.hash(args);
      default:
        throw new Error(`a kernel cannot hold \`${expr.op}\``);
    }
  }

  private load({ buffer, offset }: ExprOf<"load">): Spelling {
    const stage = this.stages.get(buffer);
    if (stage)
      return this.define(
        this.names.fresh(buffer.name, "staged"),
        this.kernel.wide ? `vec2f(${readStage(stage, offset)}, 0.0)` : readStage(stage, offset),
      );
    const steps = offset.flatMap((cells, axis) => (cells ? [this.step(axis, cells)] : []));
    return this.read(buffer, ["at", ...steps], steps.join("_") || "here");
  }

  private sample({ buffer, args, offset, level }: ExprOf<"sample">): Spelling {
    if (this.kernel.points !== undefined)
      return this.read(buffer, [this.place(buffer.location, args, offset)], "sample");
    const grid = `launch.${levelSuffix(level)}_`;
    const address = `${grid}start${buffer.id} + ${this.place(buffer.location, args, offset, grid)}`;
    const low = buffer.wide ? `heap[${address} + ${grid}plane]` : "0.0";
    const text = this.kernel.wide ? `vec2f(heap[${address}], ${low})` : `heap[${address}]`;
    return this.define(this.names.fresh(buffer.name, "sample"), text);
  }

  private read(buffer: Buffer, steps: string[], role: string): Spelling {
    const { array, loadPair } = storageOf(buffer);
    const address = [this.startOf(buffer), ...steps].join(" + ");
    const high = `${array}[${address}]`;
    const text = !this.kernel.wide ? high : buffer.wide ? `${loadPair}(${address})` : `vec2f(${high}, 0.0)`;
    return this.define(this.names.fresh(buffer.name, role), text);
  }

  /** Names the distance in the heap to a neighbour: `xm1` leads one cell back along x. */
  private step(axis: number, cells: number): string {
    const along = AXIS_NAMES[axis];
    const name = `${along}${cells < 0 ? "m" : "p"}${Math.abs(cells)}`;
    if (!this.steps.has(name)) {
      const count = this.periodic[axis] ? wrapped(along, cells) : cells;
      this.define(name, `${count} * launch.stride.${along}`.replace(/^(-?)1 \* /, "$1"));
      this.steps.add(name);
    }
    return name;
  }

  private hash(counters: Spelling[]): Spelling {
    const toCounter = this.kernel.wide ? "wide_counter" : "real_counter";
    let state = "0u";
    for (const { text } of counters) {
      state = this.define(`t${++this.temporaries}`, `real_hash_step(${state}, ${toCounter}(${text}))`).text;
    }
    const value = `real_hash_value(${state})`;
    return atom(this.kernel.wide ? `vec2f(${value}, 0.0)` : value);
  }
}

/** A step of one cell needs no division, however small the grid. */
function wrapped(axis: string, cells: number): string {
  const [index, period] = [`point.${axis}`, `launch.period.${axis}`];
  if (Math.abs(cells) > 1) return `around(${index}, ${cells}, ${period})`;
  return `${cells < 0 ? "behind" : "ahead"}(${index}, ${period})`;
}

/** The right operand keeps its brackets at equal rank, since rounding depends on the order. */
function infix(op: keyof typeof INFIX, [left, right]: Spelling[]): Spelling {
  const [sign, binds] = INFIX[op];
  const leftNeeds = binds === BINDS.logic ? BINDS.sum : binds;
  return { text: `${atLeast(leftNeeds, left)} ${sign} ${atLeast(binds + 1, right)}`, binds };
}
