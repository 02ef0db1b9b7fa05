#!/usr/bin/env node
// Usage, from the project's root: node bench/tools/shader-stats.cjs [--json] [NAME=VALUE]... FILE.wgsl...
// Prints what AMD's shader compiler makes of each compute entry point, for a Radeon RX 6800 (navi21).
// Dawn turns WGSL into SPIR-V on lavapipe, which dumps it, and RADV compiles that. NAME=VALUE sets an override.
const { execFileSync } = require("node:child_process");
const { mkdtempSync, readFileSync, readdirSync, rmSync } = require("node:fs");
const { createRequire } = require("node:module");
const { tmpdir } = require("node:os");
const { basename, join } = require("node:path");
const { pathToFileURL } = require("node:url");

const words = process.argv.slice(2);
const overrides = Object.fromEntries(
  words.filter((word) => word.includes("=")).map((word) => word.split("=")),
);
const drivers = execFileSync(join(__dirname, "setup-drivers"), { encoding: "utf8" }).trim();
const dumps = mkdtempSync(join(tmpdir(), "spirv-"));
const driver = (name) => ({ VK_DRIVER_FILES: join(drivers, name), VK_ICD_FILENAMES: join(drivers, name) });

function compileForRadeon(spirv) {
  const env = {
    ...process.env,
    ...driver("radv.json"),
    RADV_FORCE_FAMILY: "navi21",
    MESA_SPIRV_DUMP_PATH: tmpdir(),
  };
  const found = JSON.parse(execFileSync(join(drivers, "radv-stats"), [spirv], { env, encoding: "utf8" }));
  return {
    instructions: found.Instructions,
    cycles: found["Inverse Throughput"],
    registers: found.VGPRs,
    spills: found["Spilled VGPRs"] + found["Spilled SGPRs"],
    scratch: found["Scratch size"],
    waves: found["Subgroups per SIMD"],
  };
}

async function main() {
  Object.assign(process.env, driver("lavapipe.json"), {
    MESA_SPIRV_DUMP_PATH: dumps,
    MESA_SHADER_CACHE_DISABLE: "true",
  });
  const { create } = await import(
    pathToFileURL(createRequire(join(process.cwd(), "index.js")).resolve("webgpu")).href
  );
  globalThis.dawn = create(["backend=vulkan"]);
  const adapter = await globalThis.dawn.requestAdapter();
  const requiredLimits = Object.fromEntries(
    [
      "maxStorageBuffersPerShaderStage",
      "maxComputeInvocationsPerWorkgroup",
      "maxComputeWorkgroupSizeX",
      "maxComputeWorkgroupStorageSize",
    ].map((name) => [name, adapter.limits[name]]),
  );
  const device = await adapter.requestDevice({
    requiredLimits,
    requiredFeatures: ["subgroups", "shader-f16"],
  });
  const rows = {};
  for (const file of words.filter((word) => word.endsWith(".wgsl"))) {
    const code = readFileSync(file, "utf8");
    const constants = Object.fromEntries(
      Object.entries(overrides)
        .filter(([name]) => code.includes(`override ${name}:`))
        .map(([name, value]) => [name, Number(value)]),
    );
    for (const [, entryPoint] of code.matchAll(/@compute[^]*?fn (\w+)/g)) {
      await device.createComputePipelineAsync({
        layout: "auto",
        compute: { module: device.createShaderModule({ code }), entryPoint, constants },
      });
      for (const dump of readdirSync(dumps)) {
        rows[`${basename(file)}:${entryPoint}`] = compileForRadeon(join(dumps, dump));
        rmSync(join(dumps, dump));
      }
    }
  }
  if (words.includes("--json")) console.log(JSON.stringify(rows));
  else console.table(rows);
  rmSync(dumps, { recursive: true });
  process.stdout.write("", () => process.exit(0));
}
main();
