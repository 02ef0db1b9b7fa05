import { describe, expect, test } from "vitest";
import { BACKENDS, compileText, runModel, startModel } from "../support/model.js";

describe.each(BACKENDS)("on %s", (backend) => {
  test("particles drift through a periodic axis and an outflow, and new ones take their initial values", async () => {
    const { reports, fields } = await runModel(
      `grid { x: 0 .. 8, y: 0 .. 2 periodic, cells: (8, 2) }
      particles dust where x < 2 { per_cell: (2, 1), outflow: right }
      field state at dust = { born: t, speed: (1, 0.375), strain: 2 * I }
      evolve to 7 by 0.125 {
        move(dust, dt * state.speed)
        every 4 { insert(dust, x < 0.5) }
      }
      report count = dust.count, trace = mean(tr(state.strain))`,
      { backend, read: ["dust.x", "dust.y", "dust.id", "state.born"] },
    );
    // Of the first eight, those that started at x = 0.25 and 0.75 are still inside.
    expect(reports).toEqual({ count: 6, trace: 6 });
    expect([...fields["dust.id"].values]).toEqual([0, 1, 4, 5, 8, 9]);
    expect([...fields["dust.x"].values]).toEqual([7.25, 7.75, 7.25, 7.75, 3.25, 3.25]);
    expect([...fields["dust.y"].values]).toEqual([1.125, 1.125, 0.125, 0.125, 1.625, 0.625]);
    expect([...fields["state.born"].values]).toEqual([0, 0, 0, 0, 4, 4]);
  });

  test("slow creep is not lost a million cells from the origin", async () => {
    const { reports } = await runModel(
      `grid { x: 1e6 [m] .. 1e6 [m] + 4 [m], cells: 4 }
      particles ice where x - 1e6 [m] < 0.3 [m]
      evolve to 100 [s] by 1 [s] { move(ice, dt * 1 [mm/s] * up) }
      report count = ice.count, travelled = mean(x - 1e6 [m], ice)`,
      { backend },
    );
    expect(reports.count).toBe(1);
    expect(reports.travelled).toBeCloseTo(0.35, 5);
  });

  test("fields stay with their particles through sorting and removal", async () => {
    const { fields } = await runModel(
      `grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, cells: 6 }
      particles gas { jitter: 1 }
      field start = gas.position
      field v at gas = (random(1), random(2)) - (0.5, 0.5)
      evolve until step == 70 by 0.05 {
        move(gas, dt * v)
        every 20 steps { remove(gas, mod(gas.id, 7) == step / 20) }
      }`,
      { backend, read: ["gas.id", "gas.x", "start.x", "v.x"] },
    );
    const survivors = Array.from({ length: 144 }, (_, id) => id).filter((id) => ![1, 2, 3].includes(id % 7));
    expect([...fields["gas.id"].values]).toEqual(survivors);
    expect(new Set(fields["v.x"].values).size).toBe(survivors.length);
    for (const [k, x] of fields["gas.x"].values.entries()) {
      const miss = x - (fields["start.x"].values[k] + 3.5 * fields["v.x"].values[k]);
      expect(Math.abs(miss - Math.round(miss))).toBeLessThan(1e-5);
    }
  });

  test.each(["f32", "f64"])(
    "copies in %s have their originals' places and values, and new ids",
    async (precision) => {
      const { series, fields } = await runModel(
        `grid { x: 0 .. 10, y: 0 .. 4, cells: (10, 4) }
      particles p { jitter: 1 }
      wide field origin = p.id + 2^-30
      field start = p.position
      remove(p, p.id == 20)
      # None, then a few, which stay at the end, then enough to be sorted in.
      for k in 0 .. 2 {
        duplicate(p, k == 1 and mod(p.id, 20) == 0 or k == 2 and p.id >= 100)
        report count = p.count, fresh = sum(1, p.fresh), newest = max(p.id)
      }
      report moved = max(norm(start - p.position))`,
        { backend, precision, read: ["origin", "p.id"] },
      );
      expect(series).toEqual({
        ...{ count: [159, 166, 233], fresh: [0, 7, 67], newest: [159, 166, 233] },
        moved: [expect.closeTo(0, 5)],
      });
      const once = [0, 40, 60, 80, 100, 120, 140];
      const twice = [...Array.from({ length: 60 }, (_, k) => 100 + k), ...once];
      expect([...fields.origin.values.subarray(159)]).toEqual([...once, ...twice].map((id) => id + 2 ** -30));
      expect(new Set(fields["p.id"].values).size).toBe(233);
    },
  );

  test("a particle that leaves the grid is named", async () => {
    const run = runModel(
      `grid { x: 0 .. 4, cells: 4 }
      particles dust where x < 2 { per_cell: 1 }
      evolve to 9 by 1 { move(dust, dt * up) }`,
      { backend },
    );
    await expect(run).rejects.toThrow(
      /left the grid at `right` at step 3 .*particle 1 of `dust`[^]*outflow: right/,
    );
  });
});

test("jitter keeps each particle in its own share of the cell, and follows the seed", async () => {
  const text = `param seed = 1\ngrid { x: 0 .. 50, cells: 50 }\nparticles p { per_cell: 4, jitter: 0.5, seed: seed }`;
  const strays = async (seed) => {
    const { fields } = await runModel(text, { set: { seed }, read: ["p.x"] });
    return [...fields["p.x"].values].map((x, k) => 4 * x - (k + 0.5));
  };
  const first = await strays(1);
  expect(Math.max(...first.map(Math.abs))).toBeLessThanOrEqual(0.25);
  expect(first.reduce((sum, stray) => sum + stray ** 2, 0) / 200).toBeCloseTo(0.25 / 12, 2);
  expect(await strays(1)).toEqual(first);
  expect(await strays(2)).not.toEqual(first);
});

test("a program reads and writes particle fields in the order of their ids", async () => {
  const model = await startModel(
    `grid { x: 0 .. 4 [km] periodic, cells: 4 }
    particles p { per_cell: 1 }
    field speed: scalar [m/s] at p
    evolve to 40 [s] by 1 [s] { move(p, dt * speed * up) }`,
  );
  await model.write("speed", [75, 25, -25, -75]);
  await model.run();
  expect([...(await model.read("speed")).values]).toEqual([75, 25, -25, -75]);
  expect([...(await model.read("p.x")).values].map(Math.round)).toEqual([3500, 2500, 1500, 500]);
  await expect(model.write("p.x", [0, 0, 0, 0])).rejects.toThrow("cannot be written");
  await expect(model.write("speed", [0])).rejects.toThrow("has 4 points");
  model.dispose();
});

test.each([
  ["where x > 2", /`p` has no particles[^]*model\.geo:2/],
  ["{ per_cell: 1.5 }", /`per_cell` is 1\.5/],
  ["{ jitter: 2 }", /`jitter` is 2/],
  ["{ per_cell: 1e11 }", /4e11 places for particles/],
])("particles %s are refused", async (rest, message) => {
  await expect(runModel(`grid { x: 0 .. 1, cells: 4 }\nparticles p ${rest}`)).rejects.toThrow(message);
});

test.each([
  ["duplicate(T, true)", "particles"],
  ["duplicate(p, 1)", "condition"],
  ["duplicate(p, T > 0)", "`T` is on the grid"],
  ["on level 1 { duplicate(p, true) }", "cannot stand inside `on level`"],
])("%s is refused", (statement, message) => {
  const { program, messages } = compileText(
    `grid { x: 0 .. 1, cells: 4 }\nfield T\nparticles p\n${statement}`,
  );
  expect([program, messages.split("\n")[0]]).toEqual([undefined, expect.stringContaining(message)]);
});

test("a set may start empty, and be filled by what it gathers", async () => {
  const { reports } = await runModel(
    `use basis
    grid { x: 0 .. 4, cells: 4 }
    particles p where false
    let cell = basis.nearest(p)
    report before = p.count
    for pass in 1 .. 3 { insert(p, x < pass and gather(scatter(fn(w) = w, cell, centres), cell) == 0) }
    report after = p.count`,
  );
  expect(reports).toEqual({ before: 0, after: 6 });
});

test("`old` and the explicit schemes work at particles, beside fields of the grid", async () => {
  const { reports } = await runModel(
    `use time
    grid { x: 0 .. 4, cells: 4 }
    field T = 1
    particles p where x < 1 { per_cell: 1 }
    field c at p = 1
    field stride at p
    evolve to 1 by 1 / 16 {
      solve c with time.rk4 { ddt(c) = -2 * c }
      move(p, dt * up)
      T += 1
      stride = x - old(x) + max(T - old(T))
    }
    report c = max(c), stride = max(stride)`,
  );
  expect(reports.c).toBeCloseTo(Math.exp(-2), 5);
  expect(reports.stride).toBe(1 + 1 / 16);
});

test.each([3, 97])(
  "one particle in %i is left, and they are read in the order of their ids",
  async (stride) => {
    const { fields } = await runModel(
      `grid { x: 0 .. 1, cells: 500 }
    particles p
    field twice at p = 2 * p.id
    move(p, stack([1 - 2 * x]))
    remove(p, mod(p.id, ${stride}) != 1)
    insert(p, x < 0.001)`,
      { read: ["p.id", "twice"] },
    );
    const ids = [...Array(1001).keys()].filter((id) => id % stride === 1 || id === 1000);
    expect([...fields["p.id"].values]).toEqual(ids);
    expect([...fields.twice.values]).toEqual(ids.map((id) => 2 * id));
  },
);
