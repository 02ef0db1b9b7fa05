// The names by which a checkpoint knows fields and variables. They come from the source alone, so that no change to a
// pass, and no change to another module, alters them.
import type { Span } from "../../../diagnostic.js";
import type { Buffer, Variable } from "../../../ir/graph.js";
import type { Equations } from "../../form.js";
import type { Context } from "./context.js";

/** Storage belongs to the innermost statement that was being expanded when it was made. */
export function notingOrigin({ buffers, variables }: Context, { file }: Span, expand: () => void): void {
  const before = [buffers.length, variables.length];
  expand();
  const made = [...buffers.slice(before[0]), ...variables.slice(before[1])];
  for (const each of made) each.origin ??= file.library ? file.path.replace(/^.*[/\\]|\.geo$/g, "") : "";
}

/** Such as `V.x`, `krylov:r`, and `krylov:r#2` for the second of that name. */
export function giveLastingNames(program: Equations): Equations {
  const topLevelFirst = program.buffers.toSorted((a, b) => Number(b.exposed) - Number(a.exposed));
  for (const family of [topLevelFirst, program.variables] as (Buffer | Variable)[][]) {
    const counts = new Map<string, number>();
    for (const each of family) {
      const name = each.origin ? `${each.origin}:${each.name}` : each.name;
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      each.lastingName = count > 1 ? `${name}#${count}` : name;
    }
  }
  return program;
}
