import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { near, refusal, rows, scratchFiles } from "./reading.js";

const saved = scratchFiles();
const columnsOf = async (content, declared, options = {}) => {
  const { coordinates, values } = await rows(saved(content), declared, options);
  return [...coordinates, ...values];
};

describe("one table, however it is saved", () => {
  const CLEAN = "depth,T\n0,273.5\n10,-1500\n";
  const WINDOWS = "Géotherme – 2020\r\ndepth;T\r\n0;273,5\r\n10;–1500\r\n";
  test.each([
    ["commas", CLEAN],
    ["no last line break", CLEAN.trim()],
    ["semicolons and decimal commas", "depth;T\n0;273,5\n10;-1500\n"],
    ["tabs and decimal commas", "depth\tT\n0\t273,5\n10\t-1500\n"],
    ["spaces", "  depth     T\n   0   273.5\n  10 -1500\n"],
    ["spaces and decimal commas", "depth T\n0,0 273,5\n10,0 -1500,0\n"],
    ["tabs that line columns up", "depth\tT\n0\t\t273.5\n10\t-1500\n"],
    ["tabs that line labels up", "depth\tT\tnote\n0\t\t273.5\tunit 1 a\n10\t-1500\tb\n"],
    ["dashes for units", "depth,T\n-,-\n0,273.5\n10,-1500\n"],
    ["tabs and spaces", "depth T\n0\t273.5\n10 -1500\n"],
    ["Markdown", "| depth | T |\n|---|---|\n| 0 | 273.5 |\n| 10 | -1500 |\n"],
    ["quotes", '"depth", "T"\n"0", "273,5"\n"10", "-1500"\n'],
    ["a stated separator", "sep=;\ndepth;T\n0;273.5\n10;-1500\n"],
    ["titles", "Geotherm, site 4\nYear,2020\n,\ndepth,T\n0,273.5\n10,-1500\n"],
    ["a title with a number", "Table 1\ndepth T\n0 273.5\n10 -1500\n"],
    ["a title with a stray quote", '"Deep well\ndepth,T\n0,273.5\n10,-1500\n'],
    ["comments", "% a\n// b\ndepth,T\n! c\n0,273.5 # top\n# 5,1\n10,-1500\n"],
    ["a commented header", "# made by hand\n# T depth\n#\n273.5 0\n-1500 10\n"],
    ["a commented header with other separators", "# columns: T [K], depth [m]\n273.5 0\n-1500 10\n"],
    ["units and a rule", "depth T\n(m) (K)\n----- ---\n0 273.5\n10 -1500\n"],
    ["headings of several words", "Sample no.  Depth (m)  T (K)\n1 0 273.5\n2 10 -1500\n"],
    ["blank rows", "\n\ndepth,T\n\n0,273.5\n,\n  \n10,-1500\n,,\n"],
    ["separators at the ends", "depth;T;\n0;273.5;;\n10;-1500\n"],
    ["no header", "0 273.5\n10 -1500\n"],
    ["a title and no header", "A cold geotherm\n0,273.5\n10,-1500\n"],
    ["capitals and units", "DEPTH_M,t (k)\n0,273.5\n10,-1500\n"],
    ["pandas's index", ",T,depth\n0,273.5,0\n1,-1500,10\n"],
    ["line breaks in cells", '"depth\n(m)",note,T\n0,"a,\nb ""c""",273.5\n10,,-1500\n'],
    ["labels of several words", "depth T layer\n0 273.5 upper crust\n10 -1500 mantle\n"],
    ["a repeated header", "depth,T\n0,273.5\ndepth,T\n10,-1500\n"],
    ["a note below", `${CLEAN}\nSource: our well log\n`],
    ["Fortran", "depth T\n0.0D+00 .2735d3\n1.E1 -0.15D+04\n"],
    ["Unicode minus and no-break spaces", "depth;T\n\u00a00;273,5\n10;−1\u202f500\n"],
    ["points between thousands", "depth;T\n0;273,5\n10;-1.500,0\n"],
    ["commas between thousands", 'depth,T\n0,273.5\n10,"-1,500.00"\n'],
    ["a point only before an exponent", "depth;T\n0.0e0;273,5\n10;-1.5e3\n"],
    ["a fence, wide brackets and a NUL", "```csv\ndepth（m）,T,note\n0,273.5,a\0\n10,-1500,b\n```\n"],
    ["R's row names", '"depth" "T"\n"1" 0 273.5\n"2" 10 -1500\n'],
    ["a byte-order mark", `\uFEFF${CLEAN}`],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["UTF-16", Buffer.from(`\uFEFF${WINDOWS}`, "utf16le")],
    ["UTF-16, big-endian and unmarked", Buffer.from(CLEAN, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(WINDOWS.replaceAll("–", "\x96"), "latin1")],
    ["gzip", gzipSync(CLEAN)],
  ])("%s", async (_, content) => {
    expect(await columnsOf(content, "depth [m] -> T [K]")).toEqual([
      [0, 10],
      [273.5, -1500],
    ]);
  });
});

test("values come in SI, each with its line", async () => {
  const path = saved('# a\nz,Density,"a\nb",T\n\n1,2700,0,10\n2.5,3300,0,20\n');
  expect(await rows(path, 'z [km] -> rho [kg/m^3] = "density", T [degC] = 4')).toEqual({
    file: path,
    coordinates: [[1000, 2500]],
    values: [[2700, 3300], near([283.15, 293.15])],
    lines: [5, 6],
  });
});

test.each([
  ["an exact heading wins", "t,T\n1,2\n", "T -> t", {}, [[2], [1]]],
  ["a subscript is no unit", "x,h_m,H\n1,2,3\n", "x -> h [m]", {}, [[1], [3]]],
  ["spaces and underscores", "x,Heat Flow\n1,2\n", "x -> heat_flow", {}, [[1], [2]]],
  ["numbers and no header", "1 2 3\n", "x = 3 -> y = 1", {}, [[3], [1]]],
  ["an exponent with no letter", "1 1.0+100\n", "x -> y", {}, [[1], [1e100]]],
  ["a point in a comma's table", "1.234,2\n", "x -> y", {}, [[1.234], [2]]],
  ["a stated decimal comma", "1;1,234\n", "x -> y", { decimal: "," }, [[1], [1.234]]],
  ["a stated decimal point", "1;1,234\n", "x -> y", { decimal: "." }, [[1], [1234]]],
  ["a mark that another column shows", "x;y;z\n1;1,234;0,5\n", "x -> y", {}, [[1], [1.234]]],
  ["thousands that another number shows", "1.234;1.000,5\n", "x -> y", {}, [[1234], [1000.5]]],
  ["one column of decimal commas", "x\n1,5\n2,5\n", "x ->", {}, [[1.5, 2.5]]],
  ["a missing 0, which is a position too", "0,0\n", "x -> y", { missing: 0 }, [[0], [NaN]]],
])("%s", async (_, content, declared, options, expected) => {
  expect(await columnsOf(content, declared, options)).toEqual(expected);
});

test("missing values", async () => {
  const content = "T,x\n,1\nNA,2\n#N/A,3\nnan,4\n-9999.0,5\n7,6\n";
  expect(await columnsOf(content, "x -> T", { missing: -9999 })).toEqual([
    [1, 2, 3, 4, 5, 6],
    [NaN, NaN, NaN, NaN, NaN, 7],
  ]);
});

test.each([
  ["x;T\n1;1,234\n", /data.csv:2: `1,234` may mean 1.234 or 1234.*decimal: ","/s],
  ["x;T\n1;2.700\n", /:2: `2.700` may mean 2.7 or 2700/],
  ["x;T\n0,5;2.700\n", /:2: `2.700` may mean/],
  ["x;T\n1;2,5\n2;3.5\n", /:3: `3.5` has a decimal point, but `2,5` on line 2/],
  ["x,T\n1,2\n3,4,5\n6,7\n", /:3: this row has 3 cells, but the header on line 1 has 2/],
  ["x,T\n1,5,2,5\n3,5,4,5\n", /:2: this row has 4 cells.*needs quotes/s],
  ["x,T,note\n1,2,\n1,5,2,\n3,4,\n", /:3: this row has 4 cells/],
  ["x T k\n1 2 3\n4 5\n", /:3: this row has 2 cells/],
  ["1\n2 3\n4 5\n", /:1: this row has 1 cell,/],
  ["x T\n1 *****\n2 3\n", /:2: column `T` holds `\*+`, which Fortran writes/],
  ["x T\n*** ***\n2 3\n", /:2: column `x` holds `\*+`/],
  ["O.5 1\n2 3\n4 5\n", /:1: column 1 holds `O.5`, which is not a number/],
  ["x,T\n1,2\n#DIV/0!,3\n", /:3: column `x` holds `#DIV\/0!`/],
  ["x,T\n1,2\n2,0x10\n", /:3: column `T` holds `0x10`/],
  ["x,T\n1,2\n2,1e999\n", /:3: .*not finite/],
  ["x,T\n1,2\nTotal,2\n", /:3: column `x` holds `Total`/],
  ["x,T\n1,2\nSecond well\n1,3\n", /:3: this row has 1 cell/],
  ["x T\n1 2\nInf Inf\n", /:3: column `x` holds `Inf`, which is not finite/],
  ["# x T\n1 2\n# T x\n3 4\n", /:3: .*headings of line 1 in another order/],
  ["x,T\n1,2\n,3\n", /:3: the coordinate `x` is missing/],
  ["x,T\n1,20\n2,-9999\n", /:3: `T` is -9999.*`missing: -9999`/s],
  ['x,T,note\n1,2,"\n3,4,"\n5,6,a\n', /:2: a quote is not closed/],
  ["x,Temp\n1,2\n", /:1: there is no column `T`.*`x`, `Temp`.*= "Temp"/s],
  ["x,T (top),T (base)\n1,2,3\n", /:1: `T` matches 2 columns/],
  ["1 2 3\n", /:1: the table has 3 columns and no header.*`= 3`/s],
  ["# T as a function of x\n1 2\n", /:1: .*another order/],
  ["100 200\t5\n", /:1: `100 200` may be one number or several/],
  ["x,T\n", /no rows of numbers/],
  ["", /data.csv: the file is empty/],
  [`x,T\n1,${"2".repeat(1e6)}\n`, /:2: the line is longer than the limit/],
  ["PK\x03\x04....xl/workbook.xml", /spreadsheet.*as CSV/s],
  ["II*\0\x08\0\0\0", /GeoTIFF.*gdal_translate/s],
  ["\x01\x02\0\0\0\x07\x09\x03", /binary file/],
  [gzipSync("x,T\n1,2\n").subarray(0, 15), /gzip file is damaged or cut short/],
])("refusal %#", async (content, message) => {
  expect(await refusal(columnsOf(content, "x -> T"))).toMatch(message);
});

test("requests that the file cannot meet", async () => {
  const refused = (...asked) => refusal(rows(saved("x,t\n1,2.5\n"), ...asked));
  expect(await refused("x -> T = 3")).toContain("asks for column 3, but the table has 2");
  expect(await refused("x -> T, t")).toContain("there is no column `T`");
  expect(await refused("x -> t", { frame: 1 })).toContain("no frames");
  expect(await refused("x -> t", { decimal: "," })).toContain(":2: `2.5` has a decimal point");
  expect(await refusal(rows(`${saved.folder}/absent.csv`, "x ->"))).toContain(
    "absent.csv: there is no such file",
  );
  expect(await refusal(rows(saved.folder, "x ->"))).toContain("folder");
});

test("a quoted line is short, and cannot drive the terminal", async () => {
  const message = await refusal(columnsOf(`x,T\n1,2\n3,\x1b[2J${"a".repeat(5000)}\n`, "x -> T"));
  expect(message).not.toContain("\x1b");
  expect(message.length).toBeLessThan(500);
});

describe("a unit in the file", () => {
  const read = (heading, unit) => columnsOf(`x;${heading}\n0;1\n`, `x -> v [${unit}]`);
  test.each([
    ["v (kg m-3)", "kg/m^3", 1],
    ["v [KG/M3]", "kg/m^3", 1],
    ["v_kg_m3", "kg/m^3", 1],
    ["v (W/mK)", "W/(m K)", 1],
    ["v (W m⁻¹ K⁻¹)", "W/(m K)", 1],
    ["v [W/(m·°C)]", "W/(m K)", 1],
    ["v (ms-1)", "m/s", 1],
    ["v (Pa.s)", "Pa s", 1],
    ["v, meters", "m", 1],
    ["v in km", "km", 1000],
    ["v (MW/M2)", "mW/m^2", 0.001],
    ["v (°C)", "degC", 274.15],
    ["v (°C/km)", "K/km", 0.001],
    ["v (Ma)", "Myr", 3.15576e13],
    ["v (model 2)", "K", 1],
    ["v (2020)", "K", 1],
  ])("%s agrees with %s", async (heading, unit, value) => {
    expect((await read(heading, unit))[1]).toEqual([value]);
  });

  test.each([
    ["v (m)", "km", "`m`"],
    ["depth_m", "km", "`m`"],
    ["v (ft)", "m", "`ft`"],
    ["v (deg C)", "K", "`deg C`"],
    ["v [K]", "degC", "`K`"],
    ["v (g/cm³)", "kg/m^3", "`g/cm³`"],
    ["v (GPA)", "MPa", "`GPA`"],
    ["v (km)", "K", "`km`"],
    ["v\n-;mm/a", "cm/yr", "`mm/a`"],
  ])("%s disagrees with %s", async (heading, unit, stated) => {
    const reading = columnsOf(`x;${heading}\n0;1\n`, `x -> v [${unit}] = 2`);
    expect(await refusal(reading)).toContain(`is in ${stated}, but \`v\` is declared in \`${unit}\``);
  });
});
