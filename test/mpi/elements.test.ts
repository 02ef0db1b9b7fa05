import { expect, test } from "vitest";
import { expectSameBits, rankSpaces, runOn, type Ranks } from "./ranks.js";

const space = rankSpaces();

test.each<[string, Ranks[]]>([
  [
    "phi: 0 .. 2 * pi periodic, r: 1 .. 2 stretched fn(s) = s + s^2, cells: (12, 8), curved: coordinates.polar",
    ["2x2"],
  ],
  ["r: 1 .. 2, cells: (12, 4, 8), curved: coordinates.yin_yang", [2]],
])("elements do not depend on the split of %s", async (grid, splits) => {
  const model = `use coordinates, fe, time
    grid { ${grid} }
    field T: scalar in fe.Q1 = x * y
    boundary T { bottom: T = 0 }
    let w = test(T)
    evolve to 0.002 by 0.0005 {
      solve T with time.rk2 { integral(ddt(T) * w + dot(grad(T), grad(w))) + integral(T * w, top) = 0 }
    }
    report energy = integral(T^2)
    save T`;
  await expectSameBits(space({ "model.geo": model }), splits, "--backend", "js");
});

test("ranks solve for Lamé's thick cylinder by multigrid", async () => {
  const folder = space({
    "model.geo": `use coordinates, fe, multigrid
      grid { phi: 0 .. 1, r: 1 .. 2, cells: 8, curved: coordinates.polar }
      field U: vector in fe.Q2
      boundary U { left, right: dot(U, normal) = 0 }
      let w, stress = [test(U), 2 * sym(grad(U)) + div(U) * I]
      solve U with multigrid.auto { integral(dot(stress, grad(w))) + integral(dot(w, normal), bottom) = 0 }
      report error = max(abs(U.r - (r / 12 + 2 / (3 * r))))`,
  });
  expect((await runOn(folder, 2, "model.geo", "--backend", "js")).reports.error).toBeLessThan(1e-4);
});
