// Finds what this build calls each entry of a checkpoint. docs/checkpoints.md describes the names.
import type { StateDefinition } from "../../contract/definition.js";

export const isLasting = (name: string): boolean => !name.startsWith("~");

/** From a name in the checkpoint to the present one. What has none is left out. */
export function presentNames(saved: string[], format: number, state: StateDefinition): Map<string, string> {
  const lasting = saved.filter(isLasting);
  if (format === 1) {
    const renamed = new Map(state.formerNames);
    return new Map(lasting.map((name) => [name, renamed.get(name) ?? name]));
  }
  const present = [...state.locals, ...state.slots, ...state.buffers.map(({ name }) => name)];
  const moved = movedProcs(declarationsIn(lasting), declarationsIn(present));
  return new Map(
    lasting.map((name) => {
      const [path, own] = partsOf(name);
      return [name, (moved.get(path) ?? path) + own];
    }),
  );
}

/** The way to a declaration, and its own name. */
function partsOf(name: string): [path: string, own: string] {
  const [, path = "", own] = /^(.*(?:\/|: ))?(.*)$/.exec(name)!;
  return [path, own];
}

/** Those of the library, by their paths. */
function declarationsIn(names: string[]): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const [path, own] of names.filter((name) => name.includes(": ")).map(partsOf))
    found.set(path, (found.get(path) ?? new Set<string>()).add(own));
  return found;
}

/**
 * A later library may rename a proc, or reach it another way. Within one statement of the model, a path that has gone
 * is taken for a new one if the two share a name, and neither does so with any other.
 */
function movedProcs(saved: Map<string, Set<string>>, present: Map<string, Set<string>>): Map<string, string> {
  const statementOf = (path: string): string => path.split(": ")[0];
  const pairs = [...saved]
    .filter(([from]) => !present.has(from))
    .flatMap(([from, names]) =>
      [...present]
        .filter(([to]) => !saved.has(to) && statementOf(to) === statementOf(from))
        .filter(([, others]) => [...names].some((name) => others.has(name)))
        .map(([to]): [string, string] => [from, to]),
    );
  const isAlone = ([from, to]: [string, string]): boolean =>
    pairs.filter((other) => other[0] === from || other[1] === to).length === 1;
  return new Map(pairs.filter(isAlone));
}
