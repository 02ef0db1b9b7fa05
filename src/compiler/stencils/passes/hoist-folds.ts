// Each fold gets a sweep and a variable of its own, ahead of the statement that uses it.
import { rewriter, variableOf } from "../../ir/build.js";
import { findAll } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/graph.js";
import { addVariable, expressionsOf, mapExpressions, mapStatements, statement } from "../../ir/program.js";
import type { Fold } from "../../ir/program.js";
import type { Statement, Stencils } from "../form.js";
import { needsWide } from "./precision.js";

const hasFold = (expr: Expr): boolean => findAll([expr], "fold").length > 0;

export function hoistFolds(program: Stencils): Stencils {
  const hoist = (each: Statement): Statement[] => {
    const [condition] = each.values;
    if (
      each.kind === "if" &&
      condition.op === "and" &&
      !each.blocks[1].length &&
      hasFold(condition.args[1])
    ) {
      // The second test may mean nothing, and not even be finite, unless the first holds.
      const inner = hoist({ ...each, values: [condition.args[1]] });
      return hoist({ ...each, values: [condition.args[0]], blocks: [inner, []] });
    }
    if (!expressionsOf(each).some(hasFold)) return each.kind === "ensure" ? [] : [each];
    const sweeps: Statement[] = [];
    const replace = rewriter((expr, again) => {
      if (expr.op !== "fold") return undefined;
      const failure = each.kind === "ensure" && expr === condition ? each.failure : undefined;
      const variable = addVariable(program.variables, expr.fold);
      sweeps.push(sweepFor(expr, expr.args.map(again), { variable, site: each.site, failure }));
      return variableOf(variable);
    });
    const rest = mapExpressions(each, replace);
    return each.kind === "ensure" ? sweeps : [...sweeps, rest];
  };
  return mapStatements(withFixedFoldsAhead(program), hoist);
}

/**
 * The volume by which a mean divides is summed once. That comes no later than the first pause, since a run that resumes
 * from another build's checkpoint goes only so far.
 */
function withFixedFoldsAhead(program: Stencils): Stencils {
  if (!program.grid || program.grid.geometry.isCartesian) return program;
  const site = program.grid.span;
  const sweeps: Statement[] = [];
  const replace = rewriter((expr) => {
    if (expr.op !== "fold" || !expr.isFixed) return undefined;
    const variable = addVariable(program.variables, "volume");
    sweeps.push(sweepFor(expr, expr.args, { variable, site }));
    return variableOf(variable);
  });
  const needsFolds = (each: Statement): boolean =>
    expressionsOf(each).some(hasFold) ||
    (each.kind === "invoke" ? program.procs[each.proc].body : each.blocks.flat()).some(needsFolds);
  const procs = [...program.procs];
  // Each level has a volume of its own.
  const visit = (each: Statement): Statement => {
    if (each.kind === "level") return each;
    if (each.kind === "invoke" && procs[each.proc] === program.procs[each.proc])
      procs[each.proc] = { ...procs[each.proc], body: procs[each.proc].body.map(visit) };
    return { ...mapExpressions(each, replace), blocks: each.blocks.map((block) => block.map(visit)) };
  };
  const first = program.body.findIndex((each) => each.kind === "pause" || needsFolds(each));
  const body = program.body.map(visit);
  return { ...program, procs, body: body.toSpliced(first, 0, ...sweeps) };
}

function sweepFor(
  { fold, box, location, points }: ExprOf<"fold">,
  [term, condition]: Expr[],
  target: Pick<Fold, "variable" | "site" | "failure">,
): Statement {
  const folds = [{ ...target, fold, term, condition, box, location }];
  return statement(
    { kind: "sweep", stores: [], folds, wide: needsWide([term, condition]), points },
    target.site,
  );
}
