// What `native` compiles, and when. A compiler that logs the kernels in its sources stands in for the real one.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { LEAST_TO_DEFER } from "../../src/runtime/backends/native/build.js";
import { cacheDirectory } from "../../src/runtime/cache/directory.js";
import { runModel } from "../support/model.js";
import { emptyCache } from "./cpu-harness.js";

const inCache = (name: string): string => join(cacheDirectory(), name);

beforeEach(() => {
  const undo = emptyCache();
  writeFileSync(
    inCache("cc.sh"),
    `[ -e "${inCache("broken")}" ] && { echo "error: out of order" >&2; exit 1; }
    grep -ho 'k[0-9]*_[A-Za-z0-9_]*__routine =' "$1" >> "${inCache("log")}" 2> /dev/null
    exec cc "$@"`,
  );
  vi.stubEnv("CC", `sh "${inCache("cc.sh")}"`);
  return undo;
});

/** The reports of a run, and what the kernels that it compiled are named for. */
async function compiledBy(text: string, options = {}): Promise<{ names: string[]; reports: object }> {
  writeFileSync(inCache("log"), "");
  const { reports } = await runModel(text, { backend: "native", ...options });
  const names = readFileSync(inCache("log"), "utf8").match(/(?<=k\d+_)\w+(?=__routine)/g) ?? [];
  return { names: names.sort(), reports };
}

const MODEL = `grid { x: 0 .. 1, cells: 8 }
  field a = x; field b
  report first = sum(a)
  b = sin(a) + a
  report second = sum(b)
  a = b * b - a
  report third = sum(a)`;

test("an edit compiles only the kernels that it changes", async () => {
  expect((await compiledBy(MODEL)).names).toEqual(["a", "a_sum", "b_sum", "sum"]);
  const edited = MODEL.replace("sin(a)", "tanh(a)");
  const { names, reports } = await compiledBy(edited);
  expect(names).toEqual(["b_sum"]);
  for (const [name, value] of Object.entries((await runModel(edited)).reports))
    expect(reports[name]).toBeCloseTo(value, 4);

  // Names, lines, buffers, slots and kernels have moved, and a sum has been turned round.
  const moved = MODEL.replace("field a", "field c = cos(x)\nreport zeroth = max(c)\nfield a")
    .replace("sin(a) + a", "a + sin(a)")
    .replace(/\ba\b/g, "heat");
  expect((await compiledBy(moved)).names).toEqual(["c_max"]);
});

test.for([".so", ".keys", ".digest", ".json"])("a damaged %s file changes no result", async (ending) => {
  const { reports } = await compiledBy(MODEL);
  for (const name of readdirSync(cacheDirectory()).filter((each) => each.endsWith(ending))) {
    // This process has the library loaded, so it must not be overwritten in place.
    const half = readFileSync(inCache(name)).subarray(0, 20);
    rmSync(inCache(name));
    writeFileSync(inCache(name), half);
  }
  expect((await compiledBy(MODEL)).reports).toEqual(reports);
  expect((await compiledBy(MODEL)).names).toEqual([]);
});

describe("a seldom path", () => {
  const fields = Array.from({ length: 20 }, (_, at) => `rare${at}`);
  const text = `param enters = 0
    grid { x: 0 .. 1, cells: 8 }
    field a = x
    ${fields.map((name) => `field ${name}`).join("; ")}
    if seldom(enters > 0) {
      ${fields.map((name, at) => `${name} = a + ${at + 1}; a += max(${name})`).join("\n")}
    }
    report total = sum(a)`;
  const entering = { set: { enters: 1 } };
  beforeEach(() => {
    const usual = { ...LEAST_TO_DEFER };
    LEAST_TO_DEFER.model = 0;
    return () => void Object.assign(LEAST_TO_DEFER, usual);
  });

  test("is compiled by the first run that takes it, with the same bits", async () => {
    const isRare = (name: string): boolean => name.includes("rare");
    expect((await compiledBy(text)).names.filter(isRare)).toEqual([]);
    const { names, reports } = await compiledBy(text, entering);
    expect(names.filter(isRare)).toHaveLength(fields.length);
    expect(await compiledBy(text, entering)).toEqual({ names: [], reports });
    expect(await compiledBy(text.replace("seldom", ""), entering)).toEqual({ names: [], reports });
  });

  test("says why, if it cannot be compiled", async () => {
    await compiledBy(text);
    writeFileSync(inCache("broken"), "");
    await expect(compiledBy(text, entering)).rejects.toThrow(
      "could not build the kernels: error: out of order",
    );
  });

  test("may scatter", async () => {
    const scattering = `use markers
      param enters = 0
      grid { x: 0 .. 1, y: 0 .. 1, cells: (4, 4) }
      particles dots { per_cell: 2 }
      field count
      if seldom(enters > 0) { count = markers.count(dots) }
      report total = sum(count)`;
    LEAST_TO_DEFER.path = 0;
    await compiledBy(scattering);
    const { names, reports } = await compiledBy(scattering, entering);
    expect([names.length > 0, reports]).toEqual([true, { total: 64 }]);
  });
});
