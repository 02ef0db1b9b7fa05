import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { openGpu } from "../../src/runtime/backends/gpu/adapter/device.js";

afterEach(() => void vi.unstubAllEnvs());

test("processes that race on an empty cache open and close devices, print nothing and exit", async () => {
  const cache = mkdtempSync(join(tmpdir(), "geoc-device-"));
  onTestFinished(() => rmSync(cache, { recursive: true }));
  const script = fileURLToPath(new URL("open-repeatedly.ts", import.meta.url));
  const run = () =>
    promisify(execFile)(process.execPath, ["--expose-gc", "--import", "tsx", script], {
      env: { ...process.env, GEOC_CACHE: cache, GEOC_GPU_LOG: "" },
      timeout: 60_000,
    });
  for (const output of await Promise.all([run(), run()]))
    expect(output).toEqual({ stdout: "01234567", stderr: "" });
});

test("a software adapter is returned only when allowed", async () => {
  (await openGpu({ allowSoftware: true }))?.close();
  const gpu = await openGpu({ allowSoftware: false });
  gpu?.close();
  expect(gpu?.software ?? false).toBe(false);
});

test("the driver that GEOC_GPU_DRIVER names is the one in use, and the environment is left as it was", async () => {
  const environment = { ...process.env };
  const gpu = await openGpu({ allowSoftware: true });
  gpu?.close();
  const driver = process.env.GEOC_GPU_DRIVER ?? "";
  // Lavapipe is llvmpipe behind Vulkan, and goes by that name.
  expect(gpu?.name).toContain(driver.replace("lavapipe", "llvmpipe"));
  if (driver.endsWith("pipe")) expect(gpu?.device.features.has("subgroups")).toBe(driver === "lavapipe");
  expect({ ...process.env }).toEqual(environment);
});

test("GEOC_GPU_LIMITS=default keeps WebGPU's limits", async () => {
  vi.stubEnv("GEOC_GPU_LIMITS", "default");
  const gpu = await openGpu({ allowSoftware: true });
  expect(gpu?.device.limits.maxStorageBufferBindingSize).toBe(128 * 2 ** 20);
  expect(gpu?.device.limits.maxBufferSize).toBe(256 * 2 ** 20);
  gpu?.close();
});

test("an unknown driver is an error that lists the known ones", async () => {
  vi.stubEnv("GEOC_GPU_DRIVER", "voodoo");
  await expect(openGpu({ allowSoftware: true })).rejects.toThrow(/"swiftshader", "lavapipe" or "llvmpipe"/);
});
