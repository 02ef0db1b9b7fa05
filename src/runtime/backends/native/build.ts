// Turns a model's C into loaded code. It takes what the cache has, and compiles the rest.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { joinUnits, type CSource, type CUnit } from "../../../contract/plan.js";
import { cacheDirectory, writeAtomically } from "../../cache/directory.js";
import { makeRoomFor, markUsed } from "../../cache/eviction.js";
import { orNothing } from "../../support/or-nothing.js";
import { BackendError } from "../backend.js";
import { inScratchFolder, runCompiler } from "./compiler.js";
import type { Library, Loader, LoadedPack } from "./library.js";
import { installPack, isIntact, keysOf, packOf, pathOf, readPack, recentPacks, type Pack } from "./packs.js";
import { digestOf, type Toolchain } from "./toolchain.js";

/** A smaller share of the source does not repay the start of another compiler. */
const CHARACTERS_PER_PART = 15_000;
const MOST_PARTS = 16;

type Unit = CUnit & { symbol?: string };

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
    throw new BackendError(
      `${toolchain.name} could not build the kernels: ${(error as Error).message}`,
      "name another compiler in the variable CC, or use the `js` back end",
    );
  }
}

class Linker {
  /** The kernels, and then the driver. */
  private readonly units: Unit[];
  private keys: string[] = [];
  /** By key. */
  private readonly found = new Map<string, { name: string; pack: LoadedPack; address: bigint }>();

  constructor(
    private readonly source: CSource,
    private readonly toolchain: Toolchain,
    private readonly load: Loader,
  ) {
    this.units = [...source.kernels, source.driver];
  }

  async link(): Promise<Library> {
    const { source, toolchain, units, found } = this;
    const path = join(cacheDirectory(), `kernels-${digestOf(toolchain.key + JSON.stringify(source))}.json`);
    markUsed(path);
    if (!orNothing(() => this.recall(JSON.parse(readFileSync(path, "utf8"))))) {
      this.keys = keysOf(source, units, toolchain);
      this.takeFrom(recentPacks());
      await this.compile(this.missing());
      const packs = [...new Set(this.keys.map((key) => found.get(key)!.name))];
      writeAtomically(path, JSON.stringify({ keys: this.keys, packs } satisfies Contents));
      makeRoomFor(path);
    }
    const code = this.keys.map((key) => found.get(key)!);
    const routines = BigInt64Array.from(code.slice(0, -1), ({ address }) => address);
    return { ...code.at(-1)!.pack.driver(), routines, packs: code.map(({ pack }) => pack) };
  }

  private recall({ keys, packs }: Contents): boolean {
    this.keys = keys;
    this.takeFrom(packs.flatMap((name) => readPack(name) ?? []));
    return keys.length === this.units.length && !this.missing().length;
  }

  private missing(): string[] {
    return [...new Set(this.keys)].filter((key) => !this.found.has(key));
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
    const { compiler, flags } = this.toolchain;
    const unitOf = (key: string): Unit => this.units[this.keys.indexOf(key)];
    const packs = shareOut(keys, (key) => unitOf(key).text.length).map(packOf);
    await inScratchFolder(async (folder) => {
      const results = await Promise.allSettled(
        packs.map(async (pack, part) => {
          const file = `kernels${part}.c`;
          writeFileSync(join(folder, file), sourceOfPack(this.source, pack.keys.map(unitOf)));
          await runCompiler(compiler, [file, "-shared", "-o", pack.name, ...flags, "-lm"], folder);
          installPack(join(folder, pack.name), pack);
          this.take(pack);
        }),
      );
      for (const result of results) if (result.status === "rejected") throw result.reason;
    });
  }
}

/** One part for each core. The length of a text is a fair measure of the time that it takes to compile. */
function shareOut(keys: string[], lengthOf: (key: string) => number): string[][] {
  const total = keys.reduce((sum, key) => sum + lengthOf(key), 0);
  const count = Math.min(availableParallelism(), MOST_PARTS, keys.length, Math.ceil(total / CHARACTERS_PER_PART));
  const parts = Array.from({ length: count }, () => ({ keys: [] as string[], length: 0 }));
  for (const key of keys.toSorted((a, b) => lengthOf(b) - lengthOf(a))) {
    const shortest = parts.reduce((a, b) => (b.length < a.length ? b : a));
    shortest.keys.push(key);
    shortest.length += lengthOf(key);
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
