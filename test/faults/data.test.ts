// Data files that must be read right, or with a warning. The models hold the right values.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { workspaces } from "../support/cli.js";
import { runModel } from "../support/model.js";

const pathOf = (name) => fileURLToPath(new URL(`models/${name}.geo`, import.meta.url));
const run = (name) => runModel(readFileSync(pathOf(name), "utf8"), { path: pathOf(name) });
const here = workspaces()({ "melt.csv": "x,melt (%)\n0,10\n1,30\n" });

test.each(["plain_header", "named_discontinuity"])("%s", async (name) => {
  expect((await run(name)).warnings).toEqual([]);
});

test("a unit in a comment warns a run, and `geoc check`", async () => {
  const message = "lid.txt:1: this line says that column 2 is in `m`, but `depth` is declared in `km`";
  expect((await run("unit_in_comment")).warnings).toEqual([expect.stringContaining(message)]);
  const { code, stderr } = await here.geoc("check", pathOf("unit_in_comment"));
  expect(code).toBe(0);
  expect(stderr).toMatch(/^warning: /);
  expect(stderr).toContain(message);
});

test("a column in percent is a fraction", async () => {
  const text = 'data d(x) from "melt.csv" { melt [percent] }\nreport melt = d(0.5).melt';
  const { reports, warnings } = await runModel(text, { path: here.path("model.geo") });
  expect(reports.melt).toBeCloseTo(0.2, 6);
  expect(warnings).toEqual([]);
});
