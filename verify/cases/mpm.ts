// The material point method, on the problems of Wyser et al. (2020, 2021).
import { absolute, atLeast, atMost, relative, rowsOf, type Case, type Row } from "../case.js";
import { geoc, type RunOptions } from "../geoc.js";

const W20 = "Wyser et al. (2020)";
const W21 = "Wyser et al. (2021)";
const SAVED = "Runs saved with fMPMM-solver";
const ROUTINES = "The routines of ep2-3De, run at this size";

const example = (name: string, set: RunOptions["set"] = {}) => geoc(`examples/${name}.geo`, { set });

/** Makes the rows of one run. A result is the report of that name unless it is given. */
async function column(): Promise<Row[]> {
  const weight = (80 * 9.81 * 10) / 1e4;
  const height = (10 * (1 - Math.exp(-weight))) / weight;
  const rows: Row[] = [];
  for (const [label, set] of Object.entries<RunOptions["set"]>({
    cpGIMP: {},
    CPDI2q: { domain: "cpdi2q" },
    "Implicit cpGIMP": { implicit: true },
    "Implicit CPDI2q": { implicit: true, domain: "cpdi2q" },
  })) {
    const row = rowsOf(await example("column", set), label);
    rows.push(row("error", 5e-3, atMost, "The weight above"), row("height", height, absolute(0.01), "Exact"));
  }
  const [coarse, fine] = [await example("column", { n: 10 }), await example("column", { n: 40 })];
  const order = Math.log2(coarse.reports.error / fine.reports.error) / 2;
  const sudden = await example("column", { smooth: false });
  return [
    ...rows,
    rowsOf(fine, "cpGIMP")("order from 10 to 40 cells", 1.4, atLeast, "An independent 1D code", order),
    rowsOf(sudden, "Linear ramp")("error", 5e-3, atMost, "The weight above"),
  ];
}

async function cantilever(): Promise<Row[]> {
  const cpdi = rowsOf(await example("cantilever"), "CPDI");
  const cpgimp = rowsOf(await example("cantilever", { domain: "cpgimp" }), "cpGIMP");
  const rows = [
    cpdi("peak", 3.31, relative(0.02), SAVED),
    cpdi("peak_time", 1.07, relative(0.02), SAVED),
    cpdi("least_step", 5.7e-4, relative(0.02), W20),
    cpgimp("peak", 3.319, relative(0.02), SAVED),
    cpgimp("peak_time", 1.065, relative(0.02), SAVED),
  ];
  for (const [duration, drop] of [
    [0.5, 1.543],
    [1.5, 2.977],
    [2, 2.693],
  ]) {
    const row = rowsOf(await example("cantilever", { duration }), `CPDI at ${duration} s`);
    rows.push(row("drop", drop, absolute(0.1), SAVED));
  }
  return rows;
}

async function discs(): Promise<Row[]> {
  const row = rowsOf(await example("two_discs"), "Discs");
  const energy = 1000 * Math.PI * 0.2 ** 2 * 0.02;
  return [
    row("initial_energy", energy, relative(0.03), "Exact"),
    row("net_momentum", 1e-5, atMost, "Conservation of momentum"),
    row("rebound", 0, atLeast, "The discs part"),
    row("kinetic", energy, atMost, "Conservation of energy"),
  ];
}

async function slope(): Promise<Row[]> {
  const row = rowsOf(await example("slope"), "Slope");
  const early = rowsOf(await example("slope", { duration: 1 }), "Slope at 1 s");
  return [
    row("count", 21840, absolute(0), W20),
    row("least_step", 2.35e-3, absolute(5e-5), W20),
    early("from_toe", 2, atMost, `${W20}: the slip starts at the toe`),
  ];
}

async function collapse(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [label, set, x, y] of [
    ["10 mm", {}, 0.1359, 0.033],
    ["5 mm", { h: "5mm" }, 0.1379, 0.0324],
    ["2.5 mm", { h: "2.5mm" }, 0.132, 0.0336],
    ["3D, 10 mm", { dimensions: 3 }, 0.1359, 0.033],
  ] as const) {
    const row = rowsOf(await example("granular_collapse", set), label);
    const source = label === "2.5 mm" ? "The result saved with ep2-3De" : `${ROUTINES} in 2D`;
    rows.push(
      row("repose", 14, absolute(2), `The experiment, in ${W20}`),
      row("centroid_x", x, relative(0.04), source),
      row("centroid_y", y, relative(0.04), source),
    );
  }
  return rows;
}

async function slump(): Promise<Row[]> {
  const random = rowsOf(await example("slump"), "Random cohesion");
  const uniform = rowsOf(await example("slump", { deviation: 0, width: 3.2 }), "Uniform cohesion");
  return [
    random("first_step", 0.4 / Math.sqrt((1e6 * 0.7) / (1.3 * 0.4) / 2700), relative(1e-5), "Exact"),
    random("sideways", 0.01, atLeast, `${W21}: the slump varies along y`),
    uniform("sideways", 1e-3, atMost, `${W21}: it does not`),
  ];
}

export default Object.entries({ column, cantilever, discs, slope, collapse, slump }).map(
  ([name, run]): Case => ({ name: `mpm-${name}`, run }),
);
