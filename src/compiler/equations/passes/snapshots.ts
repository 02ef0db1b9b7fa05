// Keeps a copy of whatever `old` names, taken as each step begins.
import { fail, type Span } from "../../diagnostic.js";
import { nodesOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/graph.js";
import { mapStatements, statement } from "../../ir/program.js";
import type { Equations, Statement } from "../form.js";

export function takeSnapshots(program: Equations): Equations {
  if (!program.snapshots.size) return program;
  refuseEarlyUse(program);
  const pairs = [...program.snapshots];
  const fields = pairs.flatMap(([value, copy]) =>
    copy.op === "field" ? [{ value, buffer: copy.buffer }] : [],
  );
  const variables = pairs.flatMap(([value, copy]) =>
    copy.op === "var" ? [{ value, variable: copy.variable }] : [],
  );
  const bySet = [...new Set(fields.map(({ buffer }) => buffer.points))].map((points) =>
    fields.filter(({ buffer }) => buffer.points === points),
  );
  const valuesOf = (copied: { value: Expr }[]): Expr[] => copied.map((each) => each.value);
  const copies = (site: Span): Statement[] => [
    ...(variables.length
      ? [
          statement(
            { kind: "set", variables: variables.map((each) => each.variable) },
            site,
            valuesOf(variables),
          ),
        ]
      : []),
    ...bySet.map((copied) =>
      statement({ kind: "assign", buffers: copied.map((each) => each.buffer) }, site, valuesOf(copied)),
    ),
  ];
  return mapStatements(program, (each) => {
    if (each.kind === "beginStep") return [each, ...copies(each.site)];
    return each.kind === "evolve" ? [...copies(each.site), each] : [each];
  });
}

function refuseEarlyUse({ body, snapshots }: Equations): void {
  const copies = new Set(snapshots.values());
  const reachesEvolve = (block: Statement[]): boolean =>
    block.some((each) => {
      if (each.kind === "evolve") return true;
      if (nodesOf(each.values).some((part) => copies.has(part))) {
        fail(
          "this uses `old`, but no step has begun",
          each.site,
          "`old` and the implicit time schemes belong inside `evolve`",
        );
      }
      return each.blocks.some(reachesEvolve);
    });
  reachesEvolve(body);
}
