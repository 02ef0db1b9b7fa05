// The program as text, for `geoc explain --after PASS`. Each operation is printed once in a statement.
import { headOf, nodesOf } from "./expr.js";
import type { Expr } from "./graph.js";
import { isFromEnd, N } from "./grid.js";
import { expressionsOfKernel, type Kernel } from "./kernel.js";
import { expressionsOf, type Program, type Scatter, type Statement } from "./program.js";

export function printProgram(program: Program & { kernels?: Kernel[] }): string {
  const { kernels: planned = [] } = program;
  const kernels = planned.flatMap((kernel) => [
    `kernel ${kernel.name}`,
    ...indent([
      ...operations(expressionsOfKernel(kernel)),
      ...kernel.stores.map(
        ({ buffer, value, guard }) => `${buffer.name} = ${operand(value)} where ${operand(guard)}`,
      ),
      ...kernel.folds.map(
        ({ slot, fold, term, guard }) => `slot ${slot} = ${fold} ${operand(term)} where ${operand(guard)}`,
      ),
      ...kernel.sets.map(({ slot, value }) => `slot ${slot} = ${operand(value)}`),
      ...(kernel.scatters ?? []).map(printScatter),
      ...kernel.swaps.map(([a, b]) => `swap ${a.name}, ${b.name}`),
    ]),
  ]);
  return [...printBlock(planned, program.body), ...kernels].join("\n");
}

const printScatter = ({ buffer, terms, greatest }: Scatter): string =>
  `${buffer.name} = scatter ${greatest ? "max " : ""}${terms.map(({ value }) => operand(value)).join(" ")};`;

const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function printBlock(planned: Kernel[], block: Statement[]): string[] {
  return block.flatMap((each) => [
    ...operations(expressionsOf(each)),
    [each.kind, ...targetsOf(planned, each), ...each.values.map(operand)].join(" "),
    ...each.blocks.flatMap((inner, index) => [
      ...(index && inner.length ? ["and"] : []),
      ...indent(printBlock(planned, inner)),
    ]),
  ]);
}

function targetsOf(kernels: Kernel[], each: Statement): string[] {
  if (each.kind === "assign") return [...each.buffers.map(detail), "="];
  if (each.kind === "set") return [...each.variables.map(detail), "="];
  if (each.kind === "launch") return [kernels[each.kernel].name];
  if (each.kind === "fetch") return [each.buffer.name];
  if (each.kind === "lookUp") return [each.target.name, "=", each.lookup.data.name];
  if (each.kind !== "sweep") return [];
  return [
    ...each.stores.map(({ buffer, value }) => `${buffer.name} = ${operand(value)};`),
    ...(each.scatters ?? []).map(printScatter),
    ...each.folds.map(({ variable, fold, term }) => `${variable.name} = ${fold} ${operand(term)};`),
  ];
}

function operations(roots: Expr[]): string[] {
  const inner = nodesOf(roots).filter((each) => each.args.length);
  return inner.map((each) => `%${each.id} = ${headText(each)} ${each.args.map(operand).join(" ")}`);
}

const operand = (expr: Expr): string => (expr.args.length ? `%${expr.id}` : headText(expr));

function headText(expr: Expr): string {
  if (expr.op === "const" || expr.op === "truth") return String(expr.value);
  if (expr.op === "before")
    return `before(${expr.axis}, ${isFromEnd(expr.position) ? `n + ${expr.position - N}` : expr.position})`;
  const { op, ...rest } = headOf(expr);
  const details = Object.entries(rest).flatMap(([key, part]) =>
    key === "span" || key === "box" || part === undefined ? [] : [detail(part)],
  );
  return details.length ? `${op}(${details.join(", ")})` : op;
}

function detail(part: unknown): string {
  if (Array.isArray(part)) return `[${part.map(detail).join()}]`;
  if (typeof part !== "object" || !part) return String(part);
  if ("op" in part) return headText(part as Expr);
  return "name" in part ? String(part.name) : JSON.stringify(part);
}
