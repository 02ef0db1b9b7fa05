// Where points go by number, a stencil that is read at neighbours is first stored at all its points. Each step of a
// chain then costs one sample, where it would otherwise be worked out again for every path to it.
import { rewriter } from "../../ir/build.js";
import { nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { addBuffer, expressionsOf, mapExpressions, mapStatements, statement } from "../../ir/program.js";
import { atNumber, loadOf, rowOf } from "../../mesh/rows.js";
import type { Statement, Stencils } from "../form.js";
import { needsWide } from "./precision.js";

const STORES_IN_A_SWEEP = 12;

/** What lies on another level cannot be stored from this one. */
const isOpen = (expr: Expr): boolean => expr.op !== "atNode" || !expr.level;

const isChainOfLoads = (expr: Expr): boolean =>
  expr.op === "load" || (expr.op === "atNode" && !expr.level && expr.args.every(isChainOfLoads));

const needsStage = (expr: Expr): expr is ExprOf<"atNode"> =>
  expr.op === "atNode" && !expr.level && expr.args[0].varying && !isChainOfLoads(expr.args[0]);

export function stageStencils(program: Stencils): Stencils {
  if (!program.grid || program.grid.topology.hasLines) return program;
  const pool = new Map<string, Buffer>();
  return mapStatements(program, (user) => {
    if (user.kind !== "sweep") return [user];
    const { site } = user;
    const take = (rank: number, wide: boolean): Buffer => {
      const name = `${wide ? "wide " : ""}stage ${rank}`;
      if (!pool.has(name)) pool.set(name, addBuffer(program, { name, span: site, wide, pooled: true }));
      return pool.get(name)!;
    };
    const stages = new Map<Expr, { buffer: Buffer; value: Expr; depth: number; wide: boolean }>();
    const depths = new Map<Buffer, number>();
    const replace = rewriter((expr, again) => {
      if (!isOpen(expr)) return expr;
      if (!needsStage(expr)) return undefined;
      const [stencil, number] = expr.args;
      if (!stages.has(stencil)) {
        const value = again(stencil);
        const earlier = nodesOf([value]).map((each) => (each.op === "load" && depths.get(each.buffer)) || 0);
        const wide = (user.wide && !user.points) || needsWide([stencil]);
        const [buffer, depth] = [take(stages.size, wide), 1 + earlier.reduce((a, b) => Math.max(a, b), 0)];
        stages.set(stencil, { buffer, value, depth, wide });
        depths.set(buffer, depth);
      }
      return atNumber(loadOf(stages.get(stencil)!.buffer), expr.location, again(number));
    });
    if (!nodesOf(expressionsOf(user), isOpen).some(needsStage)) return [user];
    const rest = mapExpressions(user, replace);

    const sweeps: (Statement & { kind: "sweep"; depth: number })[] = [];
    for (const { buffer, value, depth, wide } of [...stages.values()].sort((a, b) => a.depth - b.depth)) {
      const fits = (each: (typeof sweeps)[number]): boolean =>
        each.depth === depth && each.wide === wide && each.stores.length < STORES_IN_A_SWEEP;
      if (!sweeps.some(fits))
        sweeps.push({ kind: "sweep", stores: [], folds: [], wide, site, values: [], blocks: [], depth });
      sweeps.find(fits)!.stores.push({ buffer, value, box: rowOf(0), site, label: "stage", location: 0 });
    }
    return [
      ...sweeps.map(({ stores, wide }) => statement({ kind: "sweep", stores, folds: [], wide }, site)),
      rest,
    ];
  });
}
