// How long models take to be ready to run: with an empty cache, with a filled one, and after an edit.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Case, Row } from "./measure.js";
import { execute, geoc, newFolder, secondsUntilPrinted } from "./processes.js";

/** Only these, the slowest at first, are timed in every round. */
const CONTENDERS = 3;

/** A run names its back end once it has loaded. The grid is made small, so that clearing memory is not timed. */
function secondsUntilLoaded(path: string, cache: string): Promise<number> {
  const size = /^param n\b/m.test(readFileSync(path, "utf8")) ? ["--set=n=16"] : [];
  return secondsUntilPrinted(
    "on native",
    geoc("run", path, "--backend=native", `--out=${newFolder()}`, ...size),
    cache,
  );
}

/** Node with no program is the baseline. */
async function rowOf(measure: string, seconds: number, limit: number): Promise<Row> {
  const node = (await execute([process.execPath, "-e", ""], newFolder())).seconds;
  return {
    measure,
    geoc: `${seconds.toFixed(2)} s`,
    baseline: `${node.toFixed(2)} s`,
    ratio: seconds / node,
    target: `< ${limit} s`,
    met: seconds < limit,
  };
}

export const slowestExample =
  (coldLimit: number, cachedLimit: number): Case =>
  async (rounds) => {
    const names = readdirSync("examples").filter((name) => name.endsWith(".geo"));
    const caches = new Map(names.map((name) => [name, newFolder()]));
    const slowest = async (
      measure: string,
      limit: number,
      cacheOf: (name: string) => string,
    ): Promise<Row> => {
      const times = new Map<string, number>();
      const ranked = (): [string, number][] => [...times].sort((a, b) => b[1] - a[1]);
      for (const name of names)
        times.set(name, await secondsUntilLoaded(`examples/${name}`, caches.get(name)!));
      for (let round = 1; round < rounds; round++)
        for (const [name, best] of ranked().slice(0, CONTENDERS))
          times.set(name, Math.min(best, await secondsUntilLoaded(`examples/${name}`, cacheOf(name))));
      const [[name, seconds]] = ranked();
      return rowOf(`${measure}, slowest of ${names.length}: \`${name}\``, seconds, limit);
    };
    return [
      await slowest("cold", coldLimit, newFolder),
      await slowest("cached", cachedLimit, (name) => caches.get(name)!),
    ];
  };

export const coldStart =
  (path: string, limit: number): Case =>
  async (rounds) => {
    const times: number[] = [];
    for (let round = 0; round < rounds; round++) times.push(await secondsUntilLoaded(path, newFolder()));
    return [await rowOf("cold", Math.min(...times), limit)];
  };

/** A whole run of one step, after the diffusivity in the heat equation has changed. No round meets its edit twice. */
export const afterEdit =
  (limit: number): Case =>
  async (rounds) => {
    const [folder, cache] = [newFolder(), newFolder()];
    const [path, text] = [join(folder, "convection.geo"), readFileSync("examples/convection.geo", "utf8")];
    const run = async (model: string): Promise<number> => {
      writeFileSync(path, model);
      const command = geoc("run", path, "--backend=native", `--out=${newFolder()}`, "--set=t_end=1e-6");
      return (await execute(command, cache)).seconds;
    };
    await run(text);
    const times: number[] = [];
    for (let round = 1; round <= rounds; round++) {
      const edited = text.replace("= div(grad(T))", `= ${1 + round / 10} * div(grad(T))`);
      if (edited === text) throw new Error("the heat equation of convection.geo was not found");
      times.push(await run(edited));
    }
    return [await rowOf("one step, after an edit", Math.min(...times), limit)];
  };

/** The kernels that `geoc explain` lists for three Stokes solves on different fields, against those for one. */
export const kernelsOfSolves =
  (limit: number): Case =>
  async () => {
    const kernelsFor = async (flows: string[]): Promise<number> => {
      const solves = flows.map(
        (V) => `field ${V}: vector at faces
          field P${V}: scalar
          boundary ${V} { all: stokes.free_slip(${V}) }
          solve ${V}, P${V} with stokes.multigrid {
            div(2 * sym(grad(${V}))) - grad(P${V}) + T * up = 0
            div(${V}) = 0
          }`,
      );
      const path = join(newFolder(), "solves.geo");
      const head = ["use stokes", "grid { x: 0 .. 1, y: 0 .. 1, cells: (16, 16) }", "field T = x * y"];
      writeFileSync(path, [...head, ...solves].join("\n"));
      return (await execute(geoc("explain", path), newFolder())).stdout.match(/^ {2}k\d+_/gm)!.length;
    };
    const [one, three] = [await kernelsFor(["U"]), await kernelsFor(["U", "V", "W"])];
    return [
      {
        measure: "kernels of three solves, against one",
        geoc: String(three),
        baseline: String(one),
        ratio: three / one,
        target: `≤ ${limit}×`,
        met: three <= limit * one,
      },
    ];
  };
