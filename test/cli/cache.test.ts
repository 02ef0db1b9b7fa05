import { existsSync, readdirSync, truncateSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { workspaces, type Workspace } from "../support/cli.js";

const workspace = workspaces();

const MODEL = `use "./rock.geo"
param terms = 2
param scale = 1
grid { x: 0 .. 1, cells: 4 }
field T = scale * rock.density * sum(k for k in 1 .. terms)
report top = max(T)`;

function withOwnCache(): Workspace {
  const here = workspace({ "m.geo": MODEL, "rock.geo": "param density = 10" });
  here.env = { GEOC_CACHE: here.path("cache") };
  return here;
}
const top = async (here: Workspace, ...words: string[]) =>
  (await here.run("m.geo", ...words)).json.reports?.top;
const cached = (here: Workspace, folder = "cache"): string[] =>
  readdirSync(here.path(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => `${entry.parentPath}/${entry.name}`);

test("only a setting that shapes the code compiles again", async () => {
  const here = withOwnCache();
  expect(await top(here)).toBe(30);
  expect(await top(here, "--set", "scale=2", "--set", "rock.density=3")).toBe(18);
  expect(cached(here, "cache/models")).toHaveLength(1);
  expect(await top(here, "--set", "terms=4")).toBe(100);
  expect(await top(here)).toBe(30);
  expect(cached(here, "cache/models")).toHaveLength(2);
});

test("an edit to the model, or to a file that it uses, takes effect", async () => {
  const here = withOwnCache();
  expect(await top(here)).toBe(30);
  here.write("rock.geo", "param density = 20");
  expect(await top(here)).toBe(60);
  here.write("m.geo", MODEL.replace("scale = 1", "scale = 5"));
  expect(await top(here)).toBe(300);
});

test("runs that start together agree, and a damaged cache is built again", async () => {
  const here = withOwnCache();
  const native = (out: string) => top(here, "--backend", "native", "--out", out);
  expect(await Promise.all(["a", "b", "c"].map(native))).toEqual([30, 30, 30]);
  for (const path of cached(here)) truncateSync(path, 20);
  expect(await native("a")).toBe(30);
});

test("`auto` finds its kernels when it comes to mean another back end", async () => {
  const here = withOwnCache();
  const first = await here.run("m.geo", "--backend", "auto");
  here.env.CC = "no-such-compiler";
  const second = await here.run("m.geo", "--backend", "auto");
  expect([first.json.reports.top, second.json.reports.top]).toEqual([30, 30]);
  expect(cached(here, "cache/models")).toHaveLength(1);
});

test("a cache that cannot be written only costs time", async () => {
  const here = withOwnCache();
  here.write("cache", "a file, which stops even root");
  expect(await top(here, "--backend", "native")).toBe(30);
});

test("a full cache loses what was used longest ago, and nothing of the user's", async () => {
  const here = withOwnCache();
  here.env.GEOC_CACHE_MB = "2.5";
  const lastUsed = (path: string, daysAgo: number): void => {
    const time = new Date(Date.now() - daysAgo * 86_400_000);
    utimesSync(path, time, time);
  };
  await top(here);
  const [reused] = cached(here);
  lastUsed(reused, 9);
  const [a, b, c] = ["a", "b", "c"].map((digit) => digit.repeat(32));
  const evicted = [`models/${a}/${a}.json`, `kernels-${a}.so`, `shape-${a}.json.7-x.partial`];
  const kept = [
    `kernels-${b}.so`,
    `kernels-${c}.so`,
    "kernels-mine.so",
    "build-source/a.c",
    `models/${b}/a.json`,
  ];
  for (const [index, name] of [...evicted, ...kept].entries()) {
    here.write(`cache/${name}`, new Uint8Array(1e6));
    lastUsed(here.path("cache", name), index < 5 ? 8 - index : 30);
  }
  const present = (): string[] =>
    [...evicted, ...kept].filter((name) => existsSync(here.path("cache", name)));
  await top(here);
  expect(present()).toEqual([...evicted, ...kept]);
  await top(here, "--set", "terms=3");
  expect([present(), existsSync(reused), here.list("cache/models").includes(a)]).toEqual([kept, true, false]);
});
