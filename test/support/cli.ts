// Runs the built `geoc` as a user does, in a folder of its own.
import { spawn, type ChildProcess } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const GEOC = join(ROOT, "dist/geoc.js");

export interface Ended {
  code: number | null;
  stdout: string;
  stderr: string;
}

export class Workspace {
  constructor(
    readonly folder: string,
    public env: Record<string, string>,
  ) {}

  path(...names: string[]): string {
    return join(this.folder, ...names);
  }

  write(name: string, content: string | Uint8Array): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  /** Without hidden files. */
  list(name: string): string[] {
    return readdirSync(this.path(name))
      .filter((each) => !each.startsWith("."))
      .sort();
  }

  node(...words: string[]): { child: ChildProcess; ended: Promise<Ended> } {
    return this.start(process.execPath, ...words);
  }

  start(program: string, ...words: string[]): { child: ChildProcess; ended: Promise<Ended> } {
    const child = spawn(program, words, { cwd: this.folder, env: { ...process.env, ...this.env } });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const)
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    return {
      child,
      ended: new Promise((resolve) => child.on("close", (code) => resolve({ code, ...output }))),
    };
  }

  /** Whatever the words, it must not crash. */
  async geoc(...words: string[]): Promise<Ended> {
    const ended = await this.node(GEOC, ...words).ended;
    expect(ended.stderr).not.toMatch(/^\s+at .*:\d+:\d+\)?$|a fault in geoc/m);
    return ended;
  }

  /** `geoc run --json`, on `js` unless the words choose another back end. */
  async run(model: string, ...words: string[]) {
    const ended = await this.geoc("run", model, "--json", "--backend", "js", ...words);
    return { ...ended, json: JSON.parse(ended.stdout) };
  }
}

/** Call it once in a test file. The workspaces that it makes share a cache, and go when the file is done. */
export function workspaces(): (files?: Record<string, string | Uint8Array>) => Workspace {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), "geoc-cli-")));
  afterAll(() => rmSync(parent, { recursive: true, force: true }));
  return (files = {}) => {
    const workspace = new Workspace(mkdtempSync(join(parent, "work ")), {
      GEOC_CACHE: join(parent, "cache"),
    });
    for (const [name, content] of Object.entries(files)) workspace.write(name, content);
    return workspace;
  };
}
