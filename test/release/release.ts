// The pinned releases. Each is a folder beside this file, named after its version, whose `cases.json` says what to try.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));

export interface RunCase {
  /** Within the release's folder. */
  model: string;
  set?: Record<string, string | number | boolean>;
  /** The options of each run that the tests make. By default there is one, on `js`. */
  on?: string[];
  /** The loosest tolerance of the model's solvers. */
  tol?: number;
  /** Run this small, the model fails at its very end with this in its error. All that comes before is pinned. */
  endsIn?: string;
  /** Values that measure rounding or a solver's effort. They must exist, but may be anything. */
  unpinned?: string[];
}

/** `set` is given to the resumed run. It changes the forcing, so a run that started afresh would not agree. */
export interface CheckpointCase extends RunCase {
  writtenWith: string;
  ranks?: number;
}

export interface CommandCase {
  /** The words after `geoc`, for each of some commands that run one after another in a copy of `commands`. */
  lines: string[];
  /** Messages for the language server. */
  messages?: object[];
  /** Sends the first command a signal, once it has printed some text. */
  stop?: { signal: NodeJS.Signals; after: string };
  /** Those of the files written that are promised. */
  files?: string;
}

interface Cases {
  runs: Record<string, RunCase>;
  checkpoints: Record<string, CheckpointCase>;
  commands: Record<string, CommandCase>;
}

export class Release {
  readonly cases: Cases;

  constructor(readonly version: string) {
    this.cases = JSON.parse(readFileSync(this.path("cases.json"), "utf8"));
  }

  path(...names: string[]): string {
    return join(FOLDER, this.version, ...names);
  }

  /** What `record.ts` wrote. */
  recorded<Content>(name: string): Content {
    return JSON.parse(readFileSync(this.path("recorded", `${name}.json`), "utf8"));
  }
}

export const RELEASES = readdirSync(FOLDER)
  .filter((name) => existsSync(join(FOLDER, name, "cases.json")))
  .map((version) => new Release(version));

export const waysOf = ({ on = ["--backend js"] }: RunCase): string[] => on;
