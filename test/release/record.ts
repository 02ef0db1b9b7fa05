// `npx tsx test/release/record.ts BUILD [CASE…]` records what a built release gives, in the folder of its version.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { digestsOf } from "./frozen.js";
import { Installation, keysOf } from "./installation.js";
import { expectationsFrom, type Measures } from "./measures.js";
import { Release, waysOf } from "./release.js";

const [build, ...chosen] = process.argv.slice(2);
if (!build) throw new Error("name the folder of a built release, and then any cases to record by themselves");
const release = new Release(JSON.parse(readFileSync(join(build, "package.json"), "utf8")).version);
const geoc = new Installation(resolve(build), release);

/** A line for each entry and each of its values, so that a change reads well. */
function write(name: string, content: object): void {
  const text = JSON.stringify(content, null, 1).replace(/\[\s+([^{}]*?)\s+\](?=,?\n)/g, (list) =>
    list.replace(/\n */g, " "),
  );
  mkdirSync(release.path("recorded"), { recursive: true });
  writeFileSync(release.path("recorded", `${name}.json`), `${text}\n`);
}

async function record<Case>(
  name: string,
  cases: Record<string, Case>,
  observe: (each: Case, key: string) => Promise<unknown>,
): Promise<void> {
  const isPartial = chosen.length && existsSync(release.path("recorded", `${name}.json`));
  const results = isPartial ? release.recorded<Record<string, unknown>>(name) : {};
  for (const [key, each] of Object.entries(cases)) {
    if (chosen.length && !chosen.includes(key) && !chosen.includes(name)) continue;
    console.error(`${name}: ${key}`);
    try {
      results[key] = await observe(each, key);
      write(name, results);
    } catch (error) {
      console.error((error as Error).message);
      process.exitCode = 1;
    }
  }
}

const IN_F64 = "--backend js --precision f64";

async function inEach(ways: string[], run: (way: string) => Promise<Measures>): Promise<Measures[]> {
  const all: Measures[] = [];
  for (const way of new Set(ways)) all.push(await run(way));
  return all;
}

function keepRun(folder: string, name: string): void {
  const kept = release.path("recorded/checkpoints", name);
  rmSync(kept, { recursive: true, force: true });
  cpSync(folder, kept, { recursive: true, filter: (path) => !path.endsWith(".png") });
  const path = join(kept, "model_run.json");
  writeFileSync(path, readFileSync(path, "utf8").replace(/"host": *"[^"]*"/g, '"host": "elsewhere"'));
}

try {
  const { runs, checkpoints, commands } = release.cases;
  write("library", geoc.library());
  write("options", await geoc.options());
  await record("commands", commands, (each) => geoc.commands(each));
  await record("program", { js: "js" }, async (backend) => (await geoc.program())(backend));
  await record("checkpoints", checkpoints, async (each, name) => {
    keepRun(await geoc.writeCheckpoint(each), name);
    const resumed = await inEach(waysOf(each), async (way) => (await geoc.resume(name, way)).measures);
    const from = await geoc.writeCheckpoint({ ...each, writtenWith: IN_F64, ranks: undefined });
    return expectationsFrom([...resumed, (await geoc.resume(name, IN_F64, { from })).measures]);
  });
  const split = Object.fromEntries(Object.entries(checkpoints).filter(([, { ranks }]) => ranks));
  await record("mpi", split, async ({ ranks }, name) =>
    keysOf((await geoc.resume(name, "--backend native", { ranks })).stdout),
  );
  await record("runs", runs, async (each) =>
    expectationsFrom(await inEach([IN_F64, ...waysOf(each)], (way) => geoc.run(each, way))),
  );
  write("digests", digestsOf(release));
} finally {
  geoc.dispose();
}
