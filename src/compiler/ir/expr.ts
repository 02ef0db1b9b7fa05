// Scalar expressions as one shared graph: equal expressions are the same object. Tensors are already
// split into components. The checker makes continuous nodes, and lowering trades them for discrete ones.
import { CompileError, errorAt, type Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Expr, ExprOf, Head } from "./graph.js";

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

const nodes = new Map<string, Expr>();
const heads = new WeakMap<Expr, Head>();

export function node(head: Head, args: Expr[] = []): Expr {
  let key = "";
  for (const part of Object.values(head)) key += `${keyOf(part)};`;
  for (const arg of args) key += `,${arg.id}`;
  const known = nodes.get(key);
  if (known) return known;

  const { op } = head;
  const made: Expr = {
    ...head,
    id: nodes.size,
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
  heads.set(made, head);
  return made;
}

export const headOf = (expr: Expr): Head => heads.get(expr)!;

const serials = new WeakMap<object, number>();
let lastSerial = 0;

function keyOf(part: unknown): string {
  if (typeof part !== "object" || part === null) return String(part);
  if (Array.isArray(part)) return `[${part.map(keyOf).join()}]`;
  if ("op" in part) return String((part as Expr).id);
  // By identity, since planning numbers the buffers afresh.
  if ("id" in part) return String(serials.get(part) ?? serials.set(part, ++lastSerial).get(part));
  return "file" in part
    ? `${(part as Span).file.path}:${(part as Span).start}`
    : Object.values(part).map(keyOf).join();
}

function tooLarge(how: string): never {
  throw new CompileError(errorAt(`this ${how}`, [], "store a part of it in a `field` or `var`"), true);
}

export const ZERO = node({ op: "const", value: 0 });
export const ONE = node({ op: "const", value: 1 });
export const TRUE = node({ op: "truth", value: true });
export const FALSE = node({ op: "truth", value: false });

/** Ids order operands, so each compilation starts afresh to give the same code for the same text. */
export function forgetExpressions(): void {
  for (const [key, expr] of nodes) if (expr.id > FALSE.id) nodes.delete(key);
}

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
