// Particles come from files, and go to observers and programs, at their true places.
import { expect, test } from "vitest";
import type { ParticleFrame } from "../../src/runtime/frames/observer.js";
import { workspaces } from "../support/cli.js";
import { compileText, runModel, startModel } from "../support/model.js";

const space = workspaces();

const SHELL = "r: 1 .. 2 stretched fn(s) = s + s^2, cells: (12, 4, 3), curved: coordinates.yin_yang";
const TURN = Array.from({ length: 12 }, (_, k) => [0.524 * k, 1 + k / 11]);
const RING = TURN.map(([angle, r]) => [r * Math.cos(angle), r * Math.sin(angle)]);
const GLOBE = TURN.map(([lon, r], k) => [lon, 0.3 * Math.PI * (k % 3) - (Math.PI / 2) * (k % 2), r]).map(
  ([lon, lat, r]) => [lon, Math.min(lat, Math.PI / 2), r],
);
const cartesian = ([lon, lat, r]: number[]): number[] => [
  r * Math.cos(lat) * Math.cos(lon),
  r * Math.cos(lat) * Math.sin(lon),
  r * Math.sin(lat),
];

function withRows(names: string, rows: number[][]): { path: string } {
  const folder = space({
    "rows.csv": [names.replaceAll(" ", ""), ...rows.map(String)].join("\n"),
    "relief.csv": "x,height\n-2,0.5\n0,1\n2,0\n",
  });
  return { path: folder.path("model.geo") };
}
const listed = (grid: string, names: string, rest = ""): string => `use coordinates
  data relief(x) from "relief.csv" { height }
  grid { ${grid} }
  data rows(${names}) from "rows.csv"
  particles p from rows ${rest}`;

test.each([
  ["x: -2 .. 2 stretched fn(s) = s^2, y: -2 .. 2 stretched fn(s) = exp(s), cells: 7", "x, y", RING, RING],
  [
    "x: 0 .. 2 * pi periodic, y: 1 .. 2, cells: (9, 2), mapped: fn(p) = p.y * (cos(p.x), sin(p.x))",
    "x, y",
    RING,
    RING,
  ],
  [
    "x: -2 .. 2, y: -2 .. 2, cells: 4, mapped: fn(p) = (p.x, p.y + (p.y + 2) * relief(p.x).height)",
    "x, y",
    RING,
    RING,
  ],
  ["phi: 0 .. 2 * pi periodic, r: 1 .. 2, cells: (9, 2), curved: coordinates.polar", "x, y", RING, RING],
  [
    "phi: -pi .. pi periodic, r: 1 .. 2, cells: (9, 2), curved: coordinates.polar",
    "r, phi",
    TURN.map((row) => row.toReversed()),
    RING,
  ],
  [SHELL, "x, y, z", GLOBE.map(cartesian), GLOBE.map(cartesian)],
  [SHELL, "lon, lat, r", GLOBE, GLOBE.map(cartesian)],
])("rows keep their places on %s, given by %s", async (grid, names, rows, points) => {
  const axes = ["x", "y", "z"].slice(0, points[0].length);
  const frames: ParticleFrame[] = [];
  const model = await startModel(
    `${listed(grid, names)}\n${axes.map((axis) => `field own_${axis} at p = ${axis}`).join("\n")}\nsave p`,
    { ...withRows(names, rows), observer: { saveParticles: (frame) => void frames.push(frame) } },
  );
  await model.run();
  for (const [axis, name] of axes.entries()) {
    const exact = points.map((point) => expect.closeTo(point[axis], 5));
    for (const field of [`p.${name}`, `own_${name}`])
      expect([...(await model.read(field)).values], field).toEqual(exact);
    expect([...frames[0].positions[axis]]).toEqual(exact);
    expect(frames[0].axes[axis].min).toBeCloseTo(-2, 1);
  }
  model.dispose();
});

test.each([
  "x: 0 .. 2 * pi periodic, y: 1.25 .. 2, cells: (9, 2), mapped: fn(p) = p.y * (cos(p.x), sin(p.x))",
  "phi: 0 .. 2 * pi periodic, r: 1.25 .. 2, cells: (9, 2), curved: coordinates.polar",
])("rows in the hole of %s are refused, unless they are left out", async (grid) => {
  const options = withRows("x, y", RING);
  await expect(runModel(listed(grid, "x, y"), options)).rejects.toThrow(/rows.csv:2: .* is outside the grid/);
  const { reports } = await runModel(
    listed(grid, "x, y", "where norm((x, y)) > 1.25\nreport n = p.count"),
    options,
  );
  expect(reports.n).toBe(9);
});

test("rows cannot mix two kinds of coordinates", () => {
  expect(compileText(listed(SHELL, "lon, lat, depth")).messages).toContain(
    "only some of the grid's coordinates",
  );
});

test("particles move through a map that follows data", async () => {
  const grid =
    "x: -2 .. 2, y: -2 .. 2, cells: 4, mapped: fn(p) = (p.x, p.y + (p.y + 2) * relief(p.x).height)";
  const { fields } = await runModel(`${listed(grid, "x, y")}\nmove(p, -0.7 * position)`, {
    ...withRows("x, y", RING),
    read: ["p.x", "p.y"],
  });
  for (const [axis, name] of ["p.x", "p.y"].entries())
    expect([...fields[name].values]).toEqual(RING.map((point) => expect.closeTo(0.3 * point[axis], 5)));
});
