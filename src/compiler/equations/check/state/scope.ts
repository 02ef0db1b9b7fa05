// Names and what they stand for.
import { closest, CompileError, fail, type Span } from "../../../diagnostic.js";
import type { Name } from "../../../syntax/tree.js";
import { hintForForeignName } from "../expressions/foreign-names.js";

interface Binding<Value> {
  /** Absent if the declaration had an error. A function computes a built-in value when it is used. */
  value?: Value | ((span: Span) => Value);
  span?: Span;
}

export type OnDeclare<Value> = (name: Span, value: Value) => void;

export class Scope<Value extends { kind: string; scope?: Scope<Value> }> {
  private readonly bindings = new Map<string, Binding<Value>>();
  /** Names that later lines will declare, to explain a use that comes too early. */
  readonly upcoming = new Map<string, Span>();

  constructor(
    readonly parent?: Scope<Value>,
    private readonly onDeclare: OnDeclare<Value> | undefined = parent?.onDeclare,
  ) {}

  declare({ text, span }: Name, value: Value | undefined): void {
    const earlier = this.bindings.get(text);
    if (earlier?.span) {
      const labels = [{ span }, { span: earlier.span, text: "first declared here" }];
      fail(
        `\`${text}\` is declared twice`,
        labels,
        `rename one, or change a field or \`var\` with \`${text} = …\``,
      );
    }
    this.bindings.set(text, { value, span });
    if (value) this.onDeclare?.(span, value);
  }

  provide(name: string, value: Binding<Value>["value"]): void {
    this.bindings.set(name, { value });
  }

  /** The scope, this or an outer one, that declares the name. */
  holder(name: string): Scope<Value> | undefined {
    return this.bindings.has(name) ? this : this.parent?.holder(name);
  }

  own(name: string, span: Span): Value | undefined {
    const binding = this.bindings.get(name);
    if (!binding) return undefined;
    if (!binding.value) throw new CompileError();
    return typeof binding.value === "function" ? binding.value(span) : binding.value;
  }

  ownNames(): string[] {
    return [...this.bindings.keys()];
  }

  declared(): [string, Value][] {
    return [...this.bindings].flatMap(([name, { value, span }]): [string, Value][] =>
      span && typeof value === "object" ? [[name, value]] : [],
    );
  }

  /** The declared values in sight, innermost first. */
  visible(): [string, Value][] {
    return [...this.declared(), ...(this.parent?.visible() ?? [])];
  }

  unknownName(name: string, span: Span, libraryModules: string[]): never {
    const later = this.declaredLater(name);
    if (later) {
      fail(
        `\`${name}\` is used before it is declared`,
        [{ span }, { span: later, text: "declared here" }],
        "declare it before this use",
      );
    }
    if (libraryModules.includes(name))
      fail(`unknown name \`${name}\``, span, `add \`use ${name}\` at the top of the file`);
    const owner = this.visible().find(
      ([, value]) => value.kind === "module" && !name.startsWith("_") && value.scope?.bindings.has(name),
    );
    const known = owner ? `did you mean \`${owner[0]}.${name}\`?` : hintForForeignName(name);
    if (known) fail(`unknown name \`${name}\``, span, known);
    const near = closest(name, this.allNames());
    fail(
      `unknown name \`${name}\``,
      span,
      near ? `did you mean \`${near}\`?` : "declare it with `param`, `let` or `field`",
    );
  }

  private declaredLater(name: string): Span | undefined {
    return this.upcoming.get(name) ?? this.parent?.declaredLater(name);
  }

  private allNames(): string[] {
    return [...this.bindings.keys(), ...(this.parent?.allNames() ?? [])];
  }
}
