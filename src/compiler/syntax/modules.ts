// Finds and parses a model and everything that it uses.
import { errorAt, suggest, type Diagnostic, type SourceFile, type Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { parse, type Parsed } from "./parse.js";
import type { Statement, StatementOf } from "./tree.js";

/** The compiler's only window on files. */
export interface Sources {
  /** The trees of files that have been parsed before. The compiler adds to it. */
  trees: WeakMap<SourceFile, Parsed>;
  libraryModules(): string[];
  library(name: string): SourceFile;
  /** The same object each time for one file. A string says why it cannot be read. */
  relative(path: string, from: SourceFile): SourceFile | string;
}

/** A name that starts with `_` is private to its module, and such a module to the library. */
export const isPublic = (name: string): boolean => !name.startsWith("_");

export interface Module {
  file: SourceFile;
  statements: Statement[];
  /** By the span of the name or path after `use`. */
  imports: Map<Span, Module>;
}

type Import = StatementOf<"use">["modules"][number];

export class ModuleLoader {
  readonly diagnostics: Diagnostic[] = [];
  private readonly loaded = new Map<SourceFile, Module>();
  private readonly loading: SourceFile[] = [];

  constructor(readonly sources: Sources) {}

  load(file: SourceFile): Module {
    const known = this.loaded.get(file);
    if (known) return known;
    const { trees } = this.sources;
    const { statements, diagnostics } = trees.get(file) ?? trees.set(file, parse(file)).get(file)!;
    const module: Module = { file, statements, imports: new Map() };
    this.diagnostics.push(...diagnostics);
    this.loaded.set(file, module);
    this.loading.push(file);
    const wanted = statements.flatMap((each) => (each.kind === "use" ? each.modules : []));
    // The library's own modules load when they are first named, so that a simple model does not wait for the solvers.
    for (const each of wanted.filter(({ isPath }) => isPath || !file.library)) {
      const found = this.find(each, file);
      if ("title" in found) this.diagnostics.push(found);
      else module.imports.set(each.target.span, this.load(found));
    }
    this.loading.pop();
    return module;
  }

  private find({ target: { text, span }, isPath }: Import, from: SourceFile): SourceFile | Diagnostic {
    const modules = this.sources.libraryModules();
    if (!isPath && !modules.includes(text)) {
      const hint = `${suggest(text, modules.filter(isPublic), "standard modules")} (for a file of your own, write \`use "./${text}.geo"\`)`;
      return errorAt(`the standard library has no module \`${text}\``, span, hint);
    }
    const file = isPath ? this.sources.relative(text, from) : this.sources.library(text);
    if (typeof file === "string")
      return errorAt(`cannot read "${text}": ${file}`, span, "a path starts from the file that names it");
    if (this.loading.includes(file)) {
      const cycle = [...this.loading.slice(this.loading.indexOf(file)), file]
        .map((each) => each.path)
        .join(" → ");
      return errorAt(
        `these files use each other in a cycle: ${cycle}`,
        span,
        "move what they share into a third file",
      );
    }
    if (this.loading.length > LIMITS.nesting) {
      return errorAt(`files use each other more than ${LIMITS.nesting} deep`, span, "merge some of them");
    }
    return file;
  }
}
