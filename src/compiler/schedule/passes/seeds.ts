// A seed that is the same everywhere may rest on a scalar on the device, as `step` does in a batch. Those are wide.
import { rewriter, variableOf } from "../../ir/build.js";
import { node, nodesOf } from "../../ir/expr.js";
import { addSlot, expressionsOf, mapExpressions, mapStatements, statement } from "../../ir/program.js";
import { isOnDevice, variablesIn } from "../../ir/uses.js";
import type { Schedule } from "../form.js";

export function prepareSeeds(program: Schedule): Schedule {
  return mapStatements(program, (each) => {
    if (each.kind !== "sweep" || each.wide) return [each];
    const hashes = nodesOf(expressionsOf(each), (part) => part.varying || part.op !== "hash").filter(
      ({ op }) => op === "hash",
    );
    const seeds = [...new Set(hashes.flatMap((hash) => hash.args))].filter(
      (seed) => !seed.varying && variablesIn([seed]).some(isOnDevice),
    );
    if (!seeds.length) return [each];
    const variables = seeds.map(() => addSlot(program, "seed"));
    const replace = rewriter((expr, again) => {
      if (expr.op !== "hash") return undefined;
      const counters = expr.args.map((arg) =>
        seeds.includes(arg) ? variableOf(variables[seeds.indexOf(arg)]) : again(arg),
      );
      return node({ op: "hash" }, counters);
    });
    const ahead = { ...statement({ kind: "set", variables }, each.site, seeds), gate: each.gate };
    return [ahead, mapExpressions(each, replace)];
  });
}
