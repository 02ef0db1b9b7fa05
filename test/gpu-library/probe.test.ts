import { afterAll, expect, test } from "vitest";
import { probeDevice, probeWide } from "../../src/runtime/backends/gpu/adapter/probe.js";
import { wideProbe } from "../../src/runtime/backends/gpu/wgsl/probe.js";
import { requireGpu } from "./harness.js";

const WIDE_PROBE = wideProbe("fenced");
const gpu = await requireGpu();
afterAll(() => gpu.close());

function probeWith(original: string, replacement: string): Promise<string | undefined> {
  expect(WIDE_PROBE).toContain(original);
  return probeWide(gpu.device, WIDE_PROBE.replace(original, replacement));
}

test("wide arithmetic is sound on this device", async () => {
  expect(await probeWide(gpu.device, WIDE_PROBE)).toBeUndefined();
});

test("addition drops its fences only where the probe passes without them", async () => {
  const isSound = (await probeWide(gpu.device, wideProbe("open"))) === undefined;
  expect((await probeDevice(gpu.device)).wideForm).toBe(isSound ? "open" : "fenced");
  // Mesa simplifies (a + b) - a.
  if (/llvmpipe/.test(gpu.name)) expect(isSound).toBe(false);
});

test("a sum whose error term was simplified away is rejected", async () => {
  expect(await probeWith("(sum - sum_a)", "(sum_b)")).toMatch(/^wide .*a \+ b.* gave/);
});

test("a sum that is sloppy under cancellation is rejected", async () => {
  expect(await probeWith("rough.y + sum_error.y", "rough.y")).toMatch(/^wide a \+ b gave/);
});

test("an inexact product is rejected", async () => {
  expect(await probeWith("0xfffff000u", "0xffffffffu")).toMatch(/^wide a \* b gave/);
});

test("a shader that does not compile is reported, and the device stays usable", async () => {
  expect(await probeWide(gpu.device, "not WGSL")).toMatch(/did not run/);
  expect(await probeWide(gpu.device, WIDE_PROBE)).toBeUndefined();
});
