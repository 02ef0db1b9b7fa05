// Turns a model's C into loaded code. It takes what the cache has, and compiles the rest.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { joinUnits, type CSource, type CUnit } from "../../../contract/plan.js";
import { cacheDirectory, writeAtomically } from "../../cache/directory.js";
import { makeRoomFor, markUsed } from "../../cache/eviction.js";
import { orNothing } from "../../support/or-nothing.js";
import { BackendError } from "../backend.js";
import { inScratchFolder, runCompiler, runCompilersNow, scratchFolder } from "./compiler.js";
import type { Library, LoadedPack, Loader } from "./library.js";
import { installPack, isIntact, keysOf, packOf, pathOf, readPack, recentPacks, type Pack } from "./packs.js";
import { digestOf, type Toolchain } from "./toolchain.js";

/** A smaller share of the source does not repay the start of another compiler. */
const CHARACTERS_PER_PART = 15_000;
const MOST_PARTS = 16;

/** Less source than this does not repay a pause in the run: in a whole model, and on one of its seldom paths. */
export const LEAST_TO_DEFER = { model: 200_000, path: 10_000 };

type Unit = CUnit & Partial<CSource["kernels"][number]>;

/** What a run leaves for the next of the same source, which then need not search. */
interface Contents {
  keys: string[];
  packs: string[];
}

const buildsAhead = new WeakMap<CSource, Promise<unknown>>();

/** Sets the compilers going. If they fail, `libraryFor` tries again and says why. */
export function buildAhead(source: CSource, toolchain: Toolchain, load: Loader): void {
  buildsAhead.set(
    source,
    libraryFor(source, toolchain, load).catch(() => {}),
  );
}

export async function libraryFor(source: CSource, toolchain: Toolchain, load: Loader): Promise<Library> {
  if (buildsAhead.has(source)) await buildsAhead.get(source);
  try {
    return await new Linker(source, toolchain, load).link();
  } catch (error) {
    throw failureOf(toolchain, error);
  }
}

const failureOf = ({ name }: Toolchain, error: unknown): BackendError =>
  new BackendError(
    `${name} could not build the kernels: ${(error as Error).message}`,
    "name another compiler in the variable CC, or use the `js` back end",
  );

const lengthOf = (units: Unit[]): number => units.reduce((sum, { text }) => sum + text.length, 0);

class Linker {
  /** The kernels, and then the driver. */
  private readonly units: Unit[];
  private keys: string[] = [];
  /** By key. A pack stays loaded as long as it is held here. */
  private readonly found = new Map<string, { name: string; pack: LoadedPack; address: bigint }>();
  private readonly routines: BigInt64Array;
  private readonly contentsPath: string;

  constructor(
    private readonly source: CSource,
    private readonly toolchain: Toolchain,
    private readonly load: Loader,
  ) {
    this.units = [...source.kernels, source.driver];
    this.routines = new BigInt64Array(source.kernels.length);
    const digest = digestOf(toolchain.key + JSON.stringify(source));
    this.contentsPath = join(cacheDirectory(), `kernels-${digest}.json`);
  }

  async link(): Promise<Library> {
    const deferred = this.deferredPaths();
    const isNeeded = ({ seldomPath }: Unit): boolean => !deferred.has(seldomPath);
    if (!orNothing(() => this.recall(isNeeded))) {
      this.search();
      await this.compile(this.missing(isNeeded));
      this.keepContents();
    }
    const driver = this.found.get(this.keys.at(-1)!)!.pack.driver();
    this.listRoutines();
    return { ...driver, routines: this.routines, supply: (kernel) => this.supply(kernel) };
  }

  private deferredPaths(): Set<number | undefined> {
    const { units } = this;
    if (lengthOf(units) < LEAST_TO_DEFER.model) return new Set();
    const isLong = (path: number): boolean =>
      lengthOf(units.filter(({ seldomPath }) => seldomPath === path)) >= LEAST_TO_DEFER.path;
    return new Set([...new Set(units.flatMap(({ seldomPath }) => seldomPath ?? []))].filter(isLong));
  }

  private supply(kernel: number): void {
    try {
      this.search();
      this.compileNow(this.missing(({ seldomPath }) => seldomPath === this.units[kernel].seldomPath));
      this.keepContents();
    } catch (error) {
      throw failureOf(this.toolchain, error);
    }
    this.listRoutines();
  }

  /** It works out the keys afresh, so that nothing is ever stored under one that was read damaged. */
  private search(): void {
    this.keys = keysOf(this.source, this.units, this.toolchain);
    this.takeFrom(recentPacks());
  }

  private listRoutines(): void {
    for (const at of this.routines.keys()) this.routines[at] = this.found.get(this.keys[at])?.address ?? 0n;
  }

  private keepContents(): void {
    const packs = [...new Set([...this.found.values()].map(({ name }) => name))];
    writeAtomically(this.contentsPath, JSON.stringify({ keys: this.keys, packs } satisfies Contents));
    makeRoomFor(this.contentsPath);
  }

  private recall(isNeeded: (unit: Unit) => boolean): boolean {
    markUsed(this.contentsPath);
    const { keys, packs }: Contents = JSON.parse(readFileSync(this.contentsPath, "utf8"));
    if (keys.length !== this.units.length) return false;
    this.keys = keys;
    this.takeFrom(packs.flatMap((name) => readPack(name) ?? []));
    return !this.missing(isNeeded).length;
  }

  private missing(isNeeded: (unit: Unit) => boolean = () => true): string[] {
    return [...new Set(this.keys.filter((key, at) => isNeeded(this.units[at]) && !this.found.has(key)))];
  }

  /** The fullest come first, so that few are loaded. */
  private takeFrom(packs: Pack[]): void {
    const wanted = new Set(this.missing());
    const ranked = packs.map((pack) => ({ pack, count: pack.keys.filter((key) => wanted.has(key)).length }));
    for (const { pack } of ranked.sort((a, b) => b.count - a.count)) {
      const helps = pack.keys.some((key) => wanted.has(key) && !this.found.has(key));
      // One that fails to load may need a system library that has since been replaced.
      if (helps && isIntact(pathOf(pack))) orNothing(() => this.take(pack));
    }
  }

  private take({ name, keys }: Pack): void {
    const pack = this.load(pathOf({ name }), keys.length);
    for (const [at, key] of keys.entries())
      if (!this.found.has(key)) this.found.set(key, { name, pack, address: pack.routines[at] });
  }

  private async compile(keys: string[]): Promise<void> {
    if (!keys.length) return;
    await inScratchFolder(async (folder) => {
      const results = await Promise.allSettled(
        this.jobsFor(keys, folder).map(({ pack, words }) =>
          runCompiler(this.toolchain.compiler, words, folder).then(() => this.accept(pack, folder)),
        ),
      );
      for (const result of results) if (result.status === "rejected") throw result.reason;
    });
  }

  private compileNow(keys: string[]): void {
    if (!keys.length) return;
    const { folder, remove } = scratchFolder();
    try {
      const jobs = this.jobsFor(keys, folder);
      runCompilersNow(
        this.toolchain.compiler,
        jobs.map(({ words }) => words),
        folder,
      );
      for (const { pack } of jobs) this.accept(pack, folder);
    } finally {
      remove();
    }
  }

  /** Writes the source of each pack, and gives the arguments that build it. */
  private jobsFor(keys: string[], folder: string): { pack: Pack; words: string[] }[] {
    const unitOf = (key: string): Unit => this.units[this.keys.indexOf(key)];
    return shareOut(keys, (key) => unitOf(key).text.length).map((part, at) => {
      const [pack, file] = [packOf(part), `kernels${at}.c`];
      writeFileSync(join(folder, file), sourceOfPack(this.source, part.map(unitOf)));
      return { pack, words: [file, "-shared", "-o", pack.name, ...this.toolchain.flags, "-lm"] };
    });
  }

  private accept(pack: Pack, folder: string): void {
    installPack(join(folder, pack.name), pack);
    this.take(pack);
  }
}

/** One part for each core. The length of a text is a fair measure of the time that it takes to compile. */
function shareOut(keys: string[], costOf: (key: string) => number): string[][] {
  const total = keys.reduce((sum, key) => sum + costOf(key), 0);
  const count = Math.min(
    availableParallelism(),
    MOST_PARTS,
    keys.length,
    Math.ceil(total / CHARACTERS_PER_PART),
  );
  const parts = Array.from({ length: count }, () => ({ keys: [] as string[], length: 0 }));
  for (const key of keys.toSorted((a, b) => costOf(b) - costOf(a))) {
    const shortest = parts.reduce((a, b) => (b.length < a.length ? b : a));
    shortest.keys.push(key);
    shortest.length += costOf(key);
  }
  return parts.map((part) => part.keys);
}

function sourceOfPack(source: CSource, units: Unit[]): string {
  const routines = units.map(({ symbol }) => (symbol ? `&${symbol}` : "0"));
  return `${joinUnits(source, units)}
EXPORT void geoc_list(int64_t *addresses) {
  static const Routine *const routines[] = {${routines.join(", ")}};
  for (int at = 0; at < ${routines.length}; at++) addresses[at] = (intptr_t)routines[at];
}
`;
}
