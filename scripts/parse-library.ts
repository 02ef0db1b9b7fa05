// A step of the build: parses the standard library ahead of every run.
import { keepTree } from "../src/cli/library-trees.js";
import { DiskSources } from "../src/cli/sources.js";
import { parse } from "../src/compiler/syntax/parse.js";

export function parseLibrary(digest: string): void {
  const sources = new DiskSources();
  for (const file of sources.libraryModules().map((name) => sources.library(name)))
    keepTree(digest, file, parse(file));
}
