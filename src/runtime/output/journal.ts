// Lists the files that runs wrote into a folder, so that a later run can clear them out of its way.

import { copyFileSync, existsSync, lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { appendTo, attempt, makeFolder, moveFile, removeFile, replaceFile } from "./disk.js";
import { InputsIn, type Input } from "./inputs.js";
import { FolderLocks } from "./locks.js";

export const JOURNAL = ".geoc-files";

/** A journal may have come from elsewhere, so it cannot name a path or another kind of file. */
const ENTRY =
  /^([^/\t]+)\t([^/\\:\p{Cc}]+(?:\.(?:p?vt[irup]|pvd|png|csv|checkpoint)|_(?:run|sweep)\.json|_model\.geo))$/u;

export interface Written {
  model: string;
  name: string;
}

export class Journal {
  readonly locks: FolderLocks;
  private inputs: InputsIn | undefined;
  /** The folder that files in the way were moved to, once there is one. */
  private aside: string | undefined;
  private announce: ((aside: string) => void) | undefined;
  private readonly path: string;
  private readonly claimed = new Set<string>();

  /** Unless it `overwrites`, it destroys nothing of its own accord. */
  constructor(
    readonly directory: string,
    readonly model: string,
    private readonly overwrites = false,
  ) {
    this.path = join(directory, JOURNAL);
    this.locks = new FolderLocks(directory);
  }

  /** Refuses now if an input is among this model's earlier files, or has a name that `isNeeded`, and later for any other name. */
  protect(inputs: Input[], isNeeded: (name: string) => boolean): void {
    this.inputs = new InputsIn(this.directory, inputs);
    if (!this.inputs.found.length) return;
    const needed = this.inputs.found.map(({ name }) => name).filter(isNeeded);
    for (const name of [...needed, ...this.own.map((file) => file.name)]) this.inputs.refuseToTouch(name);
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
    this.inputs?.refuseToTouch(name);
    if (isFile(path)) this.clear((file) => file.name === name);
    if (isFile(path) && !this.overwrites) this.setAside(name);
    makeFolder(this.directory);
    this.edit(() => appendTo(this.path, lineOf({ model: this.model, name })));
    this.claimed.add(name);
    return path;
  }

  /** For a run that goes on with files that it wrote before. */
  adopt(names: string[]): void {
    const listed = new Set(this.own.map(({ name }) => name));
    const lines = names
      .filter((name) => !listed.has(name))
      .map((name) => lineOf({ model: this.model, name }));
    if (lines.length) this.edit(() => appendTo(this.path, lines.join("")));
    for (const name of names) this.claimed.add(name);
  }

  /** What runs of this model wrote. */
  get own(): Written[] {
    return this.read().filter(({ model }) => model === this.model);
  }

  /** Moves away, or `deletes`, the listed files that this run has not claimed. */
  clear(isStale: (file: Written) => boolean, deletes = this.overwrites): void {
    const isCleared = (file: Written): boolean => isStale(file) && !this.claimed.has(file.name);
    const stale = this.read().filter(isCleared);
    if (!stale.length) return;
    for (const { name } of stale) this.inputs?.refuseToTouch(name);
    for (const file of stale) {
      if (!isFile(join(this.directory, file.name))) continue;
      if (deletes) removeFile(join(this.directory, file.name));
      else appendTo(join(this.setAside(file.name), JOURNAL), lineOf(file));
    }
    this.edit(() => {
      const kept = this.read().filter((file) => !isCleared(file));
      replaceFile(this.path, (write) => write(kept.map(lineOf).join("")));
    });
  }

  copyAside(name: string): void {
    if (this.overwrites) return;
    const aside = this.asideFolder();
    makeFolder(aside);
    attempt(`write ${join(aside, name)}`, () => copyFileSync(join(this.directory, name), join(aside, name)));
  }

  /** Runs of other models may share the list. */
  private edit(change: () => void): void {
    if (this.locks.isInUse) this.locks.briefly(JOURNAL, change);
    else change();
  }

  private setAside(name: string): string {
    const aside = this.asideFolder();
    moveFile(join(this.directory, name), join(aside, name));
    return aside;
  }

  private asideFolder(): string {
    for (let number = 1; !this.aside; number++) {
      const folder = join(this.directory, `earlier-${number}`);
      if (existsSync(folder)) continue;
      this.aside = folder;
      this.announce?.(folder);
    }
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
