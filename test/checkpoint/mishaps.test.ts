// What goes wrong in a long run, through the command line. Each must leave the last good state, and say so.
import { copyFileSync, cpSync, existsSync, readFileSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { GEOC, ROOT, workspaces, type Workspace } from "../support/cli.js";
import { readPvd, readVti } from "../support/vtk.js";

const workspace = workspaces();

const MODEL = `# Noise, carried by particles and smoothed on the grid.
use basis
param last = 400
param n = 24
grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, cells: (n, n) }
field T = sin(2 * pi * x)
particles p { per_cell: 1, jitter: 1 }
field q at p = random(1)
evolve to last by 1 {
  move(p, (0.013, 0.007 * q))
  q = 0.8 * q + 0.2 * random(2, step)
  T = 0.9 * T + 0.1 * scatter(fn(w) = w * q, basis.linear(p))
  report hottest = max(T)
  if step > 250 { report coldest = min(T) }
  every 50 steps { save T }
  every 200 steps { save q }
}
report mean_T = mean(T)`;

const OFTEN = ["--checkpoint-every", "5ms"];

/** Every file of results, by name. */
const resultsIn = (here: Workspace, folder = "out/m") =>
  new Map(
    here
      .list(folder)
      .filter((name) => !/checkpoint|_run\.json|_model\.geo/.test(name))
      .map((name) => [name, readFileSync(here.path(folder, name), "base64")]),
  );

async function until(happened: () => boolean): Promise<void> {
  while (!happened()) await setTimeout(2);
}

/** Starts the model, and does something to it once it has written a file. */
async function meddle(here: Workspace, words: string[], file: string, act: (child) => unknown) {
  const { child, ended } = here.node(GEOC, "run", "m.geo", "--backend", "js", ...words);
  await until(() => existsSync(here.path("out/m", file)) || child.exitCode !== null);
  await act(child);
  return ended;
}

let unbroken: { results: Map<string, string>; reports: object };
/** A run that was stopped early, with two checkpoints. */
let stopped: Workspace;
const stoppedRun = (): Workspace => {
  const here = workspace();
  cpSync(stopped.folder, here.folder, { recursive: true });
  return here;
};

async function expectToFinish(here: Workspace, ...words: string[]) {
  const ended = await here.run("m.geo", "--resume", ...words);
  expect([ended.code, ended.json.steps, ended.json.reports]).toEqual([0, 400, unbroken.reports]);
  expect(resultsIn(here)).toEqual(unbroken.results);
  return ended;
}

beforeAll(async () => {
  const here = workspace({ "m.geo": MODEL });
  const { json } = await here.run("m.geo", "--checkpoint-every", "never");
  unbroken = { results: resultsIn(here), reports: json.reports };
  expect(here.list("out/m").join()).not.toMatch("checkpoint");
  stopped = workspace({ "m.geo": MODEL });
  await meddle(stopped, OFTEN, "m.previous.checkpoint", (child) => child.kill("SIGTERM"));
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const)("%s writes a checkpoint, then stops", async (signal, expected) => {
  const here = workspace({ "m.geo": MODEL });
  const { code, stderr } = await meddle(here, [], "m_0001.vti", (child) => child.kill(signal));
  const [, step] = /interrupted at step (\d+)/.exec(stderr)!;
  expect(code).toBe(expected);
  expect(stderr).toMatch(`out/m/m.checkpoint was taken at step ${step}: add \`--resume\``);
  expect(JSON.parse(here.read("out/m/m_run.json")).status).toBe("interrupted");
  expect((await expectToFinish(here)).stderr).toMatch(`resuming at step ${step}`);
});

test("a second signal stops a step that does not end", async () => {
  const here = workspace({ "m.geo": "var k = 0\nevolve to 9 by 1 { while k >= 0 { k += 1 } }" });
  const { code, stderr } = await meddle(here, [], "m_model.geo", async (child) => {
    child.stderr.on("data", (text) => text.includes("Ctrl-C again") && child.kill("SIGINT"));
    child.kill("SIGINT");
  });
  expect([code, stderr]).toEqual([130, expect.stringMatching("Ctrl-C again[^]*interrupted at step")]);
});

test("kills at random moments lose nothing", async () => {
  const here = workspace({ "m.geo": MODEL });
  const delays = fc.sample(fc.integer({ min: 0, max: 120 }), { seed: 8, numRuns: 6 });
  await meddle(here, OFTEN, "m_run.json", (child) => child.kill("SIGKILL"));
  for (const delay of delays) {
    const { child, ended } = here.node(GEOC, "run", "m.geo", "--backend", "js", "--resume", ...OFTEN);
    child.stderr!.once("data", () => setTimeout(delay).then(() => child.kill("SIGKILL")));
    expect((await ended).stderr).not.toMatch(/error|warning/);
  }
  await expectToFinish(here);
});

test("a full disk keeps the checkpoint before", async () => {
  const here = stoppedRun();
  const before = readFileSync(here.path("out/m/m.checkpoint"));
  symlinkSync("/dev/full", here.path("out/m/m.checkpoint.part"));
  const { code, json } = await here.run("m.geo", "--resume", ...OFTEN);
  expect(code).toBe(3);
  expect(json.error).toMatch(
    /cannot write out\/m\/m.checkpoint: the disk is full[^]*was taken at step \d+: add `--resume`/,
  );
  expect(readFileSync(here.path("out/m/m.checkpoint")).equals(before)).toBe(true);
  await expectToFinish(here);
});

describe("a damaged checkpoint", () => {
  test("gives way to the one before", async () => {
    const here = stoppedRun();
    truncateSync(here.path("out/m/m.checkpoint"), 5000);
    const { stderr } = await expectToFinish(here);
    expect(stderr).toMatch(
      /m.checkpoint is cut short or damaged[^]*going back to out\/m\/m.previous.checkpoint/,
    );
  });

  test.each([
    ["is empty", () => Buffer.alloc(0), 3, "is cut short"],
    ["lacks its end", (bytes) => bytes.subarray(0, -1), 3, "its checksum is wrong"],
    ["has a wrong bit", (bytes) => bytes.with(-99, bytes.at(-99) ^ 1), 3, "its checksum is wrong"],
    ["is another file", () => Buffer.from(MODEL), 3, "is not a checkpoint"],
    ["is of a later format", (bytes) => bytes.with(16, "7".charCodeAt(0)), 2, "has format 7"],
  ])("that %s, and is alone, is refused", async (_, damage, expected, cause) => {
    const here = stoppedRun();
    rmSync(here.path("out/m/m.previous.checkpoint"));
    here.write("out/m/m.checkpoint", damage(readFileSync(here.path("out/m/m.checkpoint"))));
    const before = resultsIn(here);
    const { code, json } = await here.run("m.geo", "--resume");
    expect([code, json.error]).toEqual([expected, expect.stringMatching(cause)]);
    expect(resultsIn(here)).toEqual(before);
  });
});

describe("a changed model", () => {
  test.each([
    [
      "an equation",
      MODEL.replace("0.9 * T", "0.7 * T"),
      [],
      /the model has changed[^]*m.geo:9:1[^]*out\/m\/m_model.geo/,
    ],
    ["a last line", `${MODEL}\nsave T`, [], /the model has changed[^]*m.geo:19:1/],
    ["the grid", MODEL, ["--set", "n=12"], /`n` has changed from 24 to 12/],
    ["the precision", MODEL, ["--precision", "f64"], /the run began in f32/],
  ])("is refused for %s, and nothing is touched", async (_, text, words, message) => {
    const here = stoppedRun();
    here.write("m.geo", text);
    const { code, json } = await here.run("m.geo", "--resume", ...words);
    expect([code, json.error]).toEqual([2, expect.stringMatching(message)]);
    expect(resultsIn(here)).toEqual(resultsIn(stopped));
  });

  test("goes on if only comments and layout differ", async () => {
    const here = stoppedRun();
    here.write(
      "m.geo",
      MODEL.replace("# Noise", "# Hiss").replace("0.9 * T", "0.9*T").replace("field T", "\n\nfield T"),
    );
    await expectToFinish(here);
  });

  test("takes a finished run further, with the settings that it had", async () => {
    const here = workspace({ "m.geo": MODEL.replace("n = 24", "n = 5") });
    await here.run("m.geo", "--set", "n=24", "--set", "last=120");
    const { json, stderr } = await here.run("m.geo", "--resume", "--set", "last=400");
    expect(stderr).toMatch(/resuming at step 120[^]*`last` has changed from 120 to 400/);
    expect(json.reports).toEqual(unbroken.reports);
    expect(here.read("out/m/m_series.csv")).toBe(atob(unbroken.results.get("m_series.csv")!));
  });
});

test("a data file that is still needed may move, but not change", async () => {
  const here = workspace({
    "m.geo": `param last = 2
param rain = "a.csv"
data start(x) from "start.csv" { v }
data weather(t) from rain { rate }
var depth = start(0).v
evolve to last by 1 { depth += dt * weather(t).rate }
report depth`,
    "start.csv": "x,v\n0,100\n1,100\n",
    "a.csv": "t,rate\n0,0\n10,10\n",
  });
  await here.run("m.geo");
  rmSync(here.path("start.csv"));
  here.write("moved.csv", here.read("a.csv"));
  here.write("a.csv", "t,rate\n0,0\n10,99\n");
  const { code, json } = await here.run("m.geo", "--resume", "--set", "last=4");
  expect([code, json.error]).toEqual([2, expect.stringMatching("a.csv is not the file that the run read")]);
  const moved = await here.run("m.geo", "--resume", "--set", "last=4", "--set", "rain=moved.csv");
  expect(moved.json.reports).toEqual({ depth: 100 + 0 + 1 + 2 + 3 });
});

test("output that other params made after the checkpoint is kept", async () => {
  const model =
    "param last = 2\ngrid { x: 0 .. 1, cells: 2 }\nevolve to last by 1 { save T = t * x; report now = t }";
  const here = workspace({ "m.geo": model });
  await here.run("m.geo");
  await here.run("m.geo", "--resume", "--set", "last=5", "--checkpoint-every", "never");
  const [frame, series] = ["m_0004.vti", "m_series.csv"].map((name) => here.read(`out/m/${name}`));
  expect((await here.run("m.geo", "--resume", "--set", "last=3")).json.steps).toBe(3);
  expect(["m_0004.vti", "m_series.csv"].map((name) => here.read(`out/m/earlier-1/${name}`))).toEqual([
    frame,
    series,
  ]);
});

test("a lost GPU leaves a checkpoint that another back end finishes", async () => {
  const here = workspace({
    "m.geo": "grid { x: 0 .. 1, cells: 8 }\nfield T = 0\nevolve to 300 by 1 { T += 2; report top = max(T) }",
    "lose.mjs": `import { existsSync } from "node:fs";
import { globals } from ${JSON.stringify(pathToFileURL(join(ROOT, "node_modules/webgpu/index.js")).href)};
const { prototype } = globals.GPUDevice;
const { createCommandEncoder } = prototype;
prototype.createCommandEncoder = function (...given) {
  if (existsSync("out/m/m.checkpoint")) this.destroy();
  return createCommandEncoder.apply(this, given);
};`,
  });
  const words = ["run", "m.geo", "--backend", "gpu", "--checkpoint-every", "1ms"];
  const { code, stderr } = await here.node("--import", "./lose.mjs", GEOC, ...words).ended;
  expect([code, stderr]).toEqual([
    3,
    expect.stringMatching(/the GPU was lost[^]*m.checkpoint was taken at step \d+/),
  ]);
  expect((await here.run("m.geo", "--resume")).json.reports).toEqual({ top: 600 });
  const rows = Array.from({ length: 300 }, (_, k) => `${k + 1},${k + 1},${2 * k + 2}\n`);
  expect(here.read("out/m/m_series.csv")).toBe(`step,t,top\n${rows.join("")}`);
});

test("a folder that holds no run cannot be resumed", async () => {
  const { code, json } = await workspace({ "m.geo": MODEL }).run("m.geo", "--resume");
  expect([code, json.error]).toEqual([2, expect.stringMatching("out/m holds no checkpoint of m.geo")]);
});

test("a folder that another process is writing to is refused", async () => {
  const here = workspace({ "m.geo": "evolve until false by 1 { }" });
  await meddle(here, [], "m_model.geo", async (child) => {
    const { code, json } = await here.run("m.geo").finally(() => child.kill("SIGKILL"));
    expect([code, json.error]).toEqual([2, expect.stringMatching(`process ${child.pid} is still running`)]);
  });
});

test.each(["10m", "0s", "soon"])("--checkpoint-every %s is refused", async (text) => {
  const { code, stderr } = await workspace({ "m.geo": "" }).geoc("run", "m.geo", "--checkpoint-every", text);
  expect([code, stderr]).toEqual([2, expect.stringMatching("such as 30s, 10min")]);
});

// Never write these files again: they stand for those that users have kept.
test.each([1, 2])("a checkpoint of format %i goes on to the exact solution", async (format) => {
  const here = workspace({ "out/decay/.keep": "" });
  copyFileSync("test/checkpoint/format-1/decay.geo", here.path("decay.geo"));
  copyFileSync(`test/checkpoint/format-${format}/decay.checkpoint`, here.path("out/decay/decay.checkpoint"));
  const { json, stderr } = await here.run("decay.geo", "--resume", "--set", "t_end=10s");
  expect(stderr).toMatch("resuming at step 4");
  // Backward Euler divides this mode of the three-point stencil by the same number in each step.
  const factor = 1 / (1 + 0.01 * (32 * Math.sin(Math.PI / 32)) ** 2);
  const { values } = readVti(readPvd(here.path("out/decay/decay.pvd")).at(-1)!.path).arrays.T;
  const exact = Array.from(
    { length: 16 },
    (_, i) => 100 * factor ** 10 * Math.sin((Math.PI * (i + 0.5)) / 16),
  );
  expect([...values]).toEqual(exact.map((value) => expect.closeTo(value, 2)));
  expect(json.reports).toEqual({ turns: 55, travelled: expect.closeTo(0.1, 5), oldest: 10 });
});
