import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { div } from "../../src/compiler/ir/build.js";
import { openNative } from "../../src/runtime/backends/native/backend.js";
import { libraryFor } from "../../src/runtime/backends/native/build.js";
import { openLoader } from "../../src/runtime/backends/native/library.js";
import { findToolchain } from "../../src/runtime/backends/native/toolchain.js";
import { cacheDirectory } from "../../src/runtime/cache/directory.js";
import { deviceFor, emptyCache, kernelsOf, noise, type CpuName } from "./cpu-harness.js";
import { centres, diffusion, fold, load, setOf, slot } from "./hand-kernels.js";

beforeEach(emptyCache);

async function diffuseAndSum(name: CpuName): Promise<{ field: Buffer; slots: Float64Array }> {
  const [periodic, cells] = [
    [true, false, false],
    [70, 45, 41],
  ];
  const { buffers, kernels } = diffusion(periodic);
  const term = div(load(buffers[0], 0, 0, 0), load(buffers[2], 0, 0, 0));
  const sums = [term, div(term, slot(0))].map((value, at) => ({
    wide: true,
    folds: [fold(at, "sum", value, centres(3))],
  }));
  const device = await deviceFor(name, setOf(buffers, periodic, [kernels[0], ...sums], 2), cells);
  device.write(0, cells, noise(cells));
  device.write(2, cells, noise(cells, 2));
  for (let launch = 0; launch < 15; launch++) device.launch(launch % 3, [0.07]);
  return { field: Buffer.from((await device.read(0, cells)).buffer), slots: (await device.finish()).slots };
}

/** Names in CC a compiler that logs its calls and refuses some flags. Returns the number of calls so far. */
function useFussyCompiler(refused: string[]): () => number {
  const [script, log] = ["fussy compiler.cjs", "calls"].map((name) => join(cacheDirectory(), name));
  writeFileSync(log, "");
  writeFileSync(
    script,
    `const args = process.argv.slice(2);
    require("fs").appendFileSync(${JSON.stringify(log)}, ".");
    if (args.some((arg) => ${JSON.stringify(refused)}.includes(arg))) process.exit(1);
    require("child_process").execFileSync("cc", args, { stdio: "inherit" });`,
  );
  vi.stubEnv("CC", `"${process.execPath}" "${script}"`);
  return () => readFileSync(log).length;
}

test("gives the same bits on 1 and 3 threads, and the same field as js", async () => {
  vi.stubEnv("OMP_NUM_THREADS", "1");
  const one = await diffuseAndSum("native");
  vi.stubEnv("OMP_NUM_THREADS", "3");
  const three = await diffuseAndSum("native");
  expect(three.slots).toEqual(one.slots);
  expect(three.slots[1]).toBeCloseTo(1, 12);
  expect(three.field.equals(one.field)).toBe(true);
  expect((await diffuseAndSum("js")).field.equals(one.field)).toBe(true);
});

test("does without OpenMP and the processor's own instructions", async () => {
  useFussyCompiler(["-fopenmp", "-march=native", "-mcpu=native"]);
  expect((await openNative()).description).toMatch(/^(gcc|clang) [\d.]+, 1 thread \(no OpenMP\)$/);
  expect((await diffuseAndSum("native")).field.equals((await diffuseAndSum("js")).field)).toBe(true);
});

test("runs no compiler when the cache is warm, and rebuilds what is damaged", async () => {
  const calls = useFussyCompiler([]);
  const { c } = kernelsOf(diffusion([false]));
  const load = await openLoader();
  let copies = 0;
  const start = async (): Promise<string> => {
    let loaded = "";
    // A file that has been loaded must not be overwritten, so a copy is.
    await libraryFor(c, await findToolchain(), (path, units) => {
      const copy = `${(loaded = path)}.${copies++}`;
      copyFileSync(path, copy);
      return load(copy, units);
    });
    return loaded;
  };
  const [path] = await Promise.all([start(), start()]);
  const cold = calls();
  await start();
  expect(calls()).toBe(cold);

  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, 1000));
  for (const name of readdirSync(cacheDirectory())) {
    if (name.endsWith(".json")) writeFileSync(join(cacheDirectory(), name), "{");
  }
  expect(readFileSync(await start()).length).toBe(whole.length);
  expect(readdirSync(cacheDirectory()).filter((name) => name.startsWith("build-"))).toEqual([]);
});

test("says how to get a compiler", async () => {
  const hint = expect.stringContaining("apt install gcc");
  useFussyCompiler(["-shared"]);
  await expect(openNative()).rejects.toMatchObject({
    message: expect.stringContaining("cannot build"),
    hint,
  });
  vi.stubEnv("CC", "no-such-compiler -O2");
  await expect(openNative()).rejects.toMatchObject({
    message: expect.stringContaining("no-such-compiler"),
    hint,
  });
  vi.stubEnv("CC", "");
  vi.stubEnv("PATH", cacheDirectory());
  await expect(openNative()).rejects.toMatchObject({ message: "no C compiler was found", hint });
});

test("leaves subnormal numbers working in JavaScript", async () => {
  await diffuseAndSum("native");
  expect(Number("1e-300") / Number("1e10")).toBeGreaterThan(0);
});
