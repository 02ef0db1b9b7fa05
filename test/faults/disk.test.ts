// Nothing is lost on disk: not an input, nor another run's results, nor the work before a hang-up or a full disk.
import { existsSync, readdirSync, renameSync, symlinkSync, utimesSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { GEOC, workspaces, type Workspace } from "../support/cli.js";
import { runModel } from "../support/model.js";

const workspace = workspaces();

const COUNT = "param last = 1e12\nevolve to last by 1 { if step <= 3000 { report third = t / 3 } }";
const RUN = [GEOC, "run", "m.geo", "--backend", "js"];
const tableTo = (last: number): string =>
  `step,t,third\n${Array.from({ length: last }, (_, k) => `${k + 1},${k + 1},${(k + 1) / 3}\n`).join("")}`;

async function untilWritten(here: Workspace, name: string): Promise<void> {
  while (!existsSync(here.path(name))) await setTimeout(5);
}

test("a run that would displace its own input is refused, and touches nothing", async () => {
  const profile = "x,v\n0,1\n1,3\n";
  const here = workspace({
    "m.geo": 'use "o/m_model.geo" as rock\ndata d(x) from "link.csv" { v }\nreport v = d(0.5).v',
    "o/m_model.geo": "param a = 2",
    "p/notes.txt": "",
    "q/m_sweep.csv": profile,
  });
  symlinkSync("../q/m_sweep.csv", here.path("p/hop.csv"));
  symlinkSync("p/hop.csv", here.path("link.csv"));
  symlinkSync("q", here.path("alias"));
  const refusal = async (...words: string[]): Promise<unknown[]> => {
    const { code, json } = await here.run("m.geo", "--overwrite", ...words);
    return [code, json.error.split(",")[0]];
  };
  expect(await refusal("--out", "o")).toEqual([2, "error: this run reads o/m_model.geo"]);
  expect(await refusal("--out", "alias", "--sweep", "rock.a=1,2")).toEqual([
    2,
    "error: this run reads link.csv",
  ]);
  expect([readdirSync(here.path("o")), readdirSync(here.path("q"))]).toEqual([
    ["m_model.geo"],
    ["m_sweep.csv"],
  ]);
  // An input that is in nobody's way may stay in the folder.
  expect((await here.run("m.geo", "--out", "q")).json.reports).toEqual({ v: 2 });
  expect(here.read("q/m_sweep.csv")).toBe(profile);
});

test("a run cannot start from its own earlier frames in the same folder", async () => {
  const here = workspace({
    "m.geo": `param start = "first.csv"
grid { x: 0 .. 1, cells: 2 }
data d(x) from start { T }
save T = d(x).T`,
    "first.csv": "x,T\n0,1\n1,3\n",
  });
  await here.run("m.geo");
  const before = here.list("out/m");
  const { code, json } = await here.run("m.geo", "--set", "start=out/m/m.pvd");
  expect([code, json.error]).toEqual([2, expect.stringMatching(/reads out\/m\/m.pvd[^]*m.geo:3:1[^]*--out/)]);
  expect(here.list("out/m")).toEqual(before);
});

test("of runs that start together one goes on, and a hang-up leaves it a checkpoint", async () => {
  const here = workspace({ "m.geo": COUNT });
  const runs = [0, 1].map(() => here.node(...RUN));
  const [refused, index] = await Promise.race(runs.map(async ({ ended }, at) => [await ended, at] as const));
  const { child, ended } = runs[1 - index];
  await untilWritten(here, "out/m/m_series.csv");
  child.stdout!.destroy();
  child.stderr!.destroy();
  child.kill("SIGHUP");
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(`process ${child.pid} is still`)]);
  expect((await ended).code).toBe(129);
  const { status, steps } = JSON.parse(here.read("out/m/m_run.json"));
  const { json, stderr } = await here.run("m.geo", "--resume", "--set", `last=${steps + 3000}`);
  expect([status, json.steps, stderr]).toEqual([
    "interrupted",
    steps + 3000,
    expect.stringMatching(`resuming at step ${steps},`),
  ]);
  expect(here.read("out/m/m_series.csv")).toBe(tableTo(3000));
  expect(existsSync(here.path("out/m/.geoc-running"))).toBe(false);
});

test("the lock of another machine holds while it is touched, and lapses once it is not", async () => {
  const here = workspace();
  const [first, second] = [0, 1].map(() => new OutputFolder(here.folder, "m").journal.locks);
  await first.take("m", () => {});
  const [name] = readdirSync(here.path(".geoc-running"));
  const mark = here.path(".geoc-running", `${name.split(".")[0]}.${"0".repeat(12)}.7.1.node12`);
  renameSync(here.path(".geoc-running", name), mark);
  const touch = (time: number): void => utimesSync(mark, new Date(time), new Date(time));
  const holder = await second.take("m", () => void setTimeout(1).then(() => touch(Date.now() + 1000)));
  expect(holder).toMatchObject({ pid: 7, host: "node12" });
  touch(Date.now() - 3600_000);
  expect([await second.take("m", () => {}), existsSync(mark)]).toEqual([undefined, false]);
  for (const locks of [first, second]) locks.release();
});

test("a model leaves alone the pictures that another is still drawing", async () => {
  const here = workspace();
  const [a, b] = ["a", "b"].map((name) => new OutputFolder(here.folder, name));
  const draw = async (observer: OutputFolder): Promise<void> => {
    await observer.journal.locks.take(observer.stem, () => {});
    await runModel("grid { x: 0 .. 1, cells: 2 }\nsave T = x", { observer });
  };
  await draw(a);
  for (const name of readdirSync(here.path(".geoc-running")))
    renameSync(here.path(".geoc-running", name), here.path(".geoc-running", `${name}-elsewhere`));
  await draw(b);
  expect(here.list(".").join(" ")).toBe("T_0000.png a.pvd a_0000.vti b.pvd b_0000.vti b_T_0000.png");
  for (const { journal } of [a, b]) journal.locks.release();
});

test("a table that runs out of room ends with a whole row, and no part of a file stays", async () => {
  const here = workspace({ "m.geo": COUNT });
  here.env = { ...here.env, NODE_OPTIONS: "" };
  const limited = ["-c", 'ulimit -f 20 && exec "$@"', "sh", process.execPath, ...RUN, "--set", "last=3000"];
  const { code, stderr } = await here.start("sh", ...limited).ended;
  expect([code, stderr]).toEqual([3, expect.stringMatching("cannot write out/m/m_series.csv")]);
  const table = here.read("out/m/m_series.csv");
  expect(table.length).toBeGreaterThan(10_000);
  expect(table).toBe(tableTo(table.split("\n").length - 2));
  expect(here.list("out/m").filter((name) => name.endsWith(".part"))).toEqual([]);
});
