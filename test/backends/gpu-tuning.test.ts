// The tuner tries every shape of workgroup on a model's own launches, so each must give the right values.
import { describe, expect, test, vi } from "vitest";
import { kernelSetOf } from "../../src/compiler/emit/kernels.js";
import { backendOn } from "../../src/runtime/backends/gpu/backend-on.js";
import { tuningFor } from "../../src/runtime/backends/gpu/schedule/kept-shapes.js";
import { Tuner } from "../../src/runtime/backends/gpu/schedule/tuner.js";
import { workspaces } from "../support/cli.js";
import { compileText } from "../support/model.js";
import { expectClose, kernelsOf, noise, tabulate, useGpu } from "./gpu-support.js";

const { gpu } = useGpu();
const workspace = workspaces();

/** Each value becomes the mean of the box around it, which is mirrored at the sides. */
function blur(cells) {
  const axes = ["x", "y", "z"].slice(0, cells.length);
  const sum = axes.reduce(
    (inner, name, axis) => `sum(shift(${inner}, ${axis}, k${name}) for k${name} in [-1, 0, 1])`,
    "mirrored(u)",
  );
  const { program, messages } =
    compileText(`grid { ${axes.map((name) => `${name}: 0 .. 1`).join(", ")}, cells: (${cells}) }
    field u
    evolve to 1 by 1 { u = ${sum} / ${3 ** cells.length} }`);
  expect(messages).toBe("");
  const set = kernelSetOf(program);
  return { kernels: kernelsOf(set), index: set.plan.kernels.findIndex(({ swaps }) => swaps.length) };
}

function blurred(cells, values) {
  let stride = 1;
  for (const [axis, count] of cells.entries()) {
    const [before, step] = [values, stride];
    values = tabulate(
      cells,
      (point, at) =>
        (before[at] +
          before[at - (point[axis] > 0 ? step : 0)] +
          before[at + (point[axis] < count - 1 ? step : 0)]) /
        3,
    );
    stride *= count;
  }
  return values;
}

describe.each([
  [[70, 13], 1],
  [[35, 9, 10], 2],
])("on %j cells in %i slabs", (cells, slabs) => {
  test("every shape is right, and the next run takes the best without a trial", async () => {
    vi.stubEnv("GEOC_CACHE", workspace().folder);
    const { kernels, index } = blur(cells);
    const tuning = { ...tuningFor("an adapter"), leastSeconds: 0 };
    const keep = vi.spyOn(tuning, "keep");
    const next = vi.spyOn(Tuner.prototype, "next");
    const shapesOfRun = async (launches) => {
      next.mockClear();
      const model = await backendOn(gpu(), { slabs, tuning, traits: { leastLarge: 1, pairs: false } }).load(
        kernels,
        cells,
      );
      for (let launch = 0; launch < launches; launch++) {
        const start = noise(cells, launch);
        model.write(0, cells, start);
        model.launch(index, [1 / 3 ** cells.length]);
        await model.finish();
        expectClose(await model.read(0, cells), blurred(cells, start), 1e-6);
      }
      model.dispose();
      return next.mock.results.map(({ value }) => value);
    };

    // A driver with no timestamps cannot tune, so it is told what to try.
    if (!gpu().device.features.has("timestamp-query")) {
      const staged = {
        tile: cells.length === 3 ? [16, 8, 1] : [32, 4, 1],
        staged: true,
      };
      tuning.recall = () => staged;
      expect(await shapesOfRun(2)).toEqual([undefined, staged]);
      return;
    }
    const tried = (await shapesOfRun(50)).filter(Boolean);
    expect(new Set(tried.map((shape) => JSON.stringify(shape))).size).toBeGreaterThan(3);
    expect(tried.some((shape) => shape.staged)).toBe(true);
    expect(keep).toHaveBeenCalledTimes(1);
    const best = keep.mock.calls[0][1];
    expect((await shapesOfRun(8)).slice(1).map((shape) => shape ?? tried[0])).toEqual(Array(7).fill(best));
  });
});
