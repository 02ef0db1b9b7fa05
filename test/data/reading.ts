// Asks `diskReader` for a file, with columns declared much as in a model: "depth [km]", 'rho = "Density"', "k = 4".
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { diskReader } from "../../src/runtime/data/disk-reader.js";
import { GeocError } from "../../src/runtime/error.js";

const YEAR = 31_557_600;
/** The factor, the exponents of kg, m, s and K, and the offset. */
const UNITS = {
  "": [1, [0, 0, 0, 0]],
  m: [1, [0, 1, 0, 0]],
  km: [1e3, [0, 1, 0, 0]],
  s: [1, [0, 0, 1, 0]],
  kyr: [1e3 * YEAR, [0, 0, 1, 0]],
  Myr: [1e6 * YEAR, [0, 0, 1, 0]],
  K: [1, [0, 0, 0, 1]],
  degC: [1, [0, 0, 0, 1], 273.15],
  "K/km": [1e-3, [0, -1, 0, 1]],
  deg: [Math.PI / 180, [0, 0, 0, 0]],
  "km/s": [1e3, [0, 1, -1, 0]],
  "g/cm^3": [1e3, [1, -3, 0, 0]],
  Pa: [1, [1, -1, -2, 0]],
  hPa: [100, [1, -1, -2, 0]],
  bar: [1e5, [1, -1, -2, 0]],
  percent: [0.01, [0, 0, 0, 0]],
  "W/m^2": [1, [1, 0, -3, 0]],
  "m/s": [1, [0, 1, -1, 0]],
  "cm/yr": [0.01 / YEAR, [0, 1, -1, 0]],
  "kg/m^3": [1, [1, -3, 0, 0]],
  MPa: [1e6, [1, -1, -2, 0]],
  "Pa s": [1, [1, -1, -1, 0]],
  "W/(m K)": [1, [1, 1, -3, -1]],
  "mW/m^2": [1e-3, [1, 0, -3, 0]],
};

function column(declaration) {
  const [, name, label = "", source] = /^(\S+)(?: \[(.*?)\])?(?: = (.*))?$/.exec(declaration);
  const [factor, dimensions, offset = 0] = UNITS[label];
  return { name, source: source && JSON.parse(source), unit: { label, factor, offset, dimensions } };
}

/** `declared` is such as "x, y -> T [K]". */
export function request(path, declared, options = {}) {
  const [coordinates, values] = declared
    .split("->")
    .map((list) => list.split(",").filter((each) => each.trim()))
    .map((list) => list.map((each) => column(each.trim())));
  return { path, coordinates, values, options, site: "  the declaration" };
}

const plain = (value) =>
  ArrayBuffer.isView(value) ? [...value] : Array.isArray(value) ? value.map(plain) : value;
const withPlainArrays = (result) =>
  Object.fromEntries(Object.entries(result).map(([key, value]) => [key, plain(value)]));

export const lattice = async (...asked) => withPlainArrays(await diskReader.lattice(request(...asked)));
export const rows = async (...asked) => withPlainArrays(await diskReader.rows(request(...asked)));

/** The message of a reading that must be refused. */
export async function refusal(reading) {
  const error = await reading.then(
    (result) => result,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(GeocError);
  expect(error.kind).toBe("model");
  expect(error.message).toContain("the declaration");
  return error.message;
}

/** The warnings of a reading, as one text. */
export const warningsOf = async (reading) => ((await reading).warnings ?? []).join("\n");

export const near = (values) =>
  Array.isArray(values) ? values.map(near) : Number.isNaN(values) ? NaN : expect.closeTo(values, 6);

/** Call it once in a test file. It gives a function that saves a file, and that knows its folder. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), "geoc-data-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const saved = (content, name = "data.csv") => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return Object.assign(saved, { folder });
}
