import { describe, expect, onTestFinished, test } from "vitest";
import { printScript } from "../../src/compiler/emit/host/script.js";
import { printKernels } from "../../src/compiler/emit/kernels.js";
import { GeocError, instantiate } from "../../src/runtime/index.js";
import { definitionOf } from "../../src/runtime/run/host-text.js";
import { BACKENDS, compileText } from "../support/model.js";

const program = compileText(`param n = 4
param terms = 1
param heating = 1 [K/yr]
param doubled = 2 * heating
grid { x: 0 .. 4 [km], y: 0 .. 1 [km], cells: (n, 2) }
field T = 100 [K] * sum(k for k in 1 .. terms)
field V at faces = (x, y) / 1 [s]
evolve to 5 [s] by 1 [s] { T += doubled * dt }
report top = max(T)`).program!;
const definition = definitionOf({ host: printScript(program), kernels: printKernels(program) });

async function create(options = {}) {
  const model = await instantiate(definition, { backend: "js", ...options });
  onTestFinished(() => model.dispose());
  return model;
}

describe.each(BACKENDS)("on %s", (backend) => {
  test("a program sets, steps, writes and reads in SI", async () => {
    const model = await create({ backend, params: { heating: 1 } });
    expect([model.steps, model.time, model.params.doubled]).toEqual([0, 0, 2]);
    expect(await model.step(2)).toBe(true);
    expect([...(await model.read("T")).values]).toEqual(Array(8).fill(104));
    await model.write("T", [0, 1, 2, 3, 4, 5, 6, 7]);
    model.set("heating", 5);
    expect(await model.step(10)).toBe(false);
    expect([model.steps, model.time, model.reports]).toEqual([5, 5, { top: 37 }]);
    expect(await model.step()).toBe(false);
    expect([...(await model.read("T")).values]).toEqual([30, 31, 32, 33, 34, 35, 36, 37]);
  });

  test("a staggered component says where its points are", async () => {
    const { values, ...layout } = await (await create({ backend })).read("V.x");
    expect(layout).toEqual({ shape: [5, 2], origin: [0, 250], spacing: [1000, 500] });
    expect([...values.subarray(0, 5)]).toEqual([0, 1000, 2000, 3000, 4000]);
  });

  test("disposing of a model that is running stops it", async () => {
    const model = await create({ backend });
    const running = model.run();
    model.dispose();
    await expect(running).rejects.toThrow("disposed of");
  });
});

test.each([
  [{ n: 8 }, "`createModel` has no option `n`"],
  [{ params: { m: 8 } }, "the model has no param `m`"],
  [{ params: { heating: "2 K/yr" } }, "`heating` must be a number"],
  [{ params: { heating: null } }, "`heating` must be a number"],
  [{ params: { heating: NaN } }, "`heating` is NaN"],
  [{ params: { terms: 2 } }, "build it again with `--set terms=…`"],
  [{ backend: "cuda" }, "there is no back end `cuda`"],
])("the options %j are refused", async (options, message) => {
  await expect(create(options)).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringContaining(message),
  });
});

type Created = Awaited<ReturnType<typeof create>>;

test.each<[string, (model: Created) => unknown]>([
  ["`n` cannot change once the model has started", (model) => model.set("n", 8)],
  ["`heating` must be a number", (model) => model.set("heating", undefined as never)],
  ["`heating` is Infinity", (model) => model.set("heating", Infinity)],
  ["cannot take 0.5 steps", (model) => model.step(0.5)],
  ["cannot take -1 steps", (model) => model.step(-1)],
  ["its fields are `T`, `V.x`, `V.y`", (model) => model.read("V")],
  ["`T` has 4 × 2 points, but 3 values were given", (model) => model.write("T", [1, 2, 3])],
  [
    "the values for `T` are not an array",
    async (model) => model.write("T", (await model.read("T")) as never),
  ],
  ["value 7 for `T` is NaN", (model) => model.write("T", [0, 0, 0, 0, 0, 0, 0, NaN])],
  [
    "`await` each call",
    (model) => {
      const [first, second] = [model.read("T"), model.read("T")];
      return second.finally(() => first);
    },
  ],
])("misuse gets %j, and the model goes on unharmed", async (message, misuse) => {
  const model = await create({ params: { heating: 1 } });
  const error = await (async () => misuse(model))().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(GeocError);
  expect(error).toMatchObject({ kind: "usage", message: expect.stringContaining(message) });
  await model.run();
  expect(model.reports).toEqual({ top: 110 });
});

test("a model that has failed, or been disposed of, says so", async () => {
  const model = await create();
  model.set("heating", 1e300);
  await expect(model.run()).rejects.toMatchObject({ kind: "run" });
  await expect(model.step()).rejects.toThrow("has failed");
  model.dispose();
  await expect(model.read("T")).rejects.toThrow("disposed of");
  expect(() => model.set("heating", 1)).toThrow("disposed of");
});

test("a model built by another version is refused", async () => {
  await expect(instantiate({ ...definition, format: 0 })).rejects.toThrow("run `geoc build` again");
});
