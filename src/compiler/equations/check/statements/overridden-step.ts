// Warns where the step that a model asked for is replaced with no regard to it.
import { errorAt, type Span } from "../../../diagnostic.js";
import { nodesOf } from "../../../ir/expr.js";
import type { Variable } from "../../../ir/graph.js";
import { allStatements, setsTimeStep } from "../../../ir/program.js";
import type { Statement } from "../../form.js";
import type { Context } from "../state/context.js";

/** The statements that a proc carries out whenever it is called. */
const certainInProcs = new WeakSet<Statement>();

/** For the setting of `dt` that has just been emitted. */
export function noteSettingOfStep({ here: { block, proc } }: Context): void {
  if (proc?.block === block) certainInProcs.add(block[block.length - 1]);
}

/** `by` is the step of the `evolve`. If it has none, the model may ask for one by assigning `dt` in the body. */
export function warnOfOverriddenStep(context: Context, body: Statement[], by: Span | undefined): void {
  const derived = new Set<Variable>();
  const recallsStep = ({ values }: Statement): boolean =>
    nodesOf(values).some((part) => part.op === "var" && derived.has(part.variable));
  let asked = by;
  for (const each of allStatements(body)) {
    if (each.kind !== "set") continue;
    const heeds = recallsStep(each) || nodesOf(each.values).includes(context.clock.dt);
    if (!setsTimeStep(each)) {
      if (heeds) for (const variable of each.variables) derived.add(variable);
      continue;
    }
    const isInProc = certainInProcs.has(each);
    // A step that is changed under a condition, or in view of what it was, is meant to be.
    if (!isInProc && (heeds || !body.includes(each))) continue;
    // So is one that is put back from a copy.
    if (heeds || body.some((other) => setsTimeStep(other) && recallsStep(other))) return;
    if (asked && (isInProc || asked === by)) return report(context, each.site, asked, asked === by);
    if (isInProc) return;
    asked = each.site;
  }
}

function report(context: Context, site: Span, asked: Span, isBy: boolean): void {
  const title = `this sets \`dt\` itself, so the step ${isBy ? "after `by`" : "assigned before it"} is ignored`;
  const labels = [{ span: site }, { span: asked, text: "this step is not taken" }];
  const hint = `leave out ${isBy ? "`by`" : "that assignment"}, and give any limit to what sets \`dt\`, as in \`max_step: …\``;
  context.report({ ...errorAt(title, labels, hint), severity: "warning" });
}
