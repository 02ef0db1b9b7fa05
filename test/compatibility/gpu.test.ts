import { describe, expect, test } from "vitest";
import { runModel } from "../support/model.js";
import { FAMILIES, GRIDS, modelOf, SAMPLE, TOLERANCE } from "./cases.js";
import { refusalOf } from "./table.js";

describe.each(Object.keys(GRIDS))("%s", (grid) => {
  test.each(SAMPLE.filter((family) => !refusalOf(grid, family)))("%s on gpu", async (family) => {
    const { reports } = await runModel(modelOf(grid, FAMILIES[family]), { backend: "gpu" });
    expect(reports.error).toBeLessThan(TOLERANCE);
  });
});
