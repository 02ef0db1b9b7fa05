import { describe, expect, test } from "vitest";
import { workspaces } from "../support/cli.js";
import { BACKENDS, compileText, runModel, startModel } from "../support/model.js";

const workspace = workspaces();

describe.each([...BACKENDS.map((backend) => [backend, "f32"]), ["gpu", "f64"]])(
  "on %s in %s",
  (backend, precision) => {
    test("the grid and its particles follow the walls, and nothing is carried over from an earlier box", async () => {
      const { series, fields } = await runModel(
        `grid { x: 0 .. 4 [km], y: 1 [km] .. 3 [km], cells: (8, 4) }
      particles p
      field T = x * 1 [K/km]
      field wave
      field start = p.position.x
      evolve to 3 [s] by 1 [s] {
        resize(grid.min - (max(T) * 1 [km/K] / 3.75, 0), (grid.max.x, grid.max.y + 2 [km]))
        wave = exp(x / 4 [km])
        report area = integral(1) in [km^2], held = integral(1, p) in [km^2], least = spacing in [km]
        report slope = (sample(T, (3 [km], 2 [km])) - sample(T, (2 [km], 2 [km]))) / 1 [km] in [K/km]
        report lowest = min(wave), first = min(x, p) in [km], carried = min(start) in [km]
        on level 1 { report coarse = integral(1) in [km^2] }
      }`,
        { backend, precision, read: ["T", "p.x"] },
      );
      for (const [step, width] of [5, 6, 7].entries()) {
        const area = width * (4 + 2 * step);
        const expected = {
          ...{ area, held: area, coarse: area, least: width / 8, slope: 4 / width, carried: 0.125 },
          ...{ lowest: Math.exp((4 - width + width / 16) / 4), first: 4 - width + width / 32 },
        };
        for (const [name, value] of Object.entries(expected))
          expect.soft(series[name][step], name).toBeCloseTo(value, 4);
      }
      expect(fields.T.values[0]).toBe(0.25);
      expect(fields.T.spacing[0]).toBeCloseTo(875, 3);
      expect(fields["p.x"].values[0]).toBeCloseTo(-3000 + 7000 / 32, 2);
    });
  },
);

test("a solve on a stretched axis sees the new widths on every level", async () => {
  const { series } = await runModel(
    `grid { x: 0 .. 1 stretched fn(s) = s + s^2, cells: 32 }
    field u
    boundary u { all: u = 0 }
    for length in 1 .. 3 {
      resize(0, length)
      solve u { div(grad(u)) = -8 }
      report peak = max(u) / length^2
      on level 2 { report whole = sum(grid.spacing.x) / length }
    }`,
  );
  expect(series.peak).toHaveLength(3);
  for (const peak of series.peak) expect(peak).toBeCloseTo(1, 2);
  for (const whole of series.whole) expect(whole).toBeCloseTo(1, 5);
});

test("axes that were declared alike come apart", async () => {
  const { reports } = await runModel(
    `grid { x: 0 .. 1, y: 0 .. 1, cells: 4 }
    field u = x + y
    resize(0, (2, 4))
    report slope = max(grad(mirrored(u)).y)`,
  );
  expect(reports.slope).toBe(0.25);
});

test("data is looked up again, and the time to stop at is taken once", async () => {
  const here = workspace({ "ramp.csv": "x,h\n0,0\n100,200\n" });
  const { series } = await runModel(
    `data ramp(x) from "ramp.csv" { h }
    grid { x: 0 .. 2, cells: 2 }
    field h
    evolve to grid.max.x by 1 {
      resize(0, 2 * grid.max)
      h = ramp(x).h
      report highest = max(h)
    }`,
    { path: here.path("model.geo") },
  );
  expect(series.highest).toEqual([6, 12]);
});

test("each saved frame has the box of its own time", async () => {
  const frames = [];
  const keep = ({ axes: [{ min, max }], spacing }) => void frames.push([min, max, spacing]);
  const model = await startModel(
    `grid { x: 0 .. 2 [km], cells: 2 }
    particles p
    field T
    field q at p
    for k in 1 .. 2 { save T; save q; resize(-1 [km], 3 [km]) }`,
    { observer: { save: keep, saveParticles: keep } },
  );
  await model.run();
  model.dispose();
  expect(frames).toEqual([
    [0, 2000, undefined],
    [0, 2000, 500],
    [-1000, 3000, undefined],
    [-1000, 3000, 1000],
  ]);
});

test("a box that closes up stops the run", async () => {
  const run = runModel(`grid { x: 0 .. 2 [km], cells: 4 }
    evolve to 5 [s] by 1 [s] { resize(0, grid.max - 1 [km] * up) }`);
  await expect(run).rejects.toThrow(/the x axis would run from 0 km to 0 km at step 2[^]*model\.geo:2/);
});

test.each([
  ["", "resize(0, position)", "this corner differs from point to point"],
  ["", "resize(0, 2 [m])", "a vector of 2"],
  ["", "resize(0, (1 [s], 1 [s]))", "a corner of the box"],
  ["", "on level 1 { resize(0, grid.max) }", "`resize` cannot stand inside `on level`"],
  ["", "fn f() = resize(0, grid.max)\nlet a = f()", "`resize` cannot run inside"],
  [", mapped: fn(p) = 2 * p", "resize(0, grid.max)", "a mapped grid cannot be resized"],
])("misuse is refused: %s %s", (entry, statement, message) => {
  const { messages } = compileText(`grid { x: 0 .. 1 [m], y: 0 .. 1 [m], cells: 4${entry} }\n${statement}`);
  expect(messages).toContain(message);
});
