// What the language server needs of the machine that it runs on.
import type { Diagnostic, SourceFile } from "../compiler/diagnostic.js";
import type { Discretised } from "../compiler/ir/program.js";
import type { Sources } from "../compiler/syntax/modules.js";
import type { DataReader } from "../contract/data-request.js";

/** The text of each open document, by its URI. */
export type Buffers = Map<string, string>;

/** The files as an editor shows them: open documents stand in for what is on the disk. */
export interface Workspace extends Sources {
  document(uri: string): SourceFile;
  uriOf(file: SourceFile): string;
  /** The URIs of the user's files that have been read. */
  used(): string[];
}

export interface DataFiles {
  reader: DataReader;
  /** It changes when the file does. Undefined for a path in a document that has no folder yet. */
  stampOf(path: string): string | undefined;
}

export interface Host {
  workspace(buffers: Buffers): Workspace;
  /** The errors in the sizes that a program's params give its grid. */
  checkGrid(program: Discretised): Diagnostic[];
  /** The Markdown of a page, such as `language`. */
  manual(page: string): string;
  /** A script that calls `serveChecks`. */
  checkerScript: string;
  version: string;
}
