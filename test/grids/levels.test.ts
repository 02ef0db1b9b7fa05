import { expect, test } from "vitest";
import { withCells } from "../../src/runtime/mesh/grid.js";
import { coarserGrids } from "../../src/runtime/mesh/levels.js";
import { BACKENDS, compileText, runModel } from "../support/model.js";

test.each([
  [[1, 1], [13, 13], "7,7 4,4 2,2"],
  [[1, 1], [4, 32], "4,16 4,8 4,4 2,2"],
  [[8, 1], [16, 2], "8,1 4,1 2,1"],
  [[1.4, 1], [4, 4], "2,2"],
  [[1.42, 1], [4, 4], "4,2 2,1"],
  [[1], [2], ""],
])("a box of %j with %j cells coarsens to %s", (lengths, cells, expected) => {
  const axes = lengths.map((max, axis) => withCells({ min: 0, max, cells: 0, leastCells: 1 }, cells[axis]));
  const grids = coarserGrids(axes, []).map((grid) => grid.map((axis) => axis.cells).join());
  expect(grids.join(" ")).toBe(expected);
});

test.each(BACKENDS)("levels have their own values, stencils and sums, on %s", async (backend) => {
  const { series, reports } = await runModel(
    `grid { x: 0 .. 2 [m], y: 0 .. 1 [m] periodic, cells: (37, 18) }
    wide field line = 3 * x
    field wave = sin(2 * pi * y / 1 [m])
    boundary line { all: line = 3 * x }
    for k in 1 .. grid.levels - 2 {
      on level k {
        line = sample(line, position, level: -1)
        wave = sin(2 * pi * y / 1 [m])
        wave = shift(wave, 1, 1)
        report cells = sum(1), slope = mean(grad(line).x), left = grid.levels
        report moved = max(abs(wave - sin(2 * pi * (y + grid.spacing.y) / 1 [m])))
      }
    }
    report back = max(abs(sample(line, position, level: 1) - 3 * x))
    report untouched = max(abs(wave - sin(2 * pi * y / 1 [m])))`,
    { backend },
  );
  expect(series.cells).toEqual([19 * 9, 10 * 5, 5 * 3, 3 * 2]);
  expect(series.left).toEqual([5, 4, 3, 2]);
  for (const slope of series.slope) expect(slope).toBeCloseTo(3, 5);
  for (const error of [...series.moved, reports.back, reports.untouched]) expect(error).toBeLessThan(1e-5);
});

test("threads share the fine levels, and wait for the one that does the coarse ones", async () => {
  const { reports } = await runModel(
    `grid { x: 0 .. 1, y: 0 .. 1, cells: 401 }
    field u = x + y
    boundary u { all: u = x + y }
    for pass in 1 .. 20 {
      for k in 1 .. grid.levels - 1 { on level k { u = sample(u, position, level: -1) } }
      for k in 2 .. grid.levels { on level grid.levels - k { u = sample(u, position, level: 1) } }
    }
    report error = max(abs(u - x - y))`,
    { backend: "native" },
  );
  expect(reports.error).toBeLessThan(1e-5);
});

test("all levels share one kernel", () => {
  const { program } = compileText(`grid { x: 0 .. 1, cells: 64 }
    field u
    proc raise() { u += x }
    for k in 0 .. 3 { on level k { raise() } }
    on level 4 { raise() }`);
  expect(program.kernels).toHaveLength(1);
});

test.each([
  ["on level 9 { u = 1 }", /there is no level 9[^]*which is 2 here/],
  ["on level 0.5 { u = 1 }", /there is no level 0.5/],
  ["u = sample(u, position, level: -1)", /no finer grid[^]*sample/],
  ["on level 2 { u = sample(u, position, level: 1) }", /no coarser grid/],
  ["u = sample(u, position, level: 2)", /cannot reach 2 levels away/],
  ["on level 1 { save u }", /`save` cannot stand inside `on level`/],
  ["on level x { u = 1 }", /differs from point to point/],
  ["on level 1 { u = 1 / u }", /`u` is not finite, at x = 0.125 \(point 0\) of level 1/],
  ["u = colour(3)", /cannot have 3 colours/],
])("%s is refused", async (line, message) => {
  await expect(runModel(`grid { x: 0 .. 1, cells: 8 }\nfield u\n${line}`)).rejects.toThrow(message);
});

test("no neighbours share a colour", async () => {
  const { fields } = await runModel(
    `grid { x: 0 .. 1, y: 0 .. 1, cells: (3, 2) }\nfield two = colour(2)\nfield four = colour(4)`,
    { read: ["two", "four"] },
  );
  expect([...fields.two.values]).toEqual([0, 1, 0, 1, 0, 1]);
  expect([...fields.four.values]).toEqual([0, 1, 0, 2, 3, 2]);
});
