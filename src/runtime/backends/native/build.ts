// Turns a model's C into a loaded library, by way of the cache.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { cacheDirectory, writeAtomically } from "../../cache/directory.js";
import { makeRoomFor, markUsed } from "../../cache/eviction.js";
import { BackendError } from "../backend.js";
import { inScratchFolder, runCompiler } from "./compiler.js";
import type { Library, Loader } from "./library.js";
import { digestOf, type Toolchain } from "./toolchain.js";

export const EXTENSION =
  process.platform === "win32" ? "dll" : process.platform === "darwin" ? "dylib" : "so";
/** A smaller share of the source does not repay the start of another compiler. */
const CHARACTERS_PER_PART = 30_000;
const MOST_PARTS = 16;

const pathOf = (source: string, { key }: Toolchain): string =>
  join(cacheDirectory(), `kernels-${digestOf(key + source)}.${EXTENSION}`);

const buildsAhead = new Map<string, Promise<void>>();

/** Sets the compilers going. If they fail, `libraryFor` tries again and says why. */
export function buildAhead(source: string, toolchain: Toolchain): void {
  const path = pathOf(source, toolchain);
  if (isIntact(path)) return;
  const building = inScratchFolder((folder) => build(source, toolchain, folder, path));
  buildsAhead.set(
    path,
    building.catch(() => {}),
  );
}

export async function libraryFor(source: string, toolchain: Toolchain, load: Loader): Promise<Library> {
  const path = pathOf(source, toolchain);
  await buildsAhead.get(path);
  try {
    if (isIntact(path)) return load(path);
  } catch {
    // It may need a system library that has since been replaced.
  }
  try {
    await inScratchFolder((folder) => build(source, toolchain, folder, path));
    return load(path);
  } catch (error) {
    throw new BackendError(
      `${toolchain.name} could not build the kernels: ${(error as Error).message}`,
      "name another compiler in the variable CC, or use the `js` back end",
    );
  }
}

/** Loading a library that was cut short would crash the process. */
export function isIntact(path: string): boolean {
  markUsed(path);
  try {
    return digestOf(readFileSync(path)) === readFileSync(`${path}.digest`, "utf8");
  } catch {
    return false;
  }
}

async function build(
  source: string,
  { compiler, flags }: Toolchain,
  folder: string,
  path: string,
): Promise<void> {
  writeFileSync(join(folder, "kernels.c"), source);
  const parts = Math.min(availableParallelism(), MOST_PARTS, Math.ceil(source.length / CHARACTERS_PER_PART));
  const objects = Array.from({ length: parts }, (_, part) => `part${part}.o`);
  const results = await Promise.allSettled(
    objects.map((object, part) =>
      runCompiler(
        compiler,
        ["-c", "kernels.c", "-o", object, `-DPARTS=${parts}`, `-DPART=${part}`, ...flags],
        folder,
      ),
    ),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;

  const name = `kernels.${EXTENSION}`;
  await runCompiler(compiler, [...objects, "-shared", "-o", name, ...flags, "-lm"], folder);
  install(join(folder, name), path);
}

/** Runs that start together may each put their own copy in place, and none sees half of one. */
export function install(built: string, path: string): void {
  const digest = digestOf(readFileSync(built));
  try {
    renameSync(built, path);
  } catch (error) {
    // Windows cannot replace the copy that another run built first and has loaded.
    if (isIntact(path)) return;
    throw error;
  }
  writeAtomically(`${path}.digest`, digest);
  makeRoomFor(path);
}
