// What statements are, up to the names of their buffers, variables and lines. Two calls with one signature do the same
// work on different things, and so can share a specialisation.
import { headOf } from "../../ir/expr.js";
import type { Buffer, Expr, Variable } from "../../ir/graph.js";
import { isArgument, isBuffer, isExpr, isVariable, type Argument } from "../../ir/procs.js";
import type { Model } from "../../ir/program.js";

export interface Signature {
  /** Equal for those that differ only in their arguments. */
  shape: number;
  /** Each once, in the order of first mention. So a field that is passed twice gives another shape than two fields. */
  arguments: Argument[];
}

/** What only describes a buffer or variable. No stencil depends on it. */
const DESCRIPTIONS = new Set(
  "id name fieldName standsFor original span measure origin prefix lastingName formerName".split(" "),
);
/** These bring in other buffers, and the buffer itself. */
const LINKS = new Set(["conditions", "part"]);

/** Most nodes are these, which have nothing to them but their operands. */
const OPERATORS = new Set("add sub mul div neg lt le eq and or not select".split(" "));

export class Signatures {
  private readonly shapes = new Map<string, number>();
  private readonly identities = new Map<object, number>();
  private readonly known = new Map<Expr | Argument, Signature>();
  private readonly links = new Map<Buffer, Signature>();
  /** The discretiser reads these without being handed them, so no other can stand in their place. */
  private readonly fixed: Set<Argument>;

  constructor({ grid, pointSets }: Model) {
    this.fixed = storageWithin([grid, pointSets]);
  }

  /** Of any data that holds expressions, such as statements. It covers the conditions of their buffers. */
  of(data: unknown): Signature {
    const draft = new Draft();
    this.write(draft, data);
    // The list grows as conditions bring in further fields.
    for (let at = 0; at < draft.arguments.length; at++) {
      const each = draft.arguments[at];
      if (isBuffer(each) && (each.conditions.length || each.part)) draft.add(this.linksOf(each));
      else draft.text += ";";
    }
    return this.finish(draft);
  }

  private write(draft: Draft, data: unknown): void {
    if (typeof data !== "object" || data === null)
      draft.text += `${typeof data === "string" ? JSON.stringify(data) : String(data)},`;
    else if (isExpr(data) || isArgument(data)) draft.add(this.ofPart(data));
    else if ("id" in data) draft.text += `#${numberIn(this.identities, data)},`;
    else {
      draft.text += "(";
      if (Array.isArray(data)) for (const item of data) this.write(draft, item);
      else for (const entry of Object.entries(data)) this.writeEntry(draft, ...entry);
      draft.text += ")";
    }
  }

  private writeEntry(draft: Draft, key: string, value: unknown): void {
    if (value === undefined) return;
    draft.text += `${key}=`;
    this.write(draft, value);
  }

  private ofPart(part: Expr | Argument): Signature {
    let signature = this.known.get(part);
    if (!signature)
      this.known.set(part, (signature = isExpr(part) ? this.ofExpr(part) : this.ofArgument(part)));
    return signature;
  }

  private ofExpr(expr: Expr): Signature {
    const draft = new Draft();
    const operands = expr.args.map((arg) => this.ofPart(arg));
    // Their order in the graph is that of their age, which depends on the order of declarations.
    if ((expr.op === "add" || expr.op === "mul") && operands[0].shape > operands[1].shape) operands.reverse();
    if (OPERATORS.has(expr.op)) draft.text = expr.op;
    else this.write(draft, headOf(expr));
    for (const operand of operands) draft.add(operand);
    return this.finish(draft);
  }

  private ofArgument(argument: Argument): Signature {
    const draft = new Draft();
    if (this.fixed.has(argument)) draft.text = `#${numberIn(this.identities, argument)}`;
    else if (isBuffer(argument) || isVariable(argument)) {
      for (const [key, value] of Object.entries(argument))
        if (!DESCRIPTIONS.has(key) && !LINKS.has(key)) this.writeEntry(draft, key, value);
    } else draft.text = argument.isOfLibrary ? "library" : "line";
    return { shape: numberIn(this.shapes, draft.text), arguments: [argument] };
  }

  private linksOf(buffer: Buffer): Signature {
    if (!this.links.has(buffer)) {
      const draft = new Draft();
      this.write(draft, [
        buffer.conditions.map((condition) => ({ ...condition, span: undefined })),
        buffer.part,
      ]);
      this.links.set(buffer, this.finish(draft));
    }
    return this.links.get(buffer)!;
  }

  private finish(draft: Draft): Signature {
    return { shape: numberIn(this.shapes, draft.text), arguments: draft.arguments };
  }
}

/** A signature as it is put together from those of its parts. */
class Draft {
  text = "";
  /** It may be a part's own list, so it is replaced and never changed. */
  arguments: Argument[] = [];

  add(part: Signature): void {
    const known = this.arguments;
    if (!known.length || known === part.arguments) {
      this.text += `<${part.shape}>`;
      this.arguments = part.arguments;
      return;
    }
    const added: Argument[] = [];
    const positions = part.arguments.map((each) => {
      const at = known.indexOf(each);
      return at < 0 ? known.length + added.push(each) - 1 : at;
    });
    this.text += positions.every((position, at) => position === at)
      ? `<${part.shape}>`
      : `<${part.shape} ${positions}>`;
    if (added.length) this.arguments = known.concat(added);
  }
}

function numberIn<Key>(numbers: Map<Key, number>, key: Key): number {
  let number = numbers.get(key);
  if (number === undefined) numbers.set(key, (number = numbers.size));
  return number;
}

function storageWithin(data: object): Set<Buffer | Variable> {
  const reached = new Set([data]);
  for (const each of reached) {
    const parts = isExpr(each) ? [headOf(each), each.args] : Object.values(each);
    for (const part of parts) if (typeof part === "object" && part) reached.add(part);
  }
  return new Set([...reached].filter((each) => isBuffer(each) || isVariable(each)));
}
