// Firefox compiles WGSL with naga, which is stricter than Dawn in places. Deno has it too.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, Workspace, workspaces } from "../support/cli.js";
import { awkwardModel } from "./awkward-names.js";
import { installed } from "./conda.js";
import { SAMPLER } from "./sampler.js";

const VALIDATE = `const device = await (await navigator.gpu.requestAdapter()).requestDevice();
const errors = {};
for (const path of Deno.args) {
  device.pushErrorScope("validation");
  device.createShaderModule({ code: Deno.readTextFileSync(path) });
  const error = await device.popErrorScope();
  if (error) errors[path] = error.message;
}
console.log(JSON.stringify(errors));`;

const here = workspaces()({
  "validate.js": VALIDATE,
  "names.geo": awkwardModel(),
  "sampler.geo": SAMPLER,
  "reserved.wgsl": "struct Launch { class: f32 }",
});

async function errorsIn(...paths: string[]): Promise<Record<string, string>> {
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
  });
  const words = ["run", "--unstable-webgpu", "--allow-read", "validate.js", ...paths];
  const { code, stdout, stderr } = await deno.start(join(folder, "bin/deno"), ...words).ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

test("naga's refusals are seen", async () => {
  expect(await errorsIn("reserved.wgsl")).toEqual({ "reserved.wgsl": expect.stringContaining("reserved") });
});

const EXAMPLES = ["slump", "fe_convection", "rift"].map((name) => `examples/${name}.geo`);

test.for(["names.geo", "sampler.geo", ...EXAMPLES])("naga takes every kernel of %s", async (model) => {
  const out = basename(model, ".geo");
  expect(
    (await here.geoc("build", EXAMPLES.includes(model) ? join(ROOT, model) : model, "--out", out)).code,
  ).toBe(0);
  const shaders = here.list(out).filter((name) => name.endsWith(".wgsl"));
  expect(shaders.length).toBeGreaterThan(0);
  expect(await errorsIn(...shaders.map((name) => join(out, name)))).toEqual({});
});
