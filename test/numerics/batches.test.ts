// A step size that comes from a reduction, with the clock kept on the device.
import { describe, expect, test, vi } from "vitest";
import { LaunchQueue } from "../../src/runtime/run/queue.js";
import { BACKENDS, runModel, startModel } from "../support/model.js";

// The step leaps tenfold at t = 0.3, so that a batch overshoots. `A` is read from its neighbours, and so swaps.
const MODEL = `grid { x: 0 .. 1 periodic, cells: 4 }
  field rate = 1 + index.x
  field A = index.x
  field sum_of_t = 0
  var turns = 0
  evolve to 2 {
    dt = (if t < 0.3 then 0.0144 else 0.144) / max(rate)
    A = shift(A, 0, 1)
    sum_of_t += t + step
    turns += 1
    every 0.5 { report at = t, size = dt }
    every 100 steps { report hundredth = step }
  }
  report turns, total = max(sum_of_t)`;

function byHand() {
  const seen = { at: [], size: [], total: 0, steps: 0 };
  for (let t = 0; t < 2; seen.steps++) {
    const dt = Math.min(t < 0.3 ? 0.0036 : 0.036, 2 - t);
    seen.total += t + seen.steps;
    if (Math.floor((t + dt) / 0.5) > Math.floor(t / 0.5)) {
      seen.at.push(t + dt);
      seen.size.push(dt);
    }
    t += dt;
  }
  return seen;
}

describe.each(BACKENDS)("on %s", (backend) => {
  test("steps, times and `every`s are those of a plain loop", async () => {
    const { series, reports, steps, time, fields } = await runModel(MODEL, { backend, read: ["A"] });
    const expected = byHand();
    expect([steps, reports.turns, time]).toEqual([expected.steps, expected.steps, 2]);
    expect(series.hundredth).toEqual([100]);
    expect(series.at).toEqual(expected.at.map((at) => expect.closeTo(at, 9)));
    expect(series.size).toEqual(expected.size.map((size) => expect.closeTo(size, 9)));
    expect(reports.total / expected.total).toBeCloseTo(1, 5);
    expect([...fields.A.values]).toEqual([0, 1, 2, 3].map((k) => (k + expected.steps) % 4));
  });

  test("a step that is not positive stops the run at that step", async () => {
    const text = `grid { x: 0 .. 1, cells: 4 }\nfield a = 20.5\nevolve to 1e4 { dt = max(a); a -= 1 }`;
    await expect(runModel(text, { backend })).rejects.toThrow("the time step is -0.5 at step 22");
  });

  test("a thousand steps need a few dozen read-backs, even with a warning among them", async () => {
    vi.spyOn(LaunchQueue.prototype, "isDue").mockReturnValue(false);
    const warnings = [];
    const model = await startModel(
      `grid { x: 0 .. 1, cells: 4 }\nfield a = 1
      evolve to 1000 { dt = max(a); warn(t > 100.5 * dt, "it is {t}", "no matter"); a = 1 }`,
      { backend, observer: { warning: (message) => warnings.push(message) } },
    );
    const finish = vi.spyOn(model.device, "finish");
    await model.run();
    expect(model.steps).toBe(1000);
    expect(finish.mock.calls.length).toBeLessThan(30);
    expect(warnings).toEqual([expect.stringContaining("it is 101 at step 102")]);
    vi.restoreAllMocks();
    model.dispose();
  });
});

test("a program gets exactly the steps that it asks for", async () => {
  const model = await startModel(MODEL);
  for (const count of [1, 7, 90, 3]) {
    const before = model.steps;
    await model.step(count);
    expect(model.steps).toBe(before + count);
  }
  expect(model.time).toBeCloseTo(84 * 0.0036 + 17 * 0.036, 9);
  model.dispose();
});
