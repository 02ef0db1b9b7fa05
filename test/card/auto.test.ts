// `auto` on a machine with a card. The adapter stands in for one, and the cache says how fast it is.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { GEOC, ROOT, workspaces } from "../support/cli.js";

const workspace = workspaces();

const HEAT = `param n = 8
grid { x: 0 .. 1, y: 0 .. 1, cells: (n, n) }
field T = 64
field source = 0
evolve to 3 by 1 { T = T / 2 + source }
report top = max(T)`;
const MODELS = {
  "heat.geo": HEAT,
  "wide.geo": HEAT.replace("field T = 64", "wide field T = 64e200"),
  "sampled.geo": `${HEAT}
particles dust { per_cell: 1 }
field heat at dust = gather(T, basis.linear(dust))
report sampled = max(heat)`.replace(/^/, "use basis\n"),
};

const CARD = { launch: 5e-6, wait: 3e-4, bytes: 5e11, operations: 1e13, wideCost: 12 };
const PROCESSOR = { launch: 1e-6, wait: 2e-6, bytes: 2e10, operations: 1e11, wideCost: 2 };

const here = workspace(MODELS);
here.env = { GEOC_CACHE: here.path("cache"), GEOC_GPU_TRAITS: "card" };

async function run(model: string, ...words: string[]) {
  const { code, stdout, stderr } = await here.geoc("run", model, "--json", ...words);
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

const kept = (): string[] =>
  readdirSync(here.path("cache")).flatMap((name) => (name.startsWith("speeds-") ? [`cache/${name}`] : []));

test("it measures the machine once, and so chooses alike in every run", async () => {
  const first = await run("heat.geo");
  const figures = kept().map((name) => here.read(name));
  expect(figures).toHaveLength(2);
  const [reason] = /`auto` takes `\w+`, since it should be about [\d.]+ times as fast/.exec(first.stderr);
  expect((await run("heat.geo")).stderr).toContain(reason);
  expect(kept().map((name) => here.read(name))).toEqual(figures);
  for (const name of kept())
    here.write(
      name,
      JSON.stringify(JSON.parse(here.read(name)).wideCost === CARD.wideCost ? CARD : PROCESSOR),
    );
});

test.for([
  [8, "native"],
  [1000, "gpu"],
])("a grid of %i² goes to %s", async ([n, backend]) => {
  expect(await run("heat.geo", "--set", `n=${n}`)).toMatchObject({ backend, reports: { top: 8 } });
});

test.for([
  ["the run is in f64", ["heat.geo", "--precision", "f64"]],
  ["`T` is wide", ["wide.geo"]],
])("it keeps off the GPU when %s", async ([reason, words]) => {
  const { backend, stderr } = await run(...words, "--set", "n=1000");
  expect([backend, stderr]).toEqual([
    "native",
    expect.stringContaining(`${reason}, and \`gpu\` has only the range of f32`),
  ]);
});

test("it passes over a card that cannot hold the model", async () => {
  here.env.GEOC_GPU_BINDING = String(2 ** 20);
  const ended = await run("sampled.geo", "--set", "n=1000").finally(() => delete here.env.GEOC_GPU_BINDING);
  expect(ended).toMatchObject({ backend: "native", stderr: expect.stringContaining("is too large for") });
});

test("it falls back if the card has no memory to give", async () => {
  here.write(
    "full.mjs",
    `const { globals } = await import(${JSON.stringify(pathToFileURL(join(ROOT, "node_modules/webgpu/index.js")).href)});
const { prototype } = globals.GPUDevice;
const { createBuffer } = prototype;
prototype.createBuffer = function (wanted) {
  if (wanted.size > 1e6) throw new Error("out of memory");
  return createBuffer.call(this, wanted);
};`,
  );
  const { stdout, stderr } = await here.node(
    "--import",
    "./full.mjs",
    GEOC,
    "run",
    "heat.geo",
    "--json",
    "--set",
    "n=1000",
  ).ended;
  expect(stderr).toMatch(/`gpu` is not available: .*out of memory/);
  expect(JSON.parse(stdout)).toMatchObject({ backend: "native", reports: { top: 8 } });
});
