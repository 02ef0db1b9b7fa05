import { expect, test } from "vitest";
import { workspaces } from "../support/cli.js";
import { runModel } from "../support/model.js";

const space = workspaces();
const ring = (range) =>
  `use coordinates\ngrid { lon: ${range} periodic, r: 1 .. 2, cells: 4, curved: coordinates.spherical_annulus }`;

test.each([
  [ring("0 .. 360 [deg]"), "this is a frame of a curved grid"],
  ["grid { x: 0 .. 1, y: 0 .. 1, cells: 4, refinements: 1 }", "each leaf of a quadtree"],
])("`data` says why it cannot look values up in a frame: %#", async (grid, cause) => {
  const folder = space({
    "first.geo": `${grid}\nfield u = x\nsave u`,
  });
  await folder.geoc("run", "first.geo", "--backend", "js");
  const text = 'data saved(x, y) from "out/first/first.pvd" { u }\nreport u = saved(1, 1).u';
  await expect(runModel(text, { path: folder.path("second.geo") })).rejects.toThrow(cause);
});

test.each([
  ["-180 [deg] .. 180 [deg]", [0, 360], "`mod(lon, 360 [deg])`"],
  ["0 .. 360 [deg]", [-180, 180], "`mod(lon + 180 [deg], 360 [deg]) - 180 [deg]`"],
  ["0 .. 360 [deg]", [0, 90], 'beyond: "nearest"'],
])("longitudes of %s, in a map of %j, are told %s", async (range, ends, advice) => {
  const folder = space({
    "map.csv": `lon,h\n${ends.map((lon) => `${lon},1\n`).join("")}`,
  });
  const text = `${ring(range)}\ndata map(lon [deg]) from "map.csv" { h }\nreport h = mean(map(lon).h)`;
  await expect(runModel(text, { path: folder.path("model.geo") })).rejects.toThrow(advice);
});
