// The syntax trees of the standard modules, which the build prepares, as parsing them would take a third of a second.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { SourceFile } from "../compiler/diagnostic.js";
import type { Parsed } from "../compiler/syntax/parse.js";
import { orNothing } from "../runtime/support/or-nothing.js";
import { BUILD, ROOT } from "./installation.js";

/** Of every file that has been parsed. */
export const trees = new WeakMap<SourceFile, Parsed>();
const latest = new Map<string, SourceFile>();

const folderFor = (build: string): string => join(ROOT, "dist", `stdlib-${build}`);
const nameOf = ({ path }: SourceFile): string => `${path.replace(/\W/g, "_")}.v8`;

/** An equal file, whose tree may be known. A module that has been edited since is parsed afresh. */
export function withTree(file: SourceFile): SourceFile {
  const known = latest.get(file.path) ?? prepared(file);
  latest.set(file.path, known?.text === file.text ? known : file);
  return latest.get(file.path)!;
}

function prepared(file: SourceFile): SourceFile | undefined {
  const found: [SourceFile, Parsed] | undefined =
    BUILD === undefined
      ? undefined
      : orNothing(() => deserialize(readFileSync(join(folderFor(BUILD!), nameOf(file)))));
  if (found) trees.set(...found);
  return found?.[0];
}

export function keepTree(build: string, file: SourceFile, tree: Parsed): void {
  mkdirSync(folderFor(build), { recursive: true });
  writeFileSync(join(folderFor(build), nameOf(file)), serialize([file, tree]));
}
