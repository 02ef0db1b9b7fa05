// Makes one proc of all the calls that have one signature. The passes that follow then do its work once.
import type { Proc } from "../../ir/procs.js";
import { statement } from "../../ir/program.js";
import { Signatures } from "../analysis/signature.js";
import type { Equations, Statement } from "../form.js";

export function specialise(program: Equations): Equations {
  const signatures = new Signatures(program);
  const procs: Proc<Statement>[] = [];
  const byShape = new Map<number, number>();
  const visit = (block: Statement[], isOnLevel: boolean): Statement[] =>
    block.map((each) => {
      const blocks = each.blocks.map((inner) => visit(inner, isOnLevel || each.kind === "level"));
      if (each.kind !== "instance") return { ...each, blocks };
      const [{ name, site }, [body]] = [each, blocks];
      // What is fixed on the model's own grid, such as its volume, is not so on the others.
      const { shape, arguments: given } = signatures.of([name, isOnLevel, body]);
      if (!byShape.has(shape)) byShape.set(shape, procs.push({ name, parameters: given, body }) - 1);
      return statement({ kind: "invoke", proc: byShape.get(shape)!, arguments: given }, site);
    });
  return { ...program, body: visit(program.body, false), procs };
}
