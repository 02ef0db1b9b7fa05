// Remainders are kept only while a run needs them, and never change what a repeated or resumed run gives.
import { expect, test } from "vitest";
import { openCheckpoint, writeCheckpoint } from "../../src/runtime/checkpoint/file.js";
import { LoadedModel } from "../../src/runtime/run/model.js";
import { workspaces } from "../support/cli.js";
import { compileText, defineModel } from "../support/model.js";

const workspace = workspaces();

// Its increments are small up to t = 0.2, and large from then on.
const RAMP = `use time
grid { x: 0 .. 1 periodic, cells: 16 }
field T = 1600 + sin(2 * pi * x)
evolve to 1 by 0.01 {
  solve T with time.rk2 { ddt(T) = 1e-4 * div(grad(T)) + (if t < 0.2 then 1e-3 else 1e3) }
}
report mean_T = mean(T)`;

test("a checkpoint holds remainders only while they are in use, and resumes to the same bits", async () => {
  const here = workspace();
  const { definition } = defineModel(RAMP);
  const kept = [];
  const model = await LoadedModel.load(definition, { backend: "js" });
  model.checkpointWith(async ({ run, arrays }) => {
    const path = here.path(String(kept.length));
    await writeCheckpoint(path, `${path}.previous`, { run }, arrays);
    kept.push({ path, names: arrays.map(({ head }) => head.name) });
  });
  for (const steps of [5, 60]) {
    await model.step(steps);
    model.requestCheckpoint();
  }
  await model.run();
  const { values } = await model.read("T");
  model.dispose();
  expect(kept[0].names).toContain("T remainder");
  expect(kept[1].names).not.toContain("T remainder");

  for (const { path } of kept.slice(0, 2)) {
    const file = openCheckpoint(path);
    const saved = { run: file.head.run, arrays: file.arrays, isSameBuild: true };
    const resumed = await LoadedModel.load(definition, { backend: "js", saved });
    await resumed.resume(saved);
    file.close();
    await resumed.run();
    expect((await resumed.read("T")).values).toEqual(values);
    resumed.dispose();
  }
});

const remaindersOf = (text, options = {}) =>
  compileText(text, options).program.buffers.flatMap(({ name }) =>
    name.endsWith("remainder") ? [name] : [],
  );

test("only running totals in single precision have a remainder", () => {
  const grid = "grid { x: 0 .. 1 periodic, cells: 8 }\nfield u\nfield w";
  expect(remaindersOf(`${grid}\nevolve to 1 by 0.1 { w = 2 * t; w += x; u += dt * w }`)).toEqual([
    "u remainder",
  ]);
  expect(remaindersOf(`${grid}\nevolve to 1 by 0.1 { u = dt where x < t }`)).toEqual([]);
  expect(remaindersOf(`${grid}\nevolve to 1 by 0.1 { u += dt }`, { precision: "f64" })).toEqual([]);
  expect(remaindersOf(`${grid}\nfor k in 1 .. 9 { u += div(grad(w)) / 9; w -= div(grad(u)) / 9 }`)).toEqual(
    [],
  );
  expect(remaindersOf(`${grid}\nevolve to 1 by 0.1 { solve u { u - div(grad(u)) = t } }`)).toEqual([]);
});
