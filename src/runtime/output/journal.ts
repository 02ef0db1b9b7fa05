// Lists the files that runs wrote into a folder, so that a later run can clear them out of its way.

import { copyFileSync, existsSync, lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { appendTo, attempt, makeFolder, moveFile, removeFile, replaceFile } from "./disk.js";

export const JOURNAL = ".geoc-files";

/** A journal may have come from elsewhere, so it cannot name a path or another kind of file. */
const ENTRY =
  /^([^/\t]+)\t([^/\\:\p{Cc}]+(?:\.(?:p?vt[irup]|pvd|png|csv|checkpoint)|_(?:run|sweep)\.json|_model\.geo))$/u;

export interface Written {
  model: string;
  name: string;
}

export class Journal {
  /** The folder that files in the way were moved to, once there is one. */
  private aside: string | undefined;
  private announce: ((aside: string) => void) | undefined;
  private readonly path: string;
  private readonly claimed = new Set<string>();

  /** Unless it `overwrites`, it destroys nothing of its own accord. */
  constructor(
    private readonly directory: string,
    private readonly model: string,
    private readonly overwrites = false,
  ) {
    this.path = join(directory, JOURNAL);
  }

  /** Calls it once: now, if files have been moved already. */
  whenSetAside(announce: (aside: string) => void): void {
    if (this.aside) announce(this.aside);
    else this.announce = announce;
  }

  /** This run's files. */
  get names(): string[] {
    return [...this.claimed];
  }

  /** Makes way for a file of this run, and gives its path. */
  claim(name: string): string {
    const path = join(this.directory, name);
    if (this.claimed.has(name)) return path;
    if (isFile(path)) this.clear((file) => file.name === name);
    if (isFile(path) && !this.overwrites) this.setAside(name);
    makeFolder(this.directory);
    appendTo(this.path, lineOf({ model: this.model, name }));
    this.claimed.add(name);
    return path;
  }

  /** For a run that goes on with files that it wrote before. */
  adopt(names: string[]): void {
    const listed = new Set(this.own.map(({ name }) => name));
    const lines = names
      .filter((name) => !listed.has(name))
      .map((name) => lineOf({ model: this.model, name }));
    if (lines.length) appendTo(this.path, lines.join(""));
    for (const name of names) this.claimed.add(name);
  }

  /** What runs of this model wrote. */
  get own(): Written[] {
    return this.read().filter(({ model }) => model === this.model);
  }

  /** Moves away, or `deletes`, the listed files that this run has not claimed. */
  clear(isStale: (file: Written) => boolean, deletes = this.overwrites): void {
    const files = this.read();
    const stale = new Set(files.filter((file) => isStale(file) && !this.claimed.has(file.name)));
    if (!stale.size) return;
    for (const file of [...stale].filter(({ name }) => isFile(join(this.directory, name)))) {
      if (deletes) removeFile(join(this.directory, file.name));
      else appendTo(join(this.setAside(file.name), JOURNAL), lineOf(file));
    }
    const kept = files.filter((file) => !stale.has(file));
    replaceFile(this.path, (write) => write(kept.map(lineOf).join("")));
  }

  copyAside(name: string): void {
    if (this.overwrites) return;
    const copy = join(this.setAside(name), name);
    attempt(`copy ${copy}`, () => copyFileSync(copy, join(this.directory, name)));
  }

  private setAside(name: string): string {
    for (let number = 1; !this.aside; number++) {
      const folder = join(this.directory, `earlier-${number}`);
      if (existsSync(folder)) continue;
      this.aside = folder;
      this.announce?.(folder);
    }
    moveFile(join(this.directory, name), join(this.aside, name));
    return this.aside;
  }

  private read(): Written[] {
    try {
      const entries = readFileSync(this.path, "utf8")
        .split(/\r?\n/)
        .map((line) => ENTRY.exec(line));
      return entries.flatMap((entry) => (entry ? [{ model: entry[1], name: entry[2] }] : []));
    } catch {
      return [];
    }
  }
}

const lineOf = ({ model, name }: Written): string => `${model}\t${name}\n`;

function isFile(path: string): boolean {
  try {
    return !lstatSync(path).isDirectory();
  } catch {
    return false;
  }
}
