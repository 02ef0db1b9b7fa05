import { expect, test } from "vitest";
import { workspaces } from "../support/cli.js";
import { readVtu } from "../support/vtk.js";

const workspaceWith = workspaces();

test("a mapped model saves each value at its true position", async () => {
  const workspace = workspaceWith({
    "hill.geo": `use fe
grid { x: 0 .. 2 [m], y: 0 .. 1 [m], cells: (3, 2), mapped: fn(p) = (p.x, p.y * (1 + sin(pi * p.x / 2 [m]))) }
field T: scalar [K] in fe.Q2 = 1 [K/m] * (x + 10 * y)
save T`,
  });
  expect((await workspace.run("hill.geo", "--out", "out")).code).toBe(0);
  const { points, cells, arrays } = readVtu(workspace.path("out", "hill_0000.vtu"));
  expect(cells.map((cell) => cell.points.length)).toEqual([9, 9, 9, 9, 9, 9]);
  const heights = [...arrays.T.values].map((value, at) => {
    expect(value).toBeCloseTo(points[3 * at] + 10 * points[3 * at + 1], 4);
    return points[3 * at + 1];
  });
  // The summit is a node in the middle of a cell's edge.
  expect(Math.max(...heights)).toBeCloseTo(2, 5);
});

test("a shell saves each patch's own cells at their true positions, with Cartesian components", async () => {
  const workspace = workspaceWith({
    "shell.geo": `use coordinates, fe
grid { r: 1 .. 2, cells: (12, 4, 1), curved: coordinates.yin_yang }
field V: vector in fe.Q1 = r * up
save V`,
  });
  expect((await workspace.run("shell.geo", "--out", "out")).code).toBe(0);
  const { points, cells, arrays } = readVtu(workspace.path("out", "shell_0000.vtu"));
  expect(cells).toHaveLength(2 * 12 * 4);
  [...arrays.V.values].forEach((value, at) => expect(value).toBeCloseTo(points[at], 5));
  expect(Math.max(...points.filter((_, at) => at % 3 === 2))).toBeCloseTo(2, 5);
});
