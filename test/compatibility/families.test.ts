// Every cell of the manual's table either meets an exact solution or is refused with a reason.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { runModel } from "../support/model.js";
import { FAMILIES, GRIDS, modelOf, TOLERANCE } from "./cases.js";
import { compatibilityPage, PAGE, refusalOf } from "./table.js";

const known = new Map();
function refusal(grid, family) {
  if (!known.has(grid + family)) known.set(grid + family, refusalOf(grid, family));
  return known.get(grid + family);
}

describe.each(Object.keys(GRIDS))("%s", (grid) => {
  test.each(Object.keys(FAMILIES))("%s", async (family) => {
    const refused = refusal(grid, family);
    if (refused) {
      expect(refused.title).toMatch(/grid|quadtree|patches|axes|cells|wall|2D/);
      expect(refused.labels[0].span.file.path).toBe("model.geo");
    }
    for (const backend of refused ? [] : ["js", "native"]) {
      const { reports } = await runModel(modelOf(grid, FAMILIES[family]), { backend });
      expect(reports.error, backend).toBeLessThan(TOLERANCE);
    }
  });
});

test("the manual's table is current", async () => {
  expect(readFileSync(PAGE, "utf8"), "run `npm run reference`").toBe(await compatibilityPage(refusal));
});
