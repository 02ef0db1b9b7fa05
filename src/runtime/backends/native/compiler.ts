// Finds the C compiler and runs it.
import type * as ChildProcesses from "node:child_process";
import { accessSync, constants, mkdtempSync, realpathSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join, resolve } from "node:path";
import { cacheDirectory, SCRATCH_PREFIX } from "../../cache/directory.js";
import { BackendError } from "../backend.js";

export const COMPILER_HINT =
  "install one with `sudo apt install gcc` on Debian or Ubuntu, `xcode-select --install` on macOS, " +
  "or MSYS2's `pacman -S mingw-w64-ucrt-x86_64-gcc` on Windows; on a cluster, load a module of GCC; " +
  "or name GCC or Clang in the variable CC";

export interface Compiler {
  path: string;
  /** Those that came with it in `CC`. */
  args: string[];
  /** Changes when the compiler is replaced. */
  identity: string;
}

/** Those that exist, best first. `CC` overrides the search. */
export function findCompilers(): Compiler[] {
  const chosen = process.env.CC?.trim();
  const found = (chosen ? [chosen] : ["cc", "gcc", "clang"]).flatMap(
    (command) => compilerNamed(command) ?? [],
  );
  if (found.length > 0) return found;
  const message = chosen
    ? `the C compiler \`${chosen}\`, named in CC, was not found`
    : "no C compiler was found";
  throw new BackendError(message, COMPILER_HINT);
}

/** The command may have arguments. */
export function compilerNamed(command: string): Compiler | undefined {
  const [name, ...args] = locate(command) ? [command] : splitWords(command);
  const path = locate(name);
  if (!path) return undefined;
  // In `ccache gcc`, the compiler is an argument.
  const programs = [path, ...args.flatMap((arg) => (arg.startsWith("-") ? [] : (locate(arg) ?? [])))];
  return { path, args, identity: JSON.stringify([args, programs.map(stampOf)]) };
}

/** Resolves to what it printed, or rejects with its complaint. */
export function runCompiler({ path, args }: Compiler, more: string[], folder: string): Promise<string> {
  // A cached model starts sooner without this module, and an `import` would put off the start of the compiler.
  const { execFile } = createRequire(import.meta.url)("node:child_process") as typeof ChildProcesses;
  return new Promise((resolve, reject) => {
    execFile(
      path,
      [...args, ...more],
      { cwd: folder, maxBuffer: 2 ** 28, windowsHide: true },
      (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const lines = stderr.split("\n").filter((line) => line.trim());
        const reason = `it ended with ${error.signal ?? `status ${error.code}`}`;
        reject(new Error(lines.find((line) => /error/i.test(line)) ?? lines[0] ?? reason));
      },
    );
  });
}

/** The folder is inside the cache, so that a result can be moved into place in one step. */
export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(cacheDirectory(), SCRATCH_PREFIX));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function splitWords(command: string): string[] {
  return command
    .match(/(?:"[^"]*"|'[^']*'|\S)+/g)!
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

function locate(name: string): string | undefined {
  const folders = /[/\\]/.test(name) ? ["."] : (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  return folders.flatMap((folder) => endings.map((ending) => resolve(folder, name + ending))).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function stampOf(path: string): unknown[] {
  const { size, mtimeMs } = statSync(path);
  return [path, realpathSync(path), size, mtimeMs];
}
