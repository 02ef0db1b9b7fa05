// Increments far below the last digit of their total, against sums and decays that are known in closed form.
import { describe, expect, test } from "vitest";
import { BACKENDS, runFile, runModel, startModel } from "../support/model.js";

const within = (got, wanted, tolerance = 1e-3) =>
  expect(Math.abs(got / wanted - 1), `${got} against ${wanted}`).toBeLessThan(tolerance);

const LINE = "use time\ngrid { x: 0 .. 1 periodic, cells: 16 }";
const WARM = "field T = 1600 + 100 * sin(2 * pi * x)\nfield T0 = T";
const STEPS = "evolve to 1 by 1 / 400";

describe("a field gains 0.01 on 1600, in steps of a fifth of its last digit", () => {
  test.each([
    ["by +=", `${STEPS} { T += 0.01 * dt }`],
    ["in a loop with no clock", "for k in 1 .. 400 { T += 0.01 / 400 }"],
    ["from its old value", `${STEPS} { T = old(T) + 0.01 * dt }`],
    ["by a factor", `${STEPS} { T *= 1 + 0.01 / 1600 * dt }`],
    ["by a quotient", `${STEPS} { T = (T + 0.026 * dt) / (1 + 1e-5 * dt) }`],
    ["through a second field", `field N\n${STEPS} { N = T + dt * (1e-6 * div(grad(T)) + 0.01); T = N }`],
    ["in a region", `${STEPS} { T += 0.02 * dt where x < 0.5 }`],
    ["from a bound", `${STEPS} { T = clamp(T + 0.01 * dt, T0, 2000) }`],
    ["after a quiet start", `${STEPS} { T += (if step < 200 then 0 else 0.02) * dt }`],
    ["in a branch", `${STEPS} { if step >= 200 { T += 0.02 * dt } }`],
    ["beside large increments", `${STEPS} { T += 4 * (-1)^step\n T += 0.01 * dt }`],
    [
      "in a second run",
      `for shot in 1 .. 2 { T = T0\n evolve to shot by 1 / 400 { T += dt * 1e3 * 1e-5^(shot - 1) } }`,
    ],
    ["in a batch", "evolve to 1 { dt = 4 / max(T)\n solve T with time.rk2 { ddt(T) = 0.01 } }"],
    ["by an implicit step of its own", "evolve to 1 by 0.01 { solve T { (T - old(T)) / dt = 0.01 } }"],
  ])("%s", async (_, loop) => {
    const { reports } = await runModel(`${LINE}\n${WARM}\n${loop}\nreport gain = mean(T - T0)`);
    within(reports.gain, 0.01);
  });
});

/** On n cells, the wave is a mode of the discrete equation. */
const decayOf = (n, time) => Math.exp(-4 * n ** 2 * Math.sin(Math.PI / n) ** 2 * time);

const heated = (scheme, steps) => `${LINE}
field T = 1600 + sin(2 * pi * x)
field T0 = T
evolve to 2e-5 by 2e-5 / ${steps} { solve T with time.${scheme} { ddt(T) = div(grad(T)) + 100 } }
report gain = mean(T - T0), fall = 2 * mean((T0 - T) * sin(2 * pi * x))`;

function expectHeated({ reports }) {
  within(reports.gain, 2e-3);
  within(reports.fall, 1 - decayOf(16, 2e-5));
}

test.each(["euler", "ssp_rk3", "rk4", "crank_nicolson", "bdf2"])("time.%s keeps them", async (scheme) => {
  expectHeated(await runModel(heated(scheme, 40)));
});

describe.each(BACKENDS)("on %s", (backend) => {
  test("explicit steps keep them", async () => expectHeated(await runModel(heated("rk2", 40), { backend })));

  test("so do decays, fields of particles and their positions", async () => {
    const { reports } = await runModel(
      `grid { x: 0 .. 16, cells: 16 }
      particles dust { per_cell: 1 }
      field start at dust = x
      field age at dust = 1e4
      field stock = 1
      evolve to 1 by 0.005 {
        move(dust, -1e-6 * dt * up)
        age += 0.01 * dt
        stock *= 1 - 1e-6 * dt
      }
      report travel = mean(x - start), older = mean(age - 1e4), loss = 1 - mean(stock)`,
      { backend },
    );
    within(reports.travel, -1e-6);
    within(reports.older, 0.01);
    within(reports.loss, 1e-6);
  });
});

test("an implicit step keeps them", async () => expectHeated(await runModel(heated("backward_euler", 40))));

test("slow heating is kept where a cold wall has large increments", async () => {
  const { reports } = await runModel(`use time
    grid { x: 0 .. 1, cells: 128 }
    field T = 1600
    boundary T { left: T = 273; right: grad(T).x = 0 }
    evolve to 3e-3 by 0.2 * spacing^2 { solve T with time.euler { ddt(T) = div(grad(T)) + 2 } }
    report gain = mean(T - 1600, x > 0.7)`);
  within(reports.gain, 6e-3);
});

test("a semi-Lagrangian step carries them along", async () => {
  const { reports } = await runModel(`use fv\n${LINE}
    field T = 1600 + sin(2 * pi * x)
    field T0 = T
    field V: vector at faces = up
    evolve to 1 by 0.01 { fv.semi_lagrangian(V, T); solve T { ddt(T) = 0.002 } }
    report gain = mean(T - T0)`);
  within(reports.gain, 0.002);
});

test("a pseudo-transient solve converges on the change, however large the background", async () => {
  const { reports } = await runModel(`use pt\n${LINE}
    field T = 1600
    field q: vector at faces
    evolve to 0.1 by 0.005 {
      solve T, q with time.backward_euler(solver: pt.diffusion(diffusivity: 1)) {
        ddt(T) + div(q) = 0.01
        q = -grad(T)
      }
    }
    report gain = mean(T - 1600)`);
  within(reports.gain, 0.001);
});

test("a wide statement can give a total one value everywhere", async () => {
  const { reports } = await runModel(`${LINE}
    param start = 1600.00001
    field T
    wide field other
    evolve to 1 by 0.5 { solve T { ddt(T) = 1 } }
    [T, other] = [start, 1]
    report excess = max(T - 1600)`);
  within(reports.excess, 1e-5);
});

test("a quadtree carries them from mesh to mesh", async () => {
  const { reports } = await runModel(`grid { x: 0 .. 1, y: 0 .. 1, cells: 4, refinements: 2 }
    field T = 1600
    evolve to 1 by 0.02 { T += 0.002 * dt; adapt(x < t / 2, false) }
    report gain = mean(T - 1600)`);
  within(reports.gain, 0.002);
});

test.each(["slow_decay", "slow_heating", "slow_particles"])(
  "%s.geo holds its own assertion",
  async (name) => {
    const { steps } = await runFile(`test/faults/models/${name}.geo`, { backend: "native" });
    expect(steps).toBeGreaterThan(60_000);
  },
);

test("a program that writes a field leaves nothing of its past", async () => {
  const model = await startModel(`${LINE}\nfield T = 1600\n${STEPS} { T += 0.01 * dt }\nreport T = mean(T)`);
  await model.step(2);
  await model.write("T", new Float64Array(16));
  await model.run();
  within(model.reports.T, (0.01 * 398) / 400);
  model.dispose();
});
