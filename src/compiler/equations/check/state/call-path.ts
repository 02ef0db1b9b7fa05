// The way from the top of the model to the statement in hand, through solves and calls of procs.

export class CallPath {
  private readonly entered = new Map<string, number>();

  /**
   * `prefix` is such as `relax#2/` or `solve T: solver.refine/`. The user's text fixes all before the colon, and a
   * later library may change the rest.
   */
  constructor(readonly prefix = "") {}

  enter(label: string, isOfLibrary: boolean): CallPath {
    const leavesModel = isOfLibrary && !this.prefix.includes(":");
    return new CallPath(this.prefix + numbered(label, this.entered) + (leavesModel ? ": " : "/"));
  }
}

/** The second of a name ends in `#2`. */
export function numbered(name: string, counts: Map<string, number>): string {
  const count = (counts.get(name) ?? 0) + 1;
  counts.set(name, count);
  return count > 1 ? `${name}#${count}` : name;
}
