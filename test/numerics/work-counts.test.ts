// How many passes over memory a step takes, and how often the host must wait for the device.
import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { LaunchQueue } from "../../src/runtime/run/queue.js";
import { startModel } from "../support/model.js";

const HEAT = `use time
  grid { x: 0 .. 1, y: 0 .. 1, cells: 4 }
  field T = x
  boundary T { all: T = 0 }`;
const DIFFUSE = "solve T with time.euler { ddt(T) = div(grad(T)) }";
const example = (name) => readFileSync(`examples/${name}.geo`, "utf8");

async function workPerStep(text, set = {}) {
  const model = await startModel(text, { set });
  // Waits that only keep the progress bar moving depend on the clock.
  vi.spyOn(LaunchQueue.prototype, "isDue").mockReturnValue(false);
  try {
    await model.step(2);
    const [launch, finish] = [vi.spyOn(model.device, "launch"), vi.spyOn(model.device, "finish")];
    await model.step(10);
    const { kernels } = model.definition.kernels.plan;
    const sweeps = launch.mock.calls.filter(([kernel]) => kernels[kernel].box.length).length;
    // One wait ends the call itself.
    return { sweeps: sweeps / 10, readBacks: Math.round((finish.mock.calls.length - 1) / 10) };
  } finally {
    vi.restoreAllMocks();
    model.dispose();
  }
}

describe("each step", () => {
  test("of MPM reads nothing back if its length is fixed, whatever a later loop does", async () => {
    const text = `use mpm
      grid { x: 0 .. 4, cells: 4 }
      particles bar
      let body = mpm.body(bar, 1, mpm.elastic(1, 0))
      evolve to 10 by 0.5 { mpm.step(body) }
      evolve to 20 { dt = mpm.stable_step(body); mpm.step(body) }`;
    expect((await workPerStep(text)).readBacks).toBe(0);
  });

  test.each([
    ["euler", 1],
    ["rk2", 2],
    ["ssp_rk3", 3],
    ["rk4", 4],
  ])("of %s sweeps once for each of its %i stages, and reads nothing back", async (scheme, sweeps) => {
    const text = `${HEAT}\nevolve to 1 by 0.001 { ${DIFFUSE.replace("euler", scheme)} }`;
    expect(await workPerStep(text)).toEqual({ sweeps, readBacks: 0 });
  });

  test("of heat3d.geo is one sweep", async () => {
    expect(await workPerStep(example("heat3d"), { n: 4 })).toEqual({ sweeps: 1, readBacks: 0 });
  });

  test("of elastic_waves.geo is a kick, a drift and a kick", async () => {
    expect(await workPerStep(example("elastic_waves"), { n: 8, t_end: 100 })).toEqual({
      sweeps: 3,
      readBacks: 0,
    });
  });

  test("of ice_dome.geo is a reduction and an update", async () => {
    const work = await workPerStep(example("ice_dome"), { n: 16 });
    expect(work.sweeps).toBeGreaterThanOrEqual(2);
    expect(work.sweeps).toBeLessThan(2.5);
    expect(work.readBacks).toBeLessThanOrEqual(1);
  });

  test("joins pointwise statements and their reductions into one sweep", async () => {
    const text = `${HEAT}
      field A = 0
      evolve to 1 by 0.001 {
        ${DIFFUSE}
        A += T^2
        report high = max(T), total = sum(A), low = min(A)
      }`;
    expect(await workPerStep(text)).toEqual({ sweeps: 1, readBacks: 1 });
  });

  test("keeps a reduced scalar on the device", async () => {
    const text = `${HEAT}\nevolve to 1 by 0.001 {\n${DIFFUSE}\nvar size = sqrt(mean(T^2))\nT /= size\n}`;
    expect(await workPerStep(text)).toEqual({ sweeps: 2, readBacks: 0 });
  });
});
