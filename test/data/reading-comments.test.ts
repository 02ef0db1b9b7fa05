// Headers, titles and comments: which of them names the columns, and what they say of units.
import { describe, expect, test } from "vitest";
import { refusal, rows, scratchFiles, warningsOf } from "./reading.js";

const saved = scratchFiles();
/** One row, whose numbers are those of its columns. */
const read = (top, declared, row = "1 2 3") => rows(saved(`${top}\n${row}\n`), declared);
const numbersOf = ({ coordinates, values }) => [...coordinates, ...values].flat();

describe("the columns that are read, with no warning", () => {
  test.each([
    ["depth,vp,vs,density", "depth -> density, vp, vs", "1,2,3,4", [1, 4, 2, 3]],
    ["depth,vp,vs,density", "depth -> density", "1,2,3,4", [1, 4]],
    ["depth,vp,vs,density", "depth -> vp, vs, rho", "1,2,3,4", [1, 2, 3, 4]],
    ["depth vp vs density", "depth -> density", "1 2 3 4", [1, 4]],
    ["# Depth Vp Vs Density", "depth -> vs", "1 2 3 4", [1, 3]],
    ["depth vs density", "depth -> density, vs", "1 2 3", [1, 3, 2]],
    ["from,to,grade", "to -> grade", "1,2,3", [2, 3]],
    ["COLUMNS radius rho vpv", "radius -> vpv", "1 2 3", [1, 3]],
    ["depth vs T", "depth -> T, k", "1 2 3", [1, 2, 3]],
    ["# A cold geotherm", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# Mantle density estimates", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# Columns: depth (m), S speed (km/s)\nid depth v", "depth [m] -> v [m/s]", "1 2 3", [2, 3]],
    ["# z in km\nz depth", "depth [m] -> ", "1 2", [2]],
    ["# made by hand", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# Simple depth profile", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# Simple depth profile", "depth -> T = 2, rho = 3", "1 2 3", [1, 2, 3]],
    ["# Geotherm over depth", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# z temperature density", "depth -> T, rho", "1 2 3", [1, 2, 3]],
    ["# Columns: x y LAB depth (m)", 'y -> h [m] = "LAB depth"', "1 2 3", [2, 3]],
    ["# Heat flow (W/m2) Moho depth (m)", "moho_depth [m] -> heat_flow [W/m^2]", "1 2", [2, 1]],
    ["# Column 1: T (K)\n# Column 2: depth (m)", "depth [m] -> T [K]", "1 2", [2, 1]],
    ["# Column 1: temperature\n# Column 2: z", "depth -> T", "1 2", [2, 1]],
    ["# 1: step\n# 2: Time (s)\n# 3: speed", "t [s] -> speed", "1 2 3", [2, 3]],
    ["# (1) rho, (2) k, (3) z", "z -> rho", "1 2 3", [3, 1]],
    ["# m K", "depth [m] -> T [K]", "1 2", [1, 2]],
    ["# Units: m, K", "depth [m] -> T [K]", "1 2", [1, 2]],
    ["# down to a depth of 10 km, at depth 5 km", "depth [m] -> T [K]", "1 2", [1, 2]],
    ["# depth in km in the paper\n# here, depth in m and so on", "depth [m] -> T [K]", "1 2", [1, 2]],
    ["# depth in km in the paper\ndepth (m),T", "depth [m] -> T [K]", "1,2", [1, 2]],
    ["# Height (m) along the line (s)", "x [s] -> h [m]", "1 2", [1, 2]],
    ["x,mag (mb)", "x -> mag", "1,2", [1, 2]],
  ])("%j as %s", async (top, declared, row, columns) => {
    const result = await read(top, declared, row);
    expect(numbersOf(result)).toEqual(columns);
    expect(result.warnings).toBeUndefined();
  });
});

test.each([
  ["depth,vp,vs,density", "depth -> rho, vp, vs", "1,2,3,4", /no column `rho`/],
  [
    "depth,vp,vs\nkm,km/s,km/s",
    "depth [km] -> vp [m/s], vs [km/s]",
    "1,2,3",
    /:2: column `vp` is in `km\/s`/,
  ],
  ["Vp vs depth", "depth -> vp, vs", "1 2 3", /another order/],
  ["# T vs depth", "depth -> T", "1 2 3", /3 columns and no header/],
  ["# temperature at depth", "depth -> temperature", "1 2 3", /3 columns and no header/],
  ["# T (K) vs depth (m)", "depth [m] -> T [K]", "1 2", /another order/],
  ["# depth density temperature", "depth -> T, rho", "1 2 3", /no column `T`/],
  ["# depth k", "depth -> T", "1 2", /no column `T`/],
  ["x,q (milliwatts per square metre)", "x -> q [W/m^2]", "1,2", /is in `milliwatts per square metre`/],
  ["x,P (kilobars)", "x -> P [MPa]", "1,2", /is in `kilobars`/],
])("%j is refused as %s", async (top, declared, row, message) => {
  expect(await refusal(read(top, declared, row))).toMatch(message);
});

describe("a comment that contradicts the model gets a warning, and changes no number", () => {
  test.each([
    "# Columns: distance LAB depth (m)",
    "# Columns: x [km], depth [m]\nx depth",
    "# Distance along profile (km) Depth to Moho (m)",
    "# Column 1: distance\n# Column 2: base of the lid, in m",
    "# Units: km, m\nx depth",
    "# km m",
    "# All depths are given in metres.",
    "# The depth (m) of the lid, from Smith (2020)",
    "Lid of the craton; depth: m\nx depth",
  ])("%j", async (top) => {
    const result = await read(top, "x [km] = 1 -> depth [km] = 2", "1 2");
    expect(numbersOf(result)).toEqual([1000, 2000]);
    expect(result.warnings).toEqual([
      expect.stringMatching(
        /data.csv:\d: this line says that column 2 is in `m\w*`, but `depth` is declared in `km`/,
      ),
    ]);
  });

  test.each([
    ["# All values are in m.", "x [km] -> T [K]", "1 2", /column 1 is in `m`/],
    ["# temperature in Celsius", "z -> T [K]", "1 2", /is in `Celsius`/],
    ["# Column 1: rock temperature\n# Column 2: true depth", "depth -> T", "1 2", /column 2 `true depth`/],
    ["# porosity depth", "depth -> phi", "1 2", /column 2 `depth`, but `depth` is read from column 1/],
    ["# Temperature depth profile", "depth -> temperature", "1 2 3", /may be a title/],
    ["depth,vp,vs", "depth -> b, a", "1,2,3", /`b`, `a` have no headings, and are read from `vp`, `vs`/],
    ["x,melt (%)", "x -> melt", "1,2", /is in `%`.*`\[percent\]`/s],
  ])("%j as %s", async (top, declared, row, message) => {
    expect(await warningsOf(read(top, declared, row))).toMatch(message);
  });
});

describe.each(["\t", " "])("`2.700` between %j", (gap) => {
  const table = (text, options = {}) => rows(saved(text.replaceAll(" ", gap)), "z = 1 -> rho = 2", options);

  test("is a decimal, with a warning if nothing settles it", async () => {
    const result = await table("0 950\n10 2.700\n");
    expect(result.values).toEqual([[950, 2.7]]);
    expect(result.warnings.join()).toMatch(/:2: `2.700` is read as 2.7, but may mean 2700/);
  });

  test.each([
    ["0 2.700\n10 3.3\n", {}, 2.7],
    ["0.000 2.700\n", {}, 2.7],
    ["0 2.700 0.5\n", {}, 2.7],
    ["0 2.700 1.0e3\n", {}, 2.7],
    ["0 2.700\n", { decimal: "." }, 2.7],
    ["0 2.700\n", { decimal: "," }, 2700],
    ["0 2.700\n1 1.000.000\n", {}, 2700],
  ])("is settled in %j %j", async (text, options, value) => {
    const result = await table(text, options);
    expect(result.values[0][0]).toBe(value);
    expect(result.warnings).toBeUndefined();
  });
});
