// Models that reach anywhere in their fields, with bindings so small that they need many.
import { expect, test } from "vitest";
import { runModel } from "../support/model.js";
import { example, expectFieldsNear, expectReportsNear, runWatched, useCard } from "./support.js";

const asCard = useCard();

/** Quadratic elements hold its solution exactly. */
const ELEMENTS = `use fe, multigrid
grid { x: 0 .. 1, y: 0 .. 1, cells: 24 }
field T: scalar in fe.Q2
boundary T { bottom: T = 1 }
let w = test(T)
solve T with multigrid.auto { integral(dot(grad(T), grad(w)) - 2 * w) + integral(3 * T * w, top) = 0 }
report error = max(abs(T - (1 + y / 2 - y^2)))`;

async function inBindingsOf(bytes: number, text: string, options = {}) {
  asCard({}, bytes);
  const { result, calls } = await runWatched(text, options);
  expect(calls.pipelines.join("")).toContain("heap1");
  return result;
}

test("multigrid", async () => {
  const options = { set: { n: 24 }, read: ["P", "V.y"] };
  const expected = await runModel(example("sinker"), options);
  expectFieldsNear(await inBindingsOf(24_000, example("sinker"), options), expected, 1e-3);
});

test("elements", async () => {
  expect((await inBindingsOf(24_000, ELEMENTS)).reports.error).toBeLessThan(1e-4);
});

test("particles", async () => {
  const options = { set: { h: 0.02, duration: 0.01 } };
  const expected = await runModel(example("granular_collapse"), options);
  expectReportsNear(await inBindingsOf(16_000, example("granular_collapse"), options), expected, 1e-5);
});

test("a field that outgrows a binding is refused, with both sizes", async () => {
  asCard({}, 2 ** 20);
  await expect(runModel(example("convection"), { backend: "gpu", set: { n: 1024 } })).rejects.toThrow(
    /1024 × 1024 cells is too large .* one field takes .* MiB, and must fit in a binding of 1/,
  );
});
