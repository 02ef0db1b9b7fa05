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

/** A cached model starts sooner without this module, and an `import` would put off the start of the compiler. */
const childProcesses = (): typeof ChildProcesses => createRequire(import.meta.url)("node:child_process");

const SPAWNING = { maxBuffer: 2 ** 28, windowsHide: true };

/** Resolves to what it printed, or rejects with its complaint. */
export function runCompiler({ path, args }: Compiler, more: string[], folder: string): Promise<string> {
  return new Promise((resolve, reject) => {
    childProcesses().execFile(
      path,
      [...args, ...more],
      { ...SPAWNING, cwd: folder },
      (error, stdout, stderr) =>
        error ? reject(complaintIn(stderr, error.signal, error.code)) : resolve(stdout),
    );
  });
}

/** A process can block on only one child, so another Node runs the commands side by side. */
const SIDE_BY_SIDE = `for (const [path, ...args] of JSON.parse(process.argv[1]))
  require("node:child_process").spawn(path, args, { stdio: "inherit", windowsHide: true })
    .on("exit", (status) => (process.exitCode ||= status ?? 1));`;

/** For a caller that cannot wait for a promise. It throws the first complaint. */
export function runCompilersNow({ path, args }: Compiler, jobs: string[][], folder: string): void {
  const commands = jobs.map((more) => [path, ...args, ...more]);
  const [program, ...words] =
    jobs.length > 1
      ? [process.execPath, "--input-type=commonjs", "-e", SIDE_BY_SIDE, JSON.stringify(commands)]
      : commands[0];
  // Ctrl-C asks a run to stop at the end of its step, which needs these kernels.
  const options = { ...SPAWNING, cwd: folder, detached: process.platform !== "win32" };
  const { error, status, signal, stderr } = childProcesses().spawnSync(program, words, options);
  if (error || status !== 0) throw error ?? complaintIn(String(stderr), signal, status);
}

function complaintIn(stderr: string, signal: unknown, status: unknown): Error {
  const lines = stderr.split("\n").filter((line) => line.trim());
  const reason = `it ended with ${signal ?? `status ${status}`}`;
  return new Error(lines.find((line) => /error/i.test(line)) ?? lines[0] ?? reason);
}

/** The folder is inside the cache, so that a result can be moved into place in one step. */
export function scratchFolder(): { folder: string; remove(): void } {
  const folder = mkdtempSync(join(cacheDirectory(), SCRATCH_PREFIX));
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const { folder, remove } = scratchFolder();
  try {
    return await work(folder);
  } finally {
    remove();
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
