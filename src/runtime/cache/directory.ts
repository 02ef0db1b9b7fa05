// Where compiled models and kernels are kept between runs.
import { accessSync, constants, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const SCRATCH_PREFIX = "build-geoc-";

let throwaway: string | undefined;

/** An existing, writable folder. With no usable home, it lasts only as long as the process. */
export function cacheDirectory(): string {
  try {
    const { GEOC_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
    const folder = resolve(
      GEOC_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "geoc"),
    );
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch {
    if (throwaway === undefined) {
      const folder = mkdtempSync(join(tmpdir(), "geoc-"));
      process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
      throwaway = folder;
    }
    return throwaway;
  }
}

export const isThrowaway = (): boolean => cacheDirectory() === throwaway;

/** Runs that start together never see half a file. Those on several machines may share a process number. */
export function writeAtomically(path: string, content: string): void {
  const partial = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.partial`;
  try {
    writeFileSync(partial, content);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
