// A function or proc is checked when it is expanded. This finds unknown names in those that never are.
import { CompileError } from "../../../diagnostic.js";
import type { Expression, Name, Statement } from "../../../syntax/tree.js";
import type { Context } from "../state/context.js";
import { Scope } from "../state/scope.js";

export function checkUnusedDefinitions(context: Context): void {
  if (context.failed) return;
  for (const [module, outer] of context.modules) {
    if (module.file.library) continue;
    for (const definition of module.statements.filter((each) => each.kind === "fn" || each.kind === "proc")) {
      const { declared, used } = namesIn(definition);
      const scope = new Scope(outer);
      for (const name of declared) scope.provide(name, undefined);
      for (const { name, span } of used.filter((each) => !scope.holder(each.name))) {
        try {
          scope.unknownName(name, span, context.loader.sources.libraryModules());
        } catch (error) {
          context.report((error as CompileError).diagnostic!);
        }
      }
    }
  }
}

function namesIn(definition: Statement): { declared: string[]; used: (Expression & { kind: "name" })[] } {
  const result: ReturnType<typeof namesIn> = { declared: [], used: [] };
  const pending: object[] = [definition];
  for (const part of pending) {
    const syntax = part as Expression | Name;
    if ("text" in syntax) result.declared.push(syntax.text);
    else if (syntax.kind === "name") result.used.push(syntax);
    for (const [key, inner] of Object.entries(part)) {
      const isLabel = key === "name" && "kind" in syntax && syntax.kind === "member";
      if (typeof inner === "object" && inner && key !== "span" && !isLabel) pending.push(inner);
    }
  }
  return result;
}
