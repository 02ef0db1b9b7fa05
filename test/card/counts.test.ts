// What the examples ask of a card, counted at WebGPU's own interface.
import { expect, test } from "vitest";
import { watchCalls } from "../../bench/gpu/calls.js";
import { startModel } from "../support/model.js";
import { example, useCard } from "./support.js";

const asCard = useCard();

/** Means over some steps, after the first five. */
async function countsOf(name: string, set: object, steps: number) {
  asCard();
  let model;
  const first = await watchCalls(async () =>
    (model = await startModel(example(name), { backend: "gpu", set })).step(5),
  );
  const later = await watchCalls(() => model.step(steps)).finally(() => model.dispose());
  return {
    dispatches: later.dispatches.length / steps,
    readBacks: later.readBacks / steps,
    widest: Math.max(...later.dispatches.map(({ workgroups }) => workgroups)),
    pipelines: [...first.pipelines, ...later.pipelines],
  };
}

test("convection on a small grid stays on the device, in few shaders", async () => {
  const { dispatches, readBacks, pipelines } = await countsOf("convection", { n: 32 }, 10);
  expect(dispatches).toBeLessThanOrEqual(200);
  expect(readBacks).toBeLessThanOrEqual(2);
  expect(pipelines.length).toBeLessThanOrEqual(50);
  expect(pipelines.join("").length).toBeLessThanOrEqual(250_000);
});

test("on a larger grid it fills a card too", async () => {
  const { dispatches, readBacks, widest } = await countsOf("convection", { n: 256 }, 4);
  expect(dispatches).toBeLessThanOrEqual(1000);
  expect(readBacks).toBeLessThanOrEqual(2);
  expect(widest).toBeGreaterThanOrEqual(256);
});

test("a step of material points takes few dispatches", async () => {
  expect((await countsOf("granular_collapse", {}, 20)).dispatches).toBeLessThanOrEqual(8);
});
