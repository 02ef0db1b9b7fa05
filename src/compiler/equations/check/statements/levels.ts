// `on level`: statements that run on a coarser grid.
import { fail } from "../../../diagnostic.js";
import { nodesOf } from "../../../ir/expr.js";
import { allStatements } from "../../../ir/program.js";
import type { StatementOf } from "../../../syntax/tree.js";
import type { Statement } from "../../form.js";
import { pureScalar } from "../expressions/arithmetic.js";
import type { Context } from "../state/context.js";
import { expandNested } from "./control.js";

export function expandLevel(context: Context, { level: syntax, body, span }: StatementOf<"level">): void {
  context.needGrid(span);
  const level = pureScalar(context.operand(syntax), "a level");
  if (level.varying) fail("this level differs from point to point", syntax.span, "use a number or a `var`");
  const block = expandNested(context, body, { canBreak: false });
  for (const each of allStatements(block)) {
    const what =
      each.kind === "save" || each.kind === "evolve" || each.kind === "resize"
        ? `\`${each.kind}\``
        : usesParticles(each) && "particles";
    if (what) {
      const hint =
        each.kind === "resize"
          ? "all levels share one box, so resize it outside"
          : "only the model's own grid has those; bring values to it with `sample(…, position, level: 1)`";
      fail(
        `${what} cannot stand inside \`on level\``,
        [{ span: each.site }, { span: context.site(span), text: "inside this" }],
        hint,
      );
    }
  }
  context.emit({ kind: "level" }, span, [level], [block]);
}

const usesParticles = (each: Statement): boolean =>
  each.kind === "seed" ||
  (each.kind === "assign" && each.buffers.some((buffer) => buffer.points)) ||
  nodesOf(each.values).some((part) =>
    part.op === "field" ? part.buffer.points : "points" in part && part.points,
  );
