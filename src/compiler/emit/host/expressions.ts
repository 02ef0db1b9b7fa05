// Uniform expressions as TypeScript.
import { BASE_UNITS } from "../../../contract/scales.js";
import { nodesOf } from "../../ir/expr.js";
import type { Expr, Lookup, Variable } from "../../ir/graph.js";
import type { Dimensions } from "../../ir/program.js";
import { annotation, code, type Code, type Scope } from "./code.js";

const INFIX: Record<string, [symbol: string, precedence: number]> = {
  ...{ or: ["||", 1], and: ["&&", 2], eq: ["===", 3], lt: ["<", 4], le: ["<=", 4] },
  ...{ add: ["+", 5], sub: ["-", 5], mul: ["*", 6], div: ["/", 6] },
};
const [CONDITIONAL, PRODUCT, PREFIX, ATOM] = [0, 6, 7, 8];
const NOT_IN_JAVASCRIPT = ["erf", "erfc", "finite", "round", "mod", "logb", "scalbn"];
/** Deeper expressions are cut into named parts. */
const DEEPEST = 12;

interface Printed {
  text: string;
  precedence: number;
  depth: number;
}

export const member = (owner: string, key: string): string =>
  /^[A-Za-z_]\w*$/.test(key) ? `${owner}.${key}` : `${owner}[${JSON.stringify(key)}]`;

export const lookupIn = ({ data, column, byRow, slopes }: Lookup): string =>
  `{ data: ${data.id}, column: ${column}, byRow: ${byRow}, slopes: ${slopes} }`;

/** What an expression among the model's statements may refer to. */
interface Surroundings {
  nameOf(variable: Variable): string;
  site(): string;
}

export class ExpressionPrinter {
  private temporaries = 0;

  /** With no surroundings, it prints in SI. Otherwise it prints in the kernels' units. */
  constructor(
    private readonly scope: Scope,
    private readonly around?: Surroundings,
  ) {}

  /** `lines` must stand before any use of `values`. */
  print(roots: Expr[]): { lines: Code[]; values: string[] } {
    if (roots.every(({ args }) => !args.length))
      return { lines: [], values: roots.map((root) => this.spell(root, [])[0]) };
    const nodes = nodesOf(roots);
    const uses = new Map<Expr, number>();
    const count = (used: Expr): unknown => uses.set(used, (uses.get(used) ?? 0) + 1);
    roots.forEach(count);
    for (const { args } of nodes) args.forEach(count);
    const lines: Code[] = [];
    const printed = new Map<Expr, Printed>();
    for (const each of nodes) {
      const args = each.args.map((arg) => printed.get(arg)!);
      const depth = 1 + Math.max(0, ...args.map((arg) => arg.depth));
      const [text, precedence] = this.spell(each, args);
      if (depth > DEEPEST || (depth > 2 && uses.get(each)! > 1)) {
        const name = `part${++this.temporaries}`;
        lines.push(code`const ${name}${annotation(each.boolean ? "boolean" : "number")} = ${text};`);
        printed.set(each, { text: name, precedence: ATOM, depth: 1 });
      } else {
        printed.set(each, { text, precedence, depth });
      }
    }
    return { lines, values: roots.map((root) => printed.get(root)!.text) };
  }

  private spell(expr: Expr, args: Printed[]): [text: string, precedence: number] {
    const operand = (index: number, least: number): string =>
      args[index].precedence < least ? `(${args[index].text})` : args[index].text;
    const { use } = this.scope;
    const list = args.map((arg) => arg.text).join(", ");
    switch (expr.op) {
      case "const":
      case "truth":
        return [String(expr.value), Number(expr.value) < 0 ? PREFIX : ATOM];
      case "quantity":
        return [expr.value + (this.around ? unitFactors(expr.dimensions, this.scope) : ""), PRODUCT];
      case "param":
        return [member(use("params"), expr.param.name), ATOM];
      case "var":
        return [this.around!.nameOf(expr.variable), ATOM];
      case "grid":
        return [
          `${expr.level ? `${use("levels")}.beside(${expr.level})` : use("grid")}[${expr.axis}].${expr.measure}`,
          ATOM,
        ];
      case "levels":
        return [`${use("levels")}.count`, ATOM];
      case "evenFraction":
        return [use("s"), ATOM];
      case "coordinate":
        return [`${use("point")}[${expr.axis}]`, ATOM];
      case "neg":
      case "not":
        return [(expr.op === "neg" ? "-" : "!") + operand(0, ATOM), PREFIX];
      case "select":
        return [`${operand(0, 1)} ? ${operand(1, 1)} : ${operand(2, CONDITIONAL)}`, CONDITIONAL];
      case "call":
        return [
          `${NOT_IN_JAVASCRIPT.includes(expr.name) ? use("MATH") : "Math"}.${expr.name}(${list})`,
          ATOM,
        ];
      case "single":
        return [`Math.fround(${list})`, ATOM];
      case "hash":
        return [`${use("hash")}(${list})`, ATOM];
      case "lookup":
        if (!this.around) return [`${use("lookUp")}(${lookupIn(expr)}, [${list}])`, ATOM];
        return [`(await run.lookups.at(${lookupIn(expr)}, [${list}], ${this.around.site()}))`, ATOM];
      case "dataSize":
        return [`${use("sizeOf")}(${lookupIn(expr)})`, ATOM];
      case "frozen":
      case "wide":
        return [args[0].text, args[0].precedence];
      case "eq":
        // TypeScript would narrow a variable to the number that it was last compared with.
        return [`Number(${args[0].text}) === ${operand(1, 4)}`, INFIX.eq[1]];
      default: {
        const [symbol, precedence] = INFIX[expr.op];
        return [`${operand(0, precedence)} ${symbol} ${operand(1, precedence + 1)}`, precedence];
      }
    }
  }
}

function unitFactors(dimensions: Dimensions, { use }: Scope): string {
  const factors = BASE_UNITS.map((name, base) => ({ name, power: dimensions[base] })).filter(
    ({ power }) => power,
  );
  return factors
    .sort((a, b) => Math.sign(b.power) - Math.sign(a.power))
    .map(
      ({ name, power }) =>
        ` ${power > 0 ? "*" : "/"} ${use(name)}${Math.abs(power) === 1 ? "" : ` ** ${Math.abs(power)}`}`,
    )
    .join("");
}
