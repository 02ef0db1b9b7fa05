// Uses a built geoc as its users do. The recorder gives it a release, and the tests give it this clone.
import { spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ON_THIS_MACHINE } from "../../bench/mpirun.js";
import { measure, type Measures } from "./measures.js";
import type { CheckpointCase, CommandCase, Release, RunCase } from "./release.js";

const { resolve } = createRequire(import.meta.url);

interface Ended {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Outcome {
  code: number | null;
  /** Each path into the JSON object on stdout, with its type. */
  keys: string[];
}

export interface Session {
  outcomes: Outcome[];
  files: string[];
}

export class Installation {
  private readonly scratch = mkdtempSync(join(tmpdir(), "geoc-release-"));

  constructor(
    private readonly root: string,
    private readonly release: Release,
  ) {}

  dispose(): void {
    rmSync(this.scratch, { recursive: true, force: true });
  }

  async run(runCase: RunCase, way: string): Promise<Measures> {
    const folder = this.copyOf();
    const words = [this.release.path(runCase.model), ...settings(runCase), ...way.split(" ")];
    const ended = await this.runInto(folder, words);
    if (!runCase.endsIn || !ended.stderr.includes(runCase.endsIn)) checked(ended);
    return measure(ended.stdout, folder);
  }

  /** Gives the folder of a run that has ended, and so left a checkpoint. */
  async writeCheckpoint({ model, writtenWith, ranks }: CheckpointCase): Promise<string> {
    const folder = this.copyOf(model, "model.geo");
    await this.succeed(folder, ["model.geo", ...writtenWith.split(" ")], ranks);
    return join(folder, "results");
  }

  async resume(
    name: string,
    way: string,
    { ranks, from = this.release.path("recorded/checkpoints", name) }: { ranks?: number; from?: string } = {},
  ): Promise<{ measures: Measures } & Ended> {
    const resumed = this.release.cases.checkpoints[name];
    const folder = this.copyOf(resumed.model, "model.geo");
    cpSync(from, join(folder, "results"), { recursive: true });
    const ended = await this.succeed(
      folder,
      ["model.geo", "--resume", ...settings(resumed), ...way.split(" ")],
      ranks,
    );
    return { ...ended, measures: measure(ended.stdout, folder) };
  }

  async commands({ lines, messages, stop, files = "^$" }: CommandCase): Promise<Session> {
    const folder = this.copyOf("commands");
    const outcomes: Outcome[] = [];
    for (const [k, line] of lines.entries()) {
      const words = line.split(" ");
      const ended = await this.start(folder, this.geoc(words), { messages, stop: k ? undefined : stop });
      outcomes.push({ code: ended.code, keys: words.includes("--json") ? keysOf(ended.stdout) : [] });
    }
    const all = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) =>
      path.replaceAll("\\", "/"),
    );
    return { outcomes, files: all.filter((path) => new RegExp(files).test(path)).sort() };
  }

  /** Each command, and each of its options with its choices, as in `run --backend js`. */
  async options(): Promise<string[]> {
    const help = async (...words: string[]): Promise<string> =>
      (await this.start(this.scratch, this.geoc([...words, "--help"]))).stdout;
    const overview = await help();
    const found = optionsIn(overview);
    for (const [, command] of overview
      .split("Commands:")[1]
      .split("\n\n")[0]
      .matchAll(/^ {2}(\w+)/gm)) {
      found.push(command);
      if (command !== "help")
        found.push(...optionsIn(await help(command)).map((option) => `${command} ${option}`));
    }
    return found;
  }

  /** By each public name of the library, its parameters. One that has a default ends in `=`. */
  library(): Record<string, string[]> {
    const page = readFileSync(join(this.root, "docs/stdlib-reference.md"), "utf8");
    const entries = [...page.matchAll(/^### `(.+)`\s+```text\n([^`]+)```/gm)];
    return Object.fromEntries(entries.map(([, name, heading]) => [name, parametersIn(heading)]));
  }

  /** Builds the models of `program`, compiles it by `tsc --strict`, and gives a way to run it. */
  async program(): Promise<(backend: string) => Promise<Record<string, unknown>>> {
    const folder = this.copyOf("program");
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(this.root, join(folder, "node_modules/geoc"), "junction");
    for (const model of readdirSync(folder).filter((name) => name.endsWith(".geo")))
      checked(await this.start(folder, this.geoc(["build", model, "--out", model.replace(".geo", "")])));
    const types = ["--typeRoots", join(resolve("@types/node/package.json"), "../.."), "--types", "node"];
    const tsc = [resolve("typescript/bin/tsc"), "--strict", "--module", "nodenext", ...types, "main.ts"];
    checked(await this.start(folder, [process.execPath, ...tsc]));
    return async (backend) =>
      JSON.parse(checked(await this.start(folder, [process.execPath, "main.js", backend])).stdout);
  }

  private copyOf(path?: string, name = ""): string {
    const folder = mkdtempSync(join(this.scratch, "work-"));
    if (path) cpSync(this.release.path(path), join(folder, name), { recursive: true });
    return folder;
  }

  private geoc(words: string[], ranks?: number): string[] {
    const launcher = ranks ? ["mpirun", ...ON_THIS_MACHINE, "--oversubscribe", "-n", `${ranks}`] : [];
    return [...launcher, process.execPath, join(this.root, "dist/geoc.js"), ...words];
  }

  private runInto(folder: string, words: string[], ranks?: number): Promise<Ended> {
    return this.start(folder, this.geoc(["run", ...words, "--json", "--out", "results"], ranks));
  }

  private async succeed(folder: string, words: string[], ranks?: number): Promise<Ended> {
    return checked(await this.runInto(folder, words, ranks));
  }

  private start(
    folder: string,
    [program, ...words]: string[],
    { messages = [], stop }: Pick<CommandCase, "messages" | "stop"> = {},
  ): Promise<Ended> {
    const env = { ...process.env, GEOC_CACHE: join(this.scratch, "cache"), OMP_NUM_THREADS: "1" };
    const child = spawn(program, words, { cwd: folder, env });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text;
        if (stop && !child.killed && output[name].includes(stop.after)) child.kill(stop.signal);
      });
    }
    for (const body of messages.map((message) => JSON.stringify({ jsonrpc: "2.0", ...message })))
      child.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
    return new Promise((resolve, reject) =>
      child.on("error", reject).on("close", (code) => resolve({ code, ...output })),
    );
  }
}

const settings = ({ set = {} }: RunCase): string[] =>
  Object.entries(set).flatMap(([name, value]) => ["--set", `${name}=${value}`]);

function checked(ended: Ended): Ended {
  if (ended.code !== 0) throw new Error(`exit code ${ended.code}\n${ended.stderr || ended.stdout}`);
  return ended;
}

export function keysOf(json: string): string[] {
  const paths = (value: unknown, path: string): string[] => {
    if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => paths(item, `${path}[]`))];
    if (typeof value !== "object" || !value) return [`${path}: ${typeof value}`];
    return Object.entries(value).flatMap(([key, item]) => paths(item, `${path}.${key}`));
  };
  return [...new Set(paths(JSON.parse(json), ""))].sort();
}

function optionsIn(help: string): string[] {
  return [...help.replace(/\n {3,}/g, " ").matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)(.*)/gm)].flatMap(
    ([, short, option, text]) => {
      // The passes are the compiler's own affair.
      const choices = option === "--after" ? "" : (/choices: ((?:"\w+"(?:, )?)+)/.exec(text)?.[1] ?? "");
      return [
        short ?? [],
        option,
        (choices.match(/\w+/g) ?? []).map((choice) => `${option} ${choice}`),
      ].flat();
    },
  );
}

function parametersIn(heading: string): string[] {
  let list = /^(?:fn|proc) \w+\((.*)\)/s.exec(heading)?.[1] ?? "";
  const brackets = /\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/;
  while (brackets.test(list)) list = list.replace(brackets, "");
  return list.split(",").flatMap((each) => /\w+( =)?/.exec(each)?.[0].replace(" ", "") ?? []);
}
