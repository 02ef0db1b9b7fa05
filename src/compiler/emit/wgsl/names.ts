// The user's names in a shader.
import { identifier } from "../../identifier.js";

/**
 * Each name ends in an underscore and a role, such as `T_new`. No reserved word of WGSL ends in one of
 * the roles in use, and nor does any name of the printer's own.
 */
export class Names {
  private readonly taken = new Set<string>();

  fresh(name: string, role: string): string {
    const stem = identifier(name).replace(/^(real|wide)(?=_|$)/, "my_$1");
    let candidate = `${stem}_${role}`;
    for (let count = 2; this.taken.has(candidate); count++) candidate = `${stem}${count}_${role}`;
    this.taken.add(candidate);
    return candidate;
  }
}
