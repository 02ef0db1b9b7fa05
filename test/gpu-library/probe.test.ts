import { afterAll, expect, test } from "vitest";
import { WIDE_PROBE } from "../../src/compiler/emit/wgsl/library/index.js";
import { probeWide } from "../../src/runtime/backends/gpu/wide-probe.js";
import { requireGpu } from "./harness.js";

const gpu = await requireGpu();
afterAll(() => gpu.close());

function probeWith(original: string, replacement: string): Promise<string | undefined> {
  expect(WIDE_PROBE).toContain(original);
  return probeWide(gpu.device, WIDE_PROBE.replace(original, replacement));
}

test("wide arithmetic is sound on this device", async () => {
  expect(await probeWide(gpu.device, WIDE_PROBE)).toBeUndefined();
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
