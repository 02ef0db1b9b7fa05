// Each fold gets a sweep and a variable of its own, ahead of the statement that uses it.
import { rewriter, variableOf } from "../ir/build.js";
import { findAll, type Expr } from "../ir/expr.js";
import { addVariable, expressionsOf, mapExpressions, mapStatements, statement } from "../ir/program.js";
import type { Program, Statement } from "../ir/program.js";
import { needsWide } from "./precision.js";

const hasFold = (expr: Expr): boolean => findAll([expr], "fold").length > 0;

export function hoistFolds(program: Program): Program {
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
      const [term, selected] = expr.args.map(again);
      const failure = each.kind === "ensure" && expr === condition ? each.failure : undefined;
      const variable = addVariable(program.variables, expr.fold);
      const fold = {
        variable,
        fold: expr.fold,
        term,
        condition: selected,
        box: expr.box,
        location: expr.location,
        site: each.site,
        failure,
      };
      sweeps.push(
        statement(
          {
            kind: "sweep",
            stores: [],
            folds: [fold],
            wide: needsWide([term, selected]),
            points: expr.points,
          },
          each.site,
        ),
      );
      return variableOf(variable);
    });
    const rest = mapExpressions(each, replace);
    return each.kind === "ensure" ? sweeps : [...sweeps, rest];
  };
  return mapStatements(program, hoist);
}
