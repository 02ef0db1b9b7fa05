// Whole models in the forms that only large grids would get, against the `js` back end.
import { expect, test } from "vitest";
import { watchCalls } from "../../bench/gpu/calls.js";
import { runModel, startModel } from "../support/model.js";
import { example, expectFieldsNear, expectReportsNear, runWatched, useCard } from "./support.js";

const asCard = useCard();

test.for([
  ["elastic_waves", { n: 40, width: 2000, t_end: 0.4 }, ["V.x", "V.y"]],
  ["stokes_iterations", { n: 70, steps: 20 }, ["P"]],
  ["sinker", { n: 24 }, ["P", "V.y"]],
  ["two_discs", { h: 0.05 }, []],
])("%s.geo, with a shader for each of its larger kernels", async ([name, set, read]) => {
  asCard({ leastLarge: 200 });
  const [{ result }, expected] = [
    await runWatched(example(name), { set, read }),
    await runModel(example(name), { set, read }),
  ];
  expect(result.steps).toBe(expected.steps);
  if (read.length) expectFieldsNear(result, expected, 1e-3);
  expectReportsNear(result, expected, 1e-5);
});

test.for([
  ["heat3d", { n: 52, steps: 100 }],
  ["heat", { n: 230 }],
])("%s.geo takes two steps in a pass, to the bits of two passes", async ([name, set]) => {
  asCard({ leastLarge: 1000 });
  const advance = async (backend: string, strides: number[]) => {
    const model = await startModel(example(name), { backend, set });
    const { dispatches } = await watchCalls(async () => {
      for (const steps of strides) await model.step(steps);
    });
    const fields = { T: await model.read("T") };
    model.dispose();
    return { fields, passes: dispatches.filter(({ code }) => code.includes("layers[")).length };
  };
  const [single, paired] = [await advance("gpu", Array(81).fill(1)), await advance("gpu", [81])];
  expect(single.passes).toBe(81);
  expect(paired.passes).toBeLessThan(60);
  expect(paired.fields).toEqual(single.fields);
  expectFieldsNear(paired, await advance("js", [81]), 5e-6);
});

test("a fault in the second step of a pass is named with its step and place", async () => {
  const text = `param bad = 7
grid { x: 0 .. 1, y: 0 .. 1, cells: (250, 64) }
field u = 1 + x + y
boundary u { all: u = 1 }
evolve to 20 by 1 { u += 1e-6 * div(grad(u)) + 1e-9 * sqrt(abs(t - bad) + abs(x - 0.502) + abs(y - 0.258) - 1e-3) }`;
  for (const set of [{ bad: 7 }, { bad: 8 }]) {
    asCard({ leastLarge: 1000 });
    const [found, expected] = await Promise.all(
      ["gpu", "js"].map((backend) => runModel(text, { backend, set }).catch(({ message }) => message)),
    );
    expect(expected).toContain("`u`");
    expect(found).toBe(expected);
  }
});
