import type { Discretised, Statement } from "../../ir/program.js";

/** Like `mapStatements`, but it tells whether a statement runs in each turn of some loop. One under `every` does not. */
export function mapWithLoops<Form extends Discretised>(
  program: Form,
  change: (each: Form["body"][number], isInLoop: boolean) => Form["body"],
): Form {
  const visit = (block: Statement[], isInLoop: boolean): Statement[] =>
    block.flatMap((each) => {
      const repeats = each.kind === "loop" || each.kind === "evolve" || (isInLoop && each.kind !== "every");
      return change({ ...each, blocks: each.blocks.map((inner) => visit(inner, repeats)) }, isInLoop);
    });
  return { ...program, body: visit(program.body, false), settle: visit(program.settle, true) };
}
