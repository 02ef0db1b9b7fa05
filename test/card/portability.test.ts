// Chrome and Node compile WGSL with Tint. Firefox and Deno use naga, which is stricter in places.
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { WIDE_FORMS } from "../../src/runtime/backends/gpu/wgsl/library/index.js";
import { useGpu } from "../backends/gpu-support.js";
import { awkwardModel } from "../machines/awkward-names.js";
import { installed } from "../machines/conda.js";
import { SAMPLER } from "../machines/sampler.js";
import { ROOT, Workspace, workspaces } from "../support/cli.js";
import { defineModel, runModel } from "../support/model.js";
import { shadersOf } from "./every-shader.js";
import { example, expectReportsNear } from "./support.js";

async function errorsOn(device: GPUDevice, shaders: string[]): Promise<string[]> {
  const errors = [];
  for (const code of shaders) {
    device.pushErrorScope("validation");
    device.createShaderModule({ code });
    const error = await device.popErrorScope();
    if (error) errors.push(error.message.slice(0, 600));
  }
  return errors;
}

const { gpu } = useGpu();
const here = workspaces()({
  "validate.js": `const device = await (await navigator.gpu.requestAdapter()).requestDevice();
console.log(JSON.stringify(await (${errorsOn})(device, JSON.parse(Deno.readTextFileSync("shaders.json")))));`,
  "package.json": '{ "type": "module" }',
  "main.ts": `import { createModel } from "./built/model.ts";
const model = await createModel({ backend: "gpu" });
await model.run();
console.log(JSON.stringify({ reports: model.reports }));
model.dispose();`,
});

mkdirSync(here.path("node_modules"));
symlinkSync(ROOT, here.path("node_modules/geoc"), "junction");

async function inDeno(...words: string[]) {
  const folder = installed("deno", "mesa-lavapipe", "libvulkan-loader");
  const drivers = join(folder, "share/vulkan/icd.d");
  const deno = new Workspace(here.folder, {
    VK_DRIVER_FILES: join(
      drivers,
      readdirSync(drivers).find((name) => name.startsWith("lvp"))!,
    ),
    LD_LIBRARY_PATH: join(folder, "lib"),
    DENO_DIR: here.path("deno"),
    DENO_NO_UPDATE_CHECK: "1",
    ...here.env,
  });
  const { code, stdout, stderr } = await deno.start(
    join(folder, "bin/deno"),
    "run",
    "--unstable-webgpu",
    "-A",
    ...words,
  ).ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

async function errorsIn(forNaga: string[], forTint: string[]): Promise<string[][]> {
  here.write("shaders.json", JSON.stringify(forNaga));
  return Promise.all([inDeno("validate.js"), errorsOn(gpu().device, forTint)]);
}

test("the refusals of both are seen", async () => {
  const [shaders, refusal] = [["struct Launch { class: f32 }"], [expect.stringContaining("reserved")]];
  expect(await errorsIn(shaders, shaders)).toEqual([refusal, refusal]);
});

const MODELS = {
  "awkward names": awkwardModel(),
  "every function": SAMPLER,
  ...Object.fromEntries(
    readdirSync("examples")
      .filter((name) => name.endsWith(".geo"))
      .map((name) => [name, example(name.slice(0, -".geo".length))]),
  ),
};

test.for(Object.keys(MODELS).map((name, index) => [name, index]))(
  "both take the shaders of %s",
  async ([name, index]) => {
    const { kernels } = defineModel(MODELS[name], { backend: "gpu", path: `examples/${name}` }).definition;
    const choices = { wideForm: WIDE_FORMS[index % WIDE_FORMS.length], banks: index % 3 ? 1 : 2 };
    const subgroups = gpu().device.features.has("subgroups");
    const [plain, fullest] = [
      shadersOf(kernels, { ...choices, subgroups: false }),
      shadersOf(kernels, { ...choices, subgroups }),
    ];
    expect(await errorsIn(plain, fullest)).toEqual([[], []]);
  },
);

test.for([
  ["sinker", { n: 16 }],
  ["granular_collapse", { h: 0.02, duration: 0.01 }],
])("%s.geo, once built, runs under Deno", async ([name, set]) => {
  const settings = Object.entries(set).flatMap(([param, value]) => ["--set", `${param}=${value}`]);
  expect(
    (await here.geoc("build", join(ROOT, `examples/${name}.geo`), "--out", "built", ...settings)).code,
  ).toBe(0);
  expectReportsNear(
    await inDeno("--sloppy-imports", "main.ts"),
    await runModel(example(name), { set }),
    1e-3,
  );
});
