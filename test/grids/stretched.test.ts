import { expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

const GRID = `param n = 8
  grid {
    x: 0 .. 1 periodic stretched fn(s) = s + 0.1 * sin(2 * pi * s),
    y: 1 .. 2 stretched fn(s) = exp(2 * s),
    cells: n,
  }`;

test("an equation with Robin and Neumann sides converges at second order", async () => {
  const model = `${GRID}
    let exact = sin(2 * pi * x + 1) * exp(y) + y^2
    let slope = sin(2 * pi * x + 1) * exp(y) + 2 * y
    field u
    boundary u { bottom: grad(u).y = slope; top: u + grad(u).y = exact + slope }
    solve u { div(grad(u)) = (1 - 4 * pi^2) * sin(2 * pi * x + 1) * exp(y) + 2 }
    report error = max(abs(u - exact)), total = abs(integral(u) - 7 / 3)`;
  const [coarse, fine] = [
    await runModel(model, { set: { n: 24 } }),
    await runModel(model, { set: { n: 48 } }),
  ];
  for (const name of ["error", "total"])
    expect(Math.log2(coarse.reports[name] / fine.reports[name]), name).toBeCloseTo(2, 0.7);
});

test.each(BACKENDS)("widths, coordinates and samples agree on every level, on %s", async (backend) => {
  const { reports, fields } = await runModel(
    `${GRID}
    field line = y
    field noise = random(1)
    report least = spacing, slope = max(abs(grad(x + y) - (1, 1)).x), area = integral(y, top), layer = mean(mean(x, layers))
    report same = max(abs(sample(noise, position + (3, 0)) - noise)), node = node_at(1, 4)
    on level 1 { report coarse = mean(y), widest = max(grid.spacing.y) }`,
    { backend, read: ["line"] },
  );
  const node = (s) => 1 + Math.expm1(2 * s) / Math.expm1(2);
  const expected = {
    ...{ least: node(1 / 8) - 1, slope: 0, area: 2, layer: 0.5, same: 0 },
    ...{ node: node(0.5), coarse: 1.5, widest: 2 - node(0.75) },
  };
  for (const [name, value] of Object.entries(expected)) expect(reports[name], name).toBeCloseTo(value, 4);
  expect(fields.line.positions[1][7]).toBeCloseTo((node(7 / 8) + 2) / 2, 12);
  expect(fields.line.values[63]).toBeCloseTo((node(7 / 8) + 2) / 2, 6);
});

test.each([
  ["fn(s) = sin(4 * s)", "", /stretched x axis has cells with no width/],
  ["fn(s) = 1", "", /no width/],
  ["2", "", /expected a function/],
  ["fn(s) = s * t", "", /known before the run/],
])("stretching by %s is refused %s", async (shape, rest, message) => {
  await expect(runModel(`grid { x: 0 .. 1 stretched ${shape}, cells: 8 }\n${rest}`)).rejects.toThrow(message);
});
