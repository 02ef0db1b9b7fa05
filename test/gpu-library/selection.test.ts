import { expect, test } from "vitest";
import { wgslLibrary } from "../../src/runtime/backends/gpu/wgsl/library/index.js";

const declared = (code: string) =>
  [...wgslLibrary(code).matchAll(/^(?:fn|const|var<private>) (\w+)/gm)].map((m) => m[1]);

test("code that calls nothing gets nothing", () => {
  expect(wgslLibrary("let f_wide_add = surreal_sin(x); // wide_mul(a, b)")).toBe("");
});

test("dependencies come along, once each, and nothing else does", () => {
  const names = declared("wide_sub(wide_add(a, b), wide_add(a, b))");
  expect(names).toEqual(expect.arrayContaining(["wide_sub", "wide_add", "real_infinity_bits", "wide_zero"]));
  expect(names).toEqual([...new Set(names)]);
  expect(names).not.toContain("wide_mul");
});

test("f32 functions do not rely on wide_zero, which their kernels never set", () => {
  const names =
    "sign round mod sqrt exp log log10 pow sin cos tan asin acos atan atan2 sinh cosh tanh erf erfc";
  expect(declared(names.replace(/\w+/g, "real_$&")).filter((name) => name.startsWith("wide_"))).toEqual([]);
});
