// Tables in the formats of other programs. The numbers are made up.
import { describe, expect, test } from "vitest";
import { lattice, near, refusal, rows, scratchFiles, warningsOf } from "./reading.js";

const saved = scratchFiles();

describe("TauP", () => {
  const ND =
    "crust\n0 6 3 2.500 900 400\n30 6 3 2.500 900 400\nmantle # Moho\n30 8 4 3.250 800 100\n90 9 5 3.500 800 100\n";
  const TVEL = "Test model P wave\n2 1\n0 6 3 2.500\n30 6 3 2.500\n30 8 4 3.250\n90 9 5 3.500\n";

  test.each([
    ["model.nd", ND],
    ["model.txt", ND],
    ["model.nd", ND.replace("mantle", "upper mantle")],
    ["model.nd", ND.replace(/^[a-z].*\n/gm, "")],
    ["model.tvel", TVEL],
  ])("%s has its columns by name, in any order", async (name, text) => {
    const result = await lattice(saved(text, name), "depth [km] -> density [g/cm^3], vs [km/s]");
    expect(result.axes).toEqual([[0, 30e3, 30e3, 90e3]]);
    expect(result.values).toEqual([
      [2500, 2500, 3250, 3500],
      [3000, 3000, 4000, 5000],
    ]);
    expect(result.warnings).toBeUndefined();
  });

  test("other names go by order, and other units get a warning", async () => {
    const path = saved(TVEL, "model.tvel");
    expect((await lattice(path, "d [km] -> a [km/s], b [km/s], c [g/cm^3]")).values[0]).toEqual([
      6e3, 6e3, 8e3, 9e3,
    ]);
    expect(await warningsOf(lattice(path, "depth [km] -> rho [kg/m^3]"))).toMatch(
      /TauP.*column 4 is in `g\/cm\^3`/,
    );
    expect(await warningsOf(lattice(path, "depth [km] -> rho [g/cm^3], a, b"))).toContain(
      "`rho` is read from column 2",
    );
    expect(await refusal(lattice(path, "depth [km] -> T"))).toMatch(/no column `T`.*`vp \(km\/s\)`/s);
  });

  test("in any table, a word may name a jump, but not part two profiles", async () => {
    const read = (text) => lattice(saved(text), "z -> T");
    expect((await read("0 1\n5 2\nConrad\n5 3\n9 4\n")).values).toEqual([[1, 2, 3, 4]]);
    expect(await refusal(read("0 1\n5 2\nNorth\n1 3\n9 4\n"))).toContain(":3: this row has 1 cell");
  });
});

describe("GMT's segments", () => {
  test.each([
    "> first ridge\n0 1\n2 3\n>\n4 5\n",
    "# x y\n> 1333\n0 1\n2 3\n> -Z5 -W1p\n4 5\n>\n",
    ">A\n0\t1\n2\t3\n> 7\t8\n4\t5\n",
    "> 24 PLATE: 2, ID: 3; x\n0,1\n2,3\n>2\n4,5\n",
  ])("%j", async (text) => {
    expect(await rows(saved(text), "x -> y")).toMatchObject({
      coordinates: [[0, 2, 4]],
      values: [[1, 3, 5]],
    });
  });

  test("a label or a bound starts none", async () => {
    const text = "size,x,y\n> 2 mm,0,1\nsand,2,3\nsilt,4,5\n>63um,6,7\n";
    expect((await rows(saved(text), "x -> y")).values).toEqual([[1, 3, 5, 7]]);
    expect(await refusal(rows(saved("0 1\n2 3\n>100 5\n"), "x -> y"))).toContain("holds `>100`");
  });

  test("two over one range are no profile", async () => {
    expect(await refusal(lattice(saved(">\n0 1\n9 2\n>\n1 7\n8 9\n"), "x -> y"))).toContain(
      ":5: a second profile",
    );
  });
});

describe("Perple_X", () => {
  const top = (count) => `|6.6.6\nrock.tab\n 2\nP(bar)\n 1.0\n 10.0\n ${count}\nT(K)\n 1000.0\n 500.0\n 2\n`;
  const ROWS = [1, 2, 3, 4, 5, 6].map((row) => `${3000 + row}.0 0.${row}E+01\n`);
  const TABLE = ` 2\nrho,kg/m3 vs,km/s\n${ROWS.join("")}`;
  const SHEET = ` 4\nP(bar) T(K) rho,kg/m3 vs,km/s\n${ROWS.map((row, i) => `${1 + 10 * (i % 3)} ${i < 3 ? 1000 : 1500} ${row}`).join("")}`;

  test.each([TABLE, SHEET])("the first axis is the fastest, %#", async (table) => {
    expect(await lattice(saved(top(3) + table), "T [K], P [bar] -> vs [km/s]")).toMatchObject({
      axes: [
        [1000, 1500],
        [1e5, 11e5, 21e5],
      ],
      values: [near([1, 4, 2, 5, 3, 6].map((speed) => 1000 * speed))],
    });
  });

  test.each([
    [top(3) + TABLE, "P [MPa], T [K] -> rho [kg/m^3]", /axis `P\(bar\)` is in `bar`/],
    [top(3) + TABLE, "P [bar], X -> rho [kg/m^3]", /no column `X`.*`T\(K\)`/s],
    [top(4) + TABLE, "P [bar], T [K] -> rho [kg/m^3]", /:7: .*promises 8 rows, but has 6.*cut short/s],
    [top(1e15) + TABLE, "P [bar], T [K] -> rho [kg/m^3]", /:7: .*the limit is 100 million/],
    [
      top(3).slice(0, 30),
      "P [bar], T [K] -> rho [kg/m^3]",
      /:6: .*the step of an axis here, but this one has nothing/,
    ],
  ])("refusal %#", async (text, declared, message) => {
    expect(await refusal(lattice(saved(text), declared))).toMatch(message);
  });
});

describe("MINEOS", () => {
  const ROWS =
    "0. 9000. 7000. 3000. 900. 80. 7100. 3100. 0.9\n1000. 8000. 6000. 2000. 900. 70. 6100. 2100. 1.0\n";
  const read = (top, declared) =>
    lattice(saved(`A small moon, 2020\n${top}\n${ROWS}`), `radius [m] -> ${declared}`);

  test("a deck has its columns by name", async () => {
    expect(await read("1 1.0 1\n2 0 0", "vsh [m/s], density [kg/m^3], Qmu, eta")).toMatchObject({
      axes: [[0, 1000]],
      values: [
        [3100, 2100],
        [9000, 8000],
        [80, 70],
        [0.9, 1],
      ],
    });
  });

  test("an isotropic one has one speed of each kind", async () => {
    expect((await read("0 -1. 1\n2 0 0", "vsh [m/s], vp [m/s]")).values).toEqual([
      [3000, 2000],
      [7000, 6000],
    ]);
  });

  test.each([
    ["1 1.0 1\n3 0 0", /:3: .*promises 3 rows, but has 2/],
    ["1 1.0 1\n99999999999 0 0", /:3: .*the limit/],
    ["1 1.0 0\n13 33 66 6371.\n33 0. 1221.5", /:2: .*polynomials/],
  ])("refuses %j", async (top, message) => {
    expect(await refusal(read(top, "rho [kg/m^3]"))).toMatch(message);
  });
});
