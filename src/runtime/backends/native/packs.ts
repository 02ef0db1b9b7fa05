// Compiled kernels in the cache. Those that were built together lie in one library, a pack, beside the list of their keys.
// Any model may take any of them.
import { readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import type { CSource, CUnit } from "../../../contract/plan.js";
import { cacheDirectory, writeAtomically } from "../../cache/directory.js";
import { markUsed } from "../../cache/eviction.js";
import { orNothing } from "../../support/or-nothing.js";
import { digestOf, type Toolchain } from "./toolchain.js";

export const EXTENSION =
  process.platform === "win32" ? "dll" : process.platform === "darwin" ? "dylib" : "so";
/** To search more would take longer than to compile a few kernels. */
const MOST_SEARCHED = 500;
const PACK_NAME = new RegExp(`^kernels-[0-9a-f]{32}\\.${EXTENSION}$`);

export interface Pack {
  name: string;
  /** Of its units, in order. */
  keys: string[];
}

export const packOf = (keys: string[]): Pack => ({
  name: `kernels-${digestOf(keys.join())}.${EXTENSION}`,
  keys,
});
export const pathOf = ({ name }: Pick<Pack, "name">): string => join(cacheDirectory(), name);

/** A key leaves out comments and users' names. The text holds no number of a buffer, a slot or a kernel. */
export function keysOf({ headers }: CSource, units: CUnit[], toolchain: Toolchain): string[] {
  const digests = headers.map(digestOf);
  return units.map((unit) => {
    const bare = unit.text.replace(/\/\/.*|\b[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*__/g, "");
    return digestOf([toolchain.key, ...unit.headers.map((header) => digests[header]), bare].join());
  });
}

/** Undefined if its list is missing or damaged. */
export function readPack(name: string): Pack | undefined {
  const pack = orNothing(() => packOf(readFileSync(`${pathOf({ name })}.keys`, "utf8").split(",")));
  return pack?.name === name ? pack : undefined;
}

/** Those that were used last. */
export function recentPacks(): Pack[] {
  const folder = cacheDirectory();
  return readdirSync(folder)
    .filter((name) => PACK_NAME.test(name))
    .map((name) => ({ name, used: orNothing(() => statSync(join(folder, name)).mtimeMs) ?? 0 }))
    .sort((a, b) => b.used - a.used)
    .slice(0, MOST_SEARCHED)
    .flatMap(({ name }) => readPack(name) ?? []);
}

export function installPack(built: string, pack: Pack): void {
  install(built, pathOf(pack));
  writeAtomically(`${pathOf(pack)}.keys`, pack.keys.join());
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
  markUsed(path);
}
