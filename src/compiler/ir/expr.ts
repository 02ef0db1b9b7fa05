// Scalar expressions as one shared graph: equal expressions are the same object. Tensors are already
// split into components. The checker makes continuous nodes, and lowering trades them for discrete ones.
import { CompileError, errorAt, type Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Expr, ExprOf, Head, Rule, Table } from "./graph.js";

const ops = (names: string): Set<string> => new Set(names.split(" "));
const BOOLEAN = ops("truth lt le eq and or not side before owned");
const VARYING = ops(
  "field coordinate cell spacing depth identity normal side located equation reduceLayers shape gather scatter " +
    "element test position withinCell overCell assembled atPoint " +
    "load index before atNode layerFold scattered sample cellSum cellPoint interpolated testValue owned share ifPairs",
);
const CONTINUOUS = ops(
  "field coordinate cell spacing depth identity normal derivative side shift term mirrored located ddt equation substitute jacobian " +
    "diagonal rowSum reduce reduceLayers shape gather scatter midway metric " +
    "element test position withinCell trace quadrature overCell assembled atPoint",
);
const UNIFORM = ops("reduce fold quadrature");
const KEEPS_TYPE = ops("frozen wide mirrored shift substitute trace");
const POINTWISE = ops("add sub mul div neg lt le eq and or not select call hash lookup frozen wide");

export const isPointwise = (expr: Expr): boolean => POINTWISE.has(expr.op);

/** The expressions of one compilation. Ids order operands, so the same text gives the same code only in a new graph. */
export class Graph {
  readonly nodes = new Map<string, Expr>(CONSTANTS);
  /** Tables of weights and rules of quadrature, of which equal ones are also one object. */
  readonly tables = new Map<string, Table>();
  readonly rules = new Map<string, Rule>();
  /** Buffers and the like count by identity, since planning numbers them afresh. */
  readonly serials = new Map<object, number>();
}

let current: Graph | undefined;

/** Makes `node` add to this graph, and gives the one that it replaces. */
export function useGraph(graph: Graph | undefined): Graph | undefined {
  const outer = current;
  current = graph;
  return outer;
}

/** `work` must not wait for anything. */
export function inGraph<Result>(graph: Graph, work: () => Result): Result {
  const outer = useGraph(graph);
  try {
    return work();
  } finally {
    useGraph(outer);
  }
}

/** The same function, for callers outside the compiler: it runs in the graph of its first argument. */
export const inOwnGraph =
  <Given extends [{ graph: Graph }, ...unknown[]], Result>(work: (...given: Given) => Result) =>
  (...given: Given): Result =>
    inGraph(given[0].graph, () => work(...given));

export function currentGraph(): Graph {
  if (!current) throw new Error("an expression was made outside `inGraph`");
  return current;
}

export function node(head: Head, args: Expr[] = []): Expr {
  const { nodes } = currentGraph();
  let key = "";
  for (const part in head) key += `${keyOf(head[part as keyof Head])};`;
  for (const arg of args) key += `,${arg.id}`;
  const known = nodes.get(key);
  if (known) return known;

  const { op } = head;
  const made: Expr = {
    ...head,
    id: nodes.size,
    head,
    args,
    boolean:
      BOOLEAN.has(op) ||
      (KEEPS_TYPE.has(op) && args[0].boolean) ||
      (op === "select" && args[1].boolean) ||
      (op === "param" && typeof head.param.value === "boolean"),
    varying:
      op === "substitute" || op === "jacobian"
        ? args[0].varying
        : !UNIFORM.has(op) && (VARYING.has(op) || args.some((arg) => arg.varying)),
    continuous: CONTINUOUS.has(op) || args.some((arg) => arg.continuous),
    depth: 1 + args.reduce((deepest, arg) => Math.max(deepest, arg.depth), 0),
  };
  if (made.depth > LIMITS.expressionDepth) tooLarge(`chains more than ${LIMITS.expressionDepth} operations`);
  if (nodes.size > LIMITS.expressionNodes)
    tooLarge(`expands to more than ${LIMITS.expressionNodes} operations`);
  nodes.set(key, made);
  return made;
}

export const headOf = (expr: Expr): Head => expr.head;

function keyOf(part: unknown): string {
  if (typeof part !== "object" || part === null) return String(part);
  if (Array.isArray(part)) return `[${part.map(keyOf).join()}]`;
  if ("op" in part) return String((part as Expr).id);
  if ("id" in part) {
    const { serials } = currentGraph();
    return String(serials.get(part) ?? serials.set(part, serials.size).get(part));
  }
  return "file" in part
    ? `${(part as Span).file.path}:${(part as Span).start}`
    : Object.values(part).map(keyOf).join();
}

function tooLarge(how: string): never {
  throw new CompileError(errorAt(`this ${how}`, [], "store a part of it in a `field` or `var`"), true);
}

/** Every graph starts with these. */
const CONSTANTS = new Map<string, Expr>();
export const [ZERO, ONE, TRUE, FALSE] = inGraph(new Graph(), () => {
  const made = [
    ...[0, 1].map((value) => node({ op: "const", value })),
    ...[true, false].map((value) => node({ op: "truth", value })),
  ];
  for (const [key, expr] of currentGraph().nodes) CONSTANTS.set(key, expr);
  return made;
});

/** Every node under the roots, once, operands first. Nodes that `enter` refuses are listed but not opened. */
export function nodesOf(roots: Expr[], enter: (expr: Expr) => boolean = () => true): Expr[] {
  const seen = new Set<Expr>();
  const order: Expr[] = [];
  const visit = (expr: Expr): void => {
    if (seen.has(expr)) return;
    seen.add(expr);
    if (enter(expr)) for (const arg of expr.args) visit(arg);
    order.push(expr);
  };
  for (const root of roots) visit(root);
  return order;
}

export function findAll<Op extends Head["op"]>(roots: Expr[], op: Op): ExprOf<Op>[] {
  return nodesOf(roots).filter((expr): expr is ExprOf<Op> => expr.op === op);
}
