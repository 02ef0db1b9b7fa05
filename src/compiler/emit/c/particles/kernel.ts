// One particle kernel as C functions over a chunk. Every value is a vector of consecutive particles.
import { bytesPerValue } from "../../../../contract/plan.js";
import { levelOf } from "../../../analysis/loop-level.js";
import { findAll, nodesOf, ZERO } from "../../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../../ir/graph.js";
import { expressionsOfKernel, type Kernel } from "../../../ir/kernel.js";
import { factorise, type Factorised } from "../../cpu/factorise.js";
import { block } from "../../cpu/spelling.js";
import { liveNodes } from "../../cpu/sweep.js";
import { sourceNote } from "../../naming.js";
import { ExpressionPrinter } from "../expression.js";
import { OutputPrinter } from "../outputs.js";
import type { Bits } from "../vectors.js";
import { gathersOf, indexOfSample, printGather, type Gather } from "./samples.js";
import { describeSpread, printSpread, spreadsOf, type Spread } from "./scatters.js";
import { reachAlong } from "./stencil.js";

export const printParticleKernel = (kernel: Kernel, periodic: boolean[], buffers: string[]): string =>
  new ParticlePrinter(factorise(kernel), periodic, buffers).print().join("\n");

/** Spaces requests for memory evenly among the lines, since a burst of them stalls the processor. */
function spaced(requests: string[], lines: string[]): string[] {
  const due = (line: number): number => Math.floor((line * requests.length) / lines.length);
  return lines.flatMap((line, at) => [...requests.slice(due(at), due(at + 1)), line]);
}

function fusions(roots: Expr[], sums: Set<Expr>): Map<Expr, number> {
  const uses = new Map<Expr, number>();
  for (const used of [...roots, ...nodesOf(roots).flatMap(({ args }) => args)])
    uses.set(used, (uses.get(used) ?? 0) + 1);
  const fused = new Map<Expr, number>();
  for (const sum of sums) {
    const side = sum.args.findIndex((arg) => arg.op === "mul" && uses.get(arg) === 1);
    if (side >= 0 && (sum.op === "add" || sum.op === "sub")) fused.set(sum, side);
  }
  return fused;
}

const inputsOf = ({ anchor, guard, bundles, channels }: Spread): Expr[] => [
  ...anchor,
  guard,
  ...bundles.flat(),
  ...(channels?.weights ?? []),
];

class ParticlePrinter {
  private readonly kernel: Kernel;
  private readonly bits: Bits;
  private readonly expressions: ExpressionPrinter;
  private readonly gathers: Gather[];
  private readonly spreads: Spread[];
  /** For each sum that is fused with a product, which of its operands that is. */
  private readonly fused: Map<Expr, number>;
  /** What the function that is being printed has defined so far. */
  private defined = new Set<Expr | Gather>();

  constructor(
    { kernel, sums, separated }: Factorised,
    private readonly periodic: boolean[],
    private readonly buffers: string[],
  ) {
    this.spreads = spreadsOf(kernel, separated);
    const roots = [...expressionsOfKernel({ ...kernel, scatters: [] }), ...this.spreads.flatMap(inputsOf)];
    this.kernel = kernel;
    this.fused = fusions(roots, sums);
    this.bits = kernel.wide ? 64 : 32;
    this.expressions = new ExpressionPrinter(nodesOf(roots), this.bits, buffers);
    this.gathers = gathersOf(findAll(roots, "sample"));
  }

  print(): string[] {
    const { kernel, bits } = this;
    return [
      ...this.gathers.flatMap((gather, at) =>
        printGather(`${kernel.name}__gather${at}`, gather, this.periodic, bits),
      ),
      ...this.spreads.flatMap((spread, at) => printSpread(`${kernel.name}__spread${at}`, spread, bits)),
      ...(kernel.scatters?.length ? this.scatterTables() : []),
      ...this.main(),
    ];
  }

  private scatterTables(): string[] {
    const { name, scatters = [] } = this.kernel;
    const spreads = this.spreads.map((spread) => describeSpread(spread, this.bits));
    const targets = scatters.map(
      ({ buffer, greatest }) => `{${buffer.id}, ${bytesPerValue(buffer)}, ${greatest ? this.bits : 0}}`,
    );
    return [
      `static const Spread ${name}__spreads[] = {${spreads.join(", ")}};`,
      `static const int ${name}__targets[][3] = {${targets.join(", ")}};`,
      ...this.bound(),
      `static const Scatters ${name}__scatters = {${spreads.length}, ${targets.length}, ${name}__spreads, ${name}__targets, ${name}__bound};`,
    ];
  }

  /** Finds the patches of a chunk. It computes the anchors just as the kernel will, which keeps that in bounds. */
  private bound(): string[] {
    const { bits, spreads } = this;
    const { name } = this.kernel;
    const anchors = spreads.flatMap((spread) => spread.anchor);
    const start = this.begin(nodesOf(anchors));
    const widenings = spreads.flatMap((spread, at) =>
      spread.anchor.map((expr, axis) => {
        const extent = `extent_of(&thread->grid, ${spread.location}, ${axis})`;
        const index = `anchor${bits}(${this.expressions.name(expr)}, ${extent}, ${axis}, ${reachAlong(spread, axis).join(", ")})`;
        return `widen${bits}(&low${at}[${axis}], &high${at}[${axis}], ${index}, present, i == first);`;
      }),
    );
    return block(
      `static void ${name}__bound(const Thread *thread, int64_t first, int64_t end, Patch *patches)`,
      [
        ...start,
        ...spreads.map((_, at) => `mask${bits} low${at}[3] = {0}, high${at}[3] = {0};`),
        ...this.loop([...this.define(anchors), ...widenings]),
        ...spreads.map(
          (_, at) => `enclose${bits}(patches + ${at}, ${name}__spreads + ${at}, low${at}, high${at});`,
        ),
      ],
    );
  }

  private main(): string[] {
    const { kernel, bits } = this;
    const { stores, scatters = [] } = kernel;
    const nodes = [
      ...new Set([...liveNodes({ ...kernel, scatters: [] }), ...nodesOf(this.spreads.flatMap(inputsOf))]),
    ];
    const outputs = new OutputPrinter(kernel, this.expressions, this.buffers, { present: "present" });
    const written = stores.map((store) => store.buffer);
    const touched = new Set([...findAll(nodes, "load").map((load) => load.buffer), ...written]);
    const start = this.begin(nodes, written);
    const body = [...this.spreads.flatMap((spread, at) => this.spread(spread, at)), ...this.define(nodes)];
    const ending = outputs.print({
      totals: this.spreads.map((_, at) => `total${at}`),
      outputs: scatters.map((_, scatter) => this.spoilt(scatter)),
    });
    const prefetches = [...touched].map(({ id }) => `PREFETCH_PARTICLES(${this.buffers[id]}[i]);`);
    const parameters =
      "Thread *thread, int64_t first, int64_t end, double *folds, const Patch *patches, char *values";
    return block(`static void ${kernel.name}__kernel(${parameters})`, [
      ...start,
      ...this.spreads.flatMap(({ bundles, width, channels }, at) => [
        `char *const values${at} = ${at ? `values${at - 1} + patches[${at - 1}].bytes` : "values"};`,
        `vec${bits} terms${at}[${bundles.length * width + (channels?.weights.length ?? 0)}];`,
      ]),
      ...outputs.startFolds(),
      ...this.loop([...spaced(prefetches, body), ...ending]),
      ...outputs.endFolds(),
    ]);
  }

  private spread({ anchor, guard, bundles, columns, width, channels }: Spread, at: number): string[] {
    const { kernel, expressions } = this;
    // Taking one offset at a time lets its weights die young.
    const put = (value: Expr, index: number): string[] => [
      ...this.define([value]),
      `terms${at}[${index}] = ${expressions.name(value)};`,
    ];
    const terms = [
      ...bundles.flatMap((values, bundle) =>
        values.flatMap((value, column) => put(value, bundle * width + column)),
      ),
      ...(channels?.weights ?? []).flatMap((weight, index) => put(weight, bundles.length * width + index)),
    ];
    const args = [`terms${at}`, `guard${at}`, ...anchor.map((expr) => expressions.name(expr))];
    return [
      ...new Set(columns.map(({ scatter }) => `// ${sourceNote(kernel.scatters![scatter].site)}`)),
      ...terms,
      ...this.define([...anchor, guard]),
      `const mask${this.bits} guard${at} = present & ${expressions.name(guard)};`,
      `const vec${this.bits} total${at} = ${kernel.name}__spread${at}(&thread->grid, patches + ${at}, values${at}, ${args.join(", ")});`,
    ];
  }

  /** A vector that is NaN where a term of the scatter is a fault. */
  private spoilt(scatter: number): string {
    const parts = this.spreads.flatMap(({ bundles, columns, width, channels }, at) =>
      columns.flatMap((column, place) =>
        column.scatter === scatter
          ? `spoilt${this.bits}(terms${at}, ${bundles.length}, ${width}, ${place}, ${channels?.weights.length ?? 0}, guard${at})`
          : [],
      ),
    );
    return parts.join(" + ") || this.expressions.name(ZERO);
  }

  /** Starts a function, with all that comes before its loop. */
  private begin(nodes: Expr[], written: Buffer[] = []): string[] {
    const uniform = nodes.filter((expr) => levelOf(expr) === "launch");
    this.defined = new Set(uniform);
    return [...this.expressions.pointers(nodes, written), ...this.expressions.define(uniform, "launch")];
  }

  private loop(body: string[]): string[] {
    const { bits } = this;
    return block(`for (int64_t i = first; i < end; i += LANES${bits})`, [
      "const int64_t at = i;",
      `const mask${bits} present = FIRST${bits}(end - i);`,
      ...body,
    ]);
  }

  private define(roots: Expr[]): string[] {
    const fresh = (expr: Expr): boolean => !this.defined.has(expr);
    return nodesOf(roots, fresh)
      .filter(fresh)
      .flatMap((expr) => {
        this.defined.add(expr);
        if (this.fused.has(expr)) return this.fusedSum(expr);
        return expr.op === "sample" ? this.sample(expr) : this.expressions.define([expr], "point");
      });
  }

  /** The product's own definition goes unused, and the C compiler drops it. */
  private fusedSum(sum: Expr): string {
    const { bits, expressions } = this;
    const side = this.fused.get(sum)!;
    const args = [...sum.args[side].args, sum.args[1 - side]].map((arg) => expressions.name(arg));
    const name = sum.op === "add" ? "product_plus" : side === 0 ? "product_minus" : "minus_product";
    return `const vec${bits} ${expressions.name(sum)} = ${name}${bits}(${args.join(", ")});`;
  }

  private sample(sample: ExprOf<"sample">): string[] {
    const { bits, expressions } = this;
    const at = this.gathers.findIndex(({ samples }) => samples.includes(sample));
    const gather = this.gathers[at];
    const read = `const vec${bits} ${expressions.name(sample)} = samples${at}[${indexOfSample(gather, sample)}];`;
    if (this.defined.has(gather)) return [read];
    this.defined.add(gather);
    const anchor = gather.anchor.map((expr) => expressions.name(expr));
    return [
      `vec${bits} samples${at}[${gather.buffers.length * gather.offsets.length}];`,
      `${this.kernel.name}__gather${at}(thread, samples${at}, ${anchor.join(", ")});`,
      read,
    ];
  }
}
