import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

const reportsOn = async (system, axes, rest) =>
  (
    await runModel(`use coordinates\ngrid { ${axes}, curved: coordinates.${system} }\n${rest}`, {
      precision: "f64",
    })
  ).reports;
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 9)]));

test("on an axisymmetric grid `z` is axial, in a model and in its reports", async () => {
  const reports = await reportsOn(
    "axisymmetric",
    "r: 1 .. 2, z: 0 .. 1, cells: 4",
    `let G = grad((2 * r, 5 * z + 3 * r))
    field S: symmetric
    S.rz = 7
    S.zz = 8
    S[2, 2] = 9
    report axial = mean(G.zz), shear = mean(G.zr), none = mean(G.rz), hoop = mean(G[2, 2]), S = mean(S)`,
  );
  expect(reports).toMatchObject(near({ axial: 5, shear: 3, none: 0, hoop: 2 }));
  expect(reports).toMatchObject(near({ "S.rr": 0, "S.rz": 7, "S.zz": 8, "S[2][2]": 9 }));
});

test.each([
  ["cylindrical", "r: 1 .. 2, phi: 0 .. 1, z: 0 .. 1, cells: 2", { rz: 3, phiphi: 5, zr: 7, xz: 3 }],
  ["spherical", "lon: 0 .. 1, lat: 0 .. 1, r: 1 .. 2, cells: 2", { lonr: 3, latlon: 4, rr: 9 }],
  ["yin_yang", "r: 1 .. 2, cells: (12, 4, 2)", { rr: 9 }],
])("%s: a tensor takes the names of the axes", async (system, axes, parts) => {
  const listed = Object.keys(parts).map((name) => `${name} = S.${name}`);
  const text = `let S = ((1, 2, 3), (4, 5, 6), (7, 8, 9))\nreport radial = (1, 2, 3).r, ${listed.join(", ")}`;
  expect(await reportsOn(system, axes, text)).toEqual({ ...parts, radial: system === "cylindrical" ? 1 : 3 });
});

test.each([
  ["cylindrical", "r: 1 .. 2, phi: 0 .. 1, z: -1 .. 1", "(0, 1, 0)", "(-z, 0, r) / norm((r, z))"],
  ["axisymmetric", "r: 1 .. 2, z: -1 .. 1", undefined, "(-z, r) / norm((r, z))"],
  ["polar", "phi: 0 .. 6, r: 1 .. 2", "(1, 0)", undefined],
  ["spherical", "lon: 0 .. 6, lat: -1 .. 1, r: 1 .. 2", "(1, 0, 0)", "(0, 1, 0)"],
  ["spherical_annulus", "lon: 0 .. 6, r: 1 .. 2", "(1, 0)", undefined],
  ["spherical_axisymmetric", "lat: -1 .. 1, r: 1 .. 2", undefined, "(1, 0)"],
])("%s: east and north are right, or refused", async (system, axes, east, north) => {
  for (const [name, exact] of Object.entries({ east, north })) {
    const text = `report off = max(norm(coordinates.${name}() - ${exact ?? 0}))`;
    const run = reportsOn(system, `${axes}, cells: 4`, text);
    if (exact) expect((await run).off).toBeLessThan(1e-12);
    else await expect(run).rejects.toThrow(`${name} does not lie in the plane`);
  }
});

test("on a shell, the components by the compass converge up to the poles, and Cartesian ones have a mean", async () => {
  const run = (n) =>
    reportsOn(
      "yin_yang",
      `r: 1 .. 2, cells: (${3 * n}, ${n}, 2)`,
      `field V: vector at faces = coordinates.rotation((1, 0, 0))
      field W: vector at faces = coordinates.from_cartesian((0, 0, 1))
      report east = max(abs(coordinates.eastward(V) + r * sin(lat) * cos(lon)))
      report north = max(abs(coordinates.northward(V) - r * sin(lon)))
      report drift = [mean(part) for part in coordinates.to_cartesian(W)]`,
    );
  const [coarse, fine] = [await run(8), await run(16)];
  for (const name of ["east", "north"])
    expect(Math.log2(coarse[name] / fine[name]), name).toBeGreaterThan(1.8);
  expect([0, 1, 2].map((k) => fine[`drift[${k}]`])).toEqual([0, 0, 1].map((part) => expect.closeTo(part, 2)));
});
