import { expect, test } from "vitest";
import { snapshotMistakes } from "../errors/snapshot.js";
import { runModel } from "../support/model.js";

const curved = (axes, system, rest = "") =>
  `use coordinates\ngrid { ${axes}, curved: coordinates.${system} }\n${rest}\n`;
const ring = (rest) => curved("phi: 0 .. 1, r: 1 .. 2, cells: 8", "polar", rest);
const slice = (rest) => curved("r: 1 .. 2, z: 0 .. 1, cells: 8", "axisymmetric", rest);
const own = (entries, axes = "a: 0 .. 1, b: 0.5 .. 1.5") =>
  `grid { ${axes}, cells: 8, curved: { ${entries} } }`;
const POLAR = "position: fn(a, b) = b * (cos(a), sin(a))";
const shell = (rest) => curved("r: 1 .. 2, cells: (24, 8, 4)", "yin_yang", rest);

snapshotMistakes("curved", {
  "a pole": curved("lon: 0 .. 1, lat: 0 .. 90 [deg], r: 1 .. 2, cells: 8", "spherical"),
  "past a pole": curved("lat: -100 [deg] .. 0, r: 1 .. 2, cells: 8", "spherical_axisymmetric"),
  "the centre": curved("r: 0 .. 6371 [km], cells: (24, 8, 8)", "yin_yang"),
  "the axis": curved("r: -1 .. 1, z: 0 .. 1, cells: 8", "axisymmetric", "field T = r"),
  "a singular system of one's own": `let bent = { scales: fn(a, b) = [b, 1], position: fn(a, b) = b * (cos(a), sin(a)) }
grid { a: 0 .. 1, b: -1 .. 1, cells: 8, curved: bent }`,
  "no system": "grid { x: 0 .. 1, cells: 8, curved: 3 }",
  "a system with no position": "grid { a: 0 .. 1, cells: 8, curved: { scales: fn(a) = [1] } }",
  "Cartesian axes": curved("x: 0 .. 1, y: 1 .. 2, cells: 8", "polar"),
  "a missing axis": curved("lon: 0 .. 1, r: 1 .. 2, cells: 8", "spherical"),
  "an axis that the system fixes": curved("lon: 0 .. 1, r: 1 .. 2, cells: 8", "yin_yang"),
  "an angle in kilometres": curved("phi: 0 .. 1 [km], r: 1 [km] .. 2 [km], cells: 8", "polar"),
  "degrees with no unit": curved("lon: 0 .. 360 periodic, r: 1 .. 2, cells: 8", "spherical_annulus"),
  "axes out of order": curved("r: 1 .. 2, phi: 0 .. 1, cells: (8, 32)", "polar"),
  "a reversed axis": curved("phi: 0 .. 1, r: 2 .. 1, cells: 8", "polar"),
  "a periodic radius": curved("phi: 0 .. 1, r: 1 .. 2 periodic, cells: 8", "polar"),
  position: ring("field T = norm(position)"),
  resizing: ring("resize(grid.min, 2 * grid.max)"),
  "a basis at a point": ring("use basis\nfield T\nreport probe = gather(T, basis.linear(basis.at((1, 1))))"),
  "a level set": ring("use levelset\nreport most = max(levelset.curvature(r - 1.5))"),
  "a side between patches": shell("field T\nboundary T { left: T = 0 }"),
  "a stencil wider than the halo": shell("field T = x\nfield far = shift(T, 0, 3)"),
  "one component between patches": shell(
    "field V: vector at faces\nfield u = V.x\nreport most = max(grad(u).y)",
  ),
  "a sampled vector": shell("field V: vector at faces\nreport probe = sample(V, (1.5, 0, 0))"),
  "layers across patches": shell("field T = mean(x, layers(1))"),
  "a lateral component between patches": shell("field V: vector at faces\nreport most = max(V.lon)"),
  "a lateral stress between patches": shell("field S: symmetric\nreport most = max(S.latr)"),
  "the mean of a vector between patches": shell("field V: vector at faces\nreport drift = mean(V)"),
  "the layers of a tensor between patches": shell("field S: symmetric\nlet profile = integral(S, layers)"),
  "two meanings of z": slice("field S: symmetric\nreport shear = mean(S.xz)"),
  "mixed names of axes": ring("field S: symmetric\nreport shear = mean(S.xr)"),
  "east out of the plane": slice("field V = coordinates.east()"),
  "north out of the plane": ring("field V = coordinates.north()"),
  "a rotation about a vector in 2D": ring("field V = coordinates.rotation((0, 0, 1))"),
  "z in 2D": ring("field T = z"),
  "more than a turn": curved("lon: 0 .. 10, lat: -1 .. 1, r: 1 .. 2, cells: 8", "spherical"),
  "more than a turn, in coordinates of one's own": own(
    `scales: fn(a, b) = [b, 1], ${POLAR}`,
    "a: -200 [deg] .. 200 [deg], b: 1 .. 2",
  ),
  "scales that are right only in the middle": own(`scales: fn(a, b) = [1, 1], ${POLAR}`),
  "skewed coordinates": own("scales: fn(a, b) = [1, sqrt(2)], position: fn(a, b) = (a + b, b)"),
  "a wrong inverse": own(
    `scales: fn(a, b) = [b, 1], ${POLAR}, locate: fn(p, near) = [atan2(p.x, p.y), norm(p)]`,
  ),
  "an unknown entry": own(`scales: fn(a, b) = [b, 1], ${POLAR}, halos: 3`),
  "a halo with no patches": own(`scales: fn(a, b) = [b, 1], ${POLAR}, halo: 3`),
  "a system that uses its grid": own(
    "scales: fn(a) = [1, a, a], position: fn(a) = a * along(0)",
    "a: 1 .. 2",
  ),
  "angles with no system": "grid { lon: 0 .. 1, r: 1 .. 2, cells: 8 }",
});

test.each([
  ["(8, 8, 8)", /too few cells along lon: 8[^]*at least 12 × 4, and twice as many[^]*\(24, 8, …\)/],
  ["(24, 16, 8)", /twice as many along lon as along lat/],
  ["(12, 3, 8)", /too few cells along lat: 3/],
])("a shell of %s cells is refused", async (cells, message) => {
  await expect(runModel(curved(`r: 1 .. 2, cells: ${cells}`, "yin_yang"))).rejects.toThrow(message);
});
