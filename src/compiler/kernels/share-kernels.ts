// Kernels that differ only in their buffers, slots and uniforms become one, which takes those as parameters.
import type { Call } from "../../contract/plan.js";
import { Graph, inGraph, node } from "../ir/expr.js";
import type { Buffer, Expr, Head, Variable } from "../ir/graph.js";
import { expressionsOfKernel, mapKernel, type Kernel, type SharedKernel } from "../ir/kernel.js";
import { anonymousHead, type OperandOrder } from "./operand-order.js";

/** `calls` has one for each of the given kernels. A shared kernel has the names and the sites of its first use. */
export function shareKernels(uses: Kernel[], order: OperandOrder): { shared: SharedKernel[]; calls: Call[] } {
  const shared: SharedKernel[] = [];
  const known = new Map<string, number>();
  const calls = uses.map((use) => {
    const signature = new Signature(use, order);
    if (!known.has(signature.key)) known.set(signature.key, shared.push(signature.withParameters()) - 1);
    const index = known.get(signature.key)!;
    if (use.seldomPath === undefined) shared[index].kernel.seldomPath = undefined;
    return signature.callOf(index);
  });
  return { shared, calls };
}

/** Numbers things in the order that they are met. */
class Numbering<Item> extends Map<Item, number> {
  of(item: Item): number {
    if (!this.has(item)) this.set(item, this.size);
    return this.get(item)!;
  }
}

class Signature {
  /** Equal for kernels that one function can serve. */
  readonly key: string;
  private readonly buffers = new Numbering<Buffer>();
  private readonly slots = new Numbering<number>();
  private readonly uniforms = new Numbering<number>();
  private readonly nodes = new Numbering<Expr>();
  private readonly operandsOf: (expr: Expr) => Expr[];

  constructor(
    private readonly use: Kernel,
    order: OperandOrder,
  ) {
    const { wide, box, stores, folds, sets, swaps, points, scatters, isOnPatches, gate, clip } = use;
    const roots = expressionsOfKernel(use);
    this.operandsOf = order(roots);
    let formulas = "";
    const visit = (expr: Expr): number => {
      const known = this.nodes.get(expr);
      if (known !== undefined) return known;
      const operands = this.operandsOf(expr).map(visit);
      formulas += `${anonymousHead(expr)}:${this.parameterOf(expr)}:${operands};`;
      return this.nodes.of(expr);
    };
    const outline = JSON.stringify([
      [wide, box, points !== undefined, Boolean(isOnPatches)],
      roots.map(visit),
      stores.map(({ buffer }) => this.buffers.of(buffer)),
      folds.map(({ slot, fold }) => [this.slots.of(slot), fold]),
      sets.map(({ slot }) => this.slots.of(slot)),
      swaps.flat().map((buffer) => this.buffers.of(buffer)),
      scatters?.map(({ buffer, greatest, terms }) => [
        [this.buffers.of(buffer), buffer.location, Boolean(greatest)],
        terms.map(({ offset }) => offset),
      ]),
      gate === undefined || this.slots.of(gate),
      clip === undefined || box.flat().map((_, end) => this.uniforms.of(clip + end)),
      [...this.buffers.keys()].map(({ wide, pooled, points, table }) => [wide, !pooled, !points, !table]),
    ]);
    this.key = outline + formulas;
  }

  callOf(kernel: number): Call {
    const buffers = [...this.buffers.keys()].map(({ id }) => id);
    return { kernel, buffers, slots: [...this.slots.keys()], uniforms: [...this.uniforms.keys()] };
  }

  /** In a graph of its own, so that no id, and so nothing that is printed, depends on any other kernel. */
  withParameters(): SharedKernel {
    const { use, slots, uniforms } = this;
    const buffers = [...this.buffers].map(([buffer, id]) => ({ ...buffer, id }));
    const parameter = (buffer: Buffer): Buffer => buffers[this.buffers.of(buffer)];
    const variables: Variable[] = [];
    const headOf = (expr: Expr): Head => {
      if (expr.op === "uniform") return { op: "uniform", index: uniforms.of(expr.index) };
      if (expr.op !== "var")
        return "buffer" in expr.head ? { ...expr.head, buffer: parameter(expr.head.buffer) } : expr.head;
      const slot = slots.of(expr.variable.slot!);
      return { op: "var", variable: (variables[slot] ??= { ...expr.variable, slot }) };
    };
    const [graph, copies] = [new Graph(), new Map<Expr, Expr>()];
    const copyOf = (expr: Expr): Expr => copies.get(expr)!;
    inGraph(graph, () => {
      for (const expr of this.nodes.keys())
        copies.set(expr, node(headOf(expr), this.operandsOf(expr).map(copyOf)));
    });
    const copy = mapKernel(use, copyOf);
    const kernel: Kernel = {
      ...copy,
      stores: copy.stores.map((store) => ({ ...store, buffer: parameter(store.buffer) })),
      scatters: copy.scatters?.map((scatter) => ({ ...scatter, buffer: parameter(scatter.buffer) })),
      folds: copy.folds.map((fold) => ({ ...fold, slot: slots.of(fold.slot) })),
      sets: copy.sets.map((set) => ({ ...set, slot: slots.of(set.slot) })),
      swaps: copy.swaps.map(([a, b]) => [parameter(a), parameter(b)]),
      uniformCount: uniforms.size,
      gate: use.gate === undefined ? undefined : slots.of(use.gate),
      clip: use.clip === undefined ? undefined : uniforms.of(use.clip),
    };
    return { graph, kernel, buffers, slotCount: slots.size };
  }

  private parameterOf(expr: Expr): number | string {
    if (expr.op === "load") return this.buffers.of(expr.buffer);
    if (expr.op === "sample") return `${this.buffers.of(expr.buffer)} at ${expr.buffer.location}`;
    if (expr.op === "var") return this.slots.of(expr.variable.slot!);
    return expr.op === "uniform" ? this.uniforms.of(expr.index) : "";
  }
}
