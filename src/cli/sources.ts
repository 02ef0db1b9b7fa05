// The compiler's view of the disk.
import { closeSync, openSync, readdirSync, readSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { SourceFile } from "../compiler/diagnostic.js";
import { LIMITS } from "../compiler/limits.js";
import type { Sources } from "../compiler/syntax/modules.js";
import { decodeText } from "../runtime/support/decode.js";
import { ROOT } from "./installation.js";
import { trees, withTree } from "./library-trees.js";

const LIBRARY = join(ROOT, "stdlib");

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ELOOP: "its links form a loop",
  ENAMETOOLONG: "its name is too long",
};

export const causeOf = (error: unknown): string =>
  CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? (error as Error).message;

export class DiskSources implements Sources {
  readonly trees = trees;
  /** The text behind each absolute path that was asked for. */
  readonly texts = new Map<string, string>();
  private readonly files = new Map<string, SourceFile>();
  private readonly modules = new Map<string, SourceFile>();
  private moduleNames?: string[];

  libraryModules(): string[] {
    return (this.moduleNames ??= readdirSync(LIBRARY).flatMap((name) =>
      name.endsWith(".geo") ? [name.slice(0, -4)] : [],
    ));
  }

  library(name: string): SourceFile {
    const file = this.modules.get(name) ?? this.open(join(LIBRARY, `${name}.geo`), `stdlib/${name}.geo`);
    if (typeof file === "string") throw new Error(`cannot read the standard module ${name}: ${file}`);
    this.modules.set(name, file);
    return file;
  }

  relative(path: string, from: SourceFile): SourceFile | string {
    const portable = path.replaceAll("\\", "/");
    if (from.library)
      return this.open(join(LIBRARY, "..", dirname(from.path), portable), join(dirname(from.path), portable));
    return this.open(isAbsolute(portable) ? portable : join(dirname(from.path), portable));
  }

  /** A string says why it cannot be read. */
  open(path: string, libraryPath?: string): SourceFile | string {
    try {
      const text = readText(path);
      this.texts.set(resolve(path), text);
      const identity = identityOf(path);
      if (!this.files.has(identity))
        this.files.set(
          identity,
          libraryPath ? withTree({ path: libraryPath, text, library: true }) : { path, text, library: false },
        );
      return this.files.get(identity)!;
    } catch (error) {
      return causeOf(error);
    }
  }
}

/** A pipe has no real path. */
export function identityOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Stops a little past the parser's limit, so that a huge or endless file is refused quickly. */
export function readText(path: string): string {
  const file = openSync(path, "r");
  try {
    const parts: Buffer[] = [];
    for (let [size, count] = [0, 1]; count && size < 4 * LIMITS.sourceCharacters + 8; size += count) {
      const part = Buffer.allocUnsafe(2 ** 15);
      count = readSync(file, part, 0, part.length, null);
      parts.push(Buffer.from(part.subarray(0, count)));
    }
    return decodeText(Buffer.concat(parts));
  } finally {
    closeSync(file);
  }
}
