// Puts the body of each proc in the place of its calls, with their arguments for its parameters.
import { rebuild } from "./build.js";
import { headOf, isPointwise, node, nodesOf } from "./expr.js";
import type { Buffer, Expr, Variable } from "./graph.js";
import { isArgument, isBuffer, isExpr, type Argument } from "./procs.js";
import { addBuffer, addVariable, allStatements, labelOf } from "./program.js";
import type { Model, Program, Statement, StatementOf } from "./program.js";

export function inlineCalls<Form extends Program>(program: Form): Form {
  const { procs = [] } = program;
  const bodies = new Map<number, Statement[]>();
  const expand = ({ proc, arguments: given }: StatementOf<"invoke">): Statement[] => {
    const { parameters, body } = procs[proc];
    const isFirst = !bodies.has(proc);
    if (isFirst) bodies.set(proc, visit(body));
    const flat = bodies.get(proc)!;
    const pairs = new Map(parameters.flatMap((each, at) => (each === given[at] ? [] : [[each, given[at]]])));
    if (isFirst && !pairs.size) return flat;
    // Calls that shared a temporary could not be fused, nor have it in different places.
    for (const each of temporariesOf(flat, parameters)) pairs.set(each, another(program, each, pairs));
    const binding = new Binding(pairs);
    return flat.map((each) => binding.statement(each));
  };
  const visit = (block: Statement[]): Statement[] =>
    block.flatMap((each) =>
      each.kind === "invoke" ? expand(each) : [{ ...each, blocks: each.blocks.map(visit) }],
    );
  return { ...program, body: visit(program.body), procs: [] };
}

/** What the passes have added to a proc, to take a value from one of its statements to the next. */
function temporariesOf(body: Statement[], parameters: Argument[]): Set<Buffer | Variable> {
  const written = allStatements(body).flatMap((each): (Buffer | Variable)[] => {
    if (each.kind !== "sweep") return each.kind === "set" ? each.variables : [];
    const buffers = [...each.stores, ...(each.scatters ?? [])].map(({ buffer }) => buffer);
    return [...buffers, ...each.folds.map(({ variable }) => variable)];
  });
  const isShared = (each: Buffer | Variable): boolean | undefined =>
    isBuffer(each) ? (each.pooled ?? each.spare) : each.role !== "plain" && each.role !== "counter";
  return new Set(
    written.filter((each) => each.origin === undefined && !isShared(each) && !parameters.includes(each)),
  );
}

function another(program: Model, like: Buffer | Variable, pairs: Map<Argument, Argument>): Buffer | Variable {
  if (!isBuffer(like)) return addVariable(program.variables, like.name, like.role);
  const span = (pairs.get(like.span) ?? like.span) as Buffer["span"];
  const made = addBuffer(program, { name: like.name, span, wide: like.wide });
  return Object.assign(made, like, { id: made.id, span });
}

class Binding {
  private readonly bound = new Map<Expr, Expr>();

  constructor(private readonly pairs: Map<Argument, Argument>) {}

  statement(each: Statement): Statement {
    const blocks = each.blocks.map((block) => block.map((inner) => this.statement(inner)));
    const bound: Statement = { ...this.part({ ...each, blocks: [] }), blocks };
    if (bound.kind === "sweep" && each.kind === "sweep") {
      bound.stores = bound.stores.map((store, at) =>
        store.buffer === each.stores[at].buffer ? store : { ...store, label: labelOf(store.buffer) },
      );
    }
    if (bound.kind === "solve" && "residuals" in bound) {
      const { residuals } = bound;
      bound.residuals = (rateOf) => this.part(residuals(rateOf));
    }
    return bound;
  }

  /** Whatever holds no parameter stays the same object. */
  private part<Part>(part: Part): Part {
    if (typeof part !== "object" || part === null) return part;
    if (isExpr(part)) return this.expression(part) as Part;
    if (isArgument(part)) return (this.pairs.get(part) ?? part) as Part;
    if ("id" in part) return part;
    let copy = part;
    for (const key in part) {
      const value = this.part(part[key]);
      if (value === part[key]) continue;
      if (copy === part) copy = (Array.isArray(part) ? [...part] : { ...part }) as typeof part;
      copy[key] = value;
    }
    return copy;
  }

  private expression(root: Expr): Expr {
    const { bound } = this;
    if (bound.has(root)) return bound.get(root)!;
    // Operands are ordered by age, so the new nodes are made in the order of the old.
    for (const expr of nodesOf([root], (each) => !bound.has(each)).sort((a, b) => a.id - b.id)) {
      if (bound.has(expr)) continue;
      const args = expr.args.map((arg) => bound.get(arg)!);
      const head = isPointwise(expr) ? headOf(expr) : this.part(headOf(expr));
      bound.set(expr, head === headOf(expr) ? rebuild(expr, args) : node(head, args));
    }
    return bound.get(root)!;
  }
}
