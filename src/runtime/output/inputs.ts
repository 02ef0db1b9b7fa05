// Which of the files that a run reads lie in its output folder, by whatever links they are reached.
import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Site } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { orNothing } from "../support/or-nothing.js";

/** Linux follows no more than this. */
const MOST_LINKS = 40;

export interface Input {
  path: string;
  /** The statement that reads it. */
  site?: Site;
}

const realPath = (path: string): string | undefined => orNothing(() => realpathSync.native(path));
const nodeOf = (path: string): bigint | undefined => orNothing(() => lstatSync(path, { bigint: true }).ino);

export class InputsIn {
  /** Each has the name of a file, or of a link on the way to one. */
  readonly found: (Input & { name: string })[] = [];

  constructor(
    private readonly directory: string,
    inputs: Input[],
  ) {
    const here = realPath(directory);
    for (const input of here ? inputs : []) {
      let path: string | undefined = input.path;
      for (let links = 0; path && links <= MOST_LINKS; links++) {
        const [folder, link]: (string | undefined)[] = [realPath(dirname(path)), path];
        if (folder === here) this.found.push({ ...input, name: basename(path) });
        path = orNothing(() => resolve(folder!, readlinkSync(link!)));
      }
    }
  }

  /** Throws if the file of this name is one of them, on a file system that ignores case too. */
  refuseToTouch(name: string): void {
    const [path, folded] = [join(this.directory, name), name.toUpperCase()];
    const input = this.found.find(
      (each) =>
        each.name.toUpperCase() === folded && nodeOf(join(this.directory, each.name)) === nodeOf(path),
    );
    if (!input) return;
    throw new GeocError(
      "usage",
      `this run reads ${input.path}, and its own output would displace ${join(input.path) === path ? "it" : path}`,
      input.site,
      "choose another folder with `--out`, or move the input out of this one",
    );
  }
}
