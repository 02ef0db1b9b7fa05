// The language server's view of this machine.
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { errorAt, type Diagnostic, type SourceFile } from "../compiler/diagnostic.js";
import type { Discretised } from "../compiler/ir/program.js";
import type { Buffers, Host, Workspace } from "../editor/host.js";
import { GeocError } from "../runtime/error.js";
import { axesOf } from "./commands/check.js";
import { ROOT, VERSION } from "./installation.js";
import { DiskSources, identityOf } from "./sources.js";

export const host: Host = {
  workspace: (buffers) => new EditorSources(buffers),
  checkGrid,
  manual: (page) => readFileSync(join(ROOT, "docs", `${page}.md`), "utf8"),
  checkerScript: join(ROOT, "dist/checker.js"),
  version: VERSION,
};

class EditorSources extends DiskSources implements Workspace {
  private readonly documents = new Map<string, SourceFile>();
  private readonly uris = new Map<SourceFile, string>();
  private readonly read = new Set<SourceFile>();

  constructor(buffers: Buffers) {
    super();
    for (const [uri, text] of buffers) {
      // The protocol counts each of these as one line end, so lines and columns stay as they are.
      const file = { path: pathOf(uri), text: text.replace(/\r\n?/g, "\n"), library: false };
      this.documents.set(identityOf(file.path), file);
      this.uris.set(file, uri);
    }
  }

  document(uri: string): SourceFile {
    return [...this.uris].find(([, each]) => each === uri)![0];
  }

  uriOf(file: SourceFile): string {
    return this.uris.get(file) ?? pathToFileURL(file.library ? join(ROOT, file.path) : file.path).href;
  }

  used(): string[] {
    return [...this.read].map((file) => this.uriOf(file));
  }

  override open(path: string, libraryPath?: string): SourceFile | string {
    if (libraryPath) return super.open(path, libraryPath);
    if (!isAbsolute(path)) return "this document has no folder until it is saved";
    const file =
      this.documents.get(identityOf(path)) ?? (isSpecial(path) ? "it is not a plain file" : super.open(path));
    if (typeof file !== "string") this.read.add(file);
    return file;
  }
}

/** A document that is not a local file has a path that is not absolute. */
function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return uri;
  }
}

/** Reading a pipe or a device may never end. */
function isSpecial(path: string): boolean {
  try {
    const found = statSync(path);
    return !found.isFile() && !found.isDirectory();
  } catch {
    return false;
  }
}

function checkGrid(program: Discretised): Diagnostic[] {
  try {
    axesOf(program);
    return [];
  } catch (error) {
    if (!(error instanceof GeocError)) throw error;
    const [title, ...rest] = error.message.split("\n");
    const hint = rest.flatMap((line) => /^ *= (.*)/.exec(line)?.[1] ?? []).join("\n");
    return [errorAt(title, program.grid!.span, hint)];
  }
}
