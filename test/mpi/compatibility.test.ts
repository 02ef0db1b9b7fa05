// The row for MPI in the manual's table of what works on which grid.
import { describe, expect, test } from "vitest";
import { FAMILIES, GRIDS, modelOf, SAMPLE, TOLERANCE } from "../compatibility/cases.js";
import { refusalOf } from "../compatibility/table.js";
import { rankSpaces, runOn } from "./ranks.js";

const workspace = rankSpaces();

describe.each(Object.keys(GRIDS))("%s", (grid) => {
  test.each(SAMPLE.filter((family) => !refusalOf(grid, family)))("%s on two ranks", async (family) => {
    const space = workspace({ "model.geo": modelOf(grid, FAMILIES[family]) });
    const { reports } = await runOn(space, 2, "model.geo", "--backend", "js");
    expect(reports.error).toBeLessThan(TOLERANCE);
  });
});
