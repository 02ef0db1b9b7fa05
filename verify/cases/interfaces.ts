// Sharp interfaces, by volume of fluid, level set and particle level set.
import { absolute, atLeast, atMost, relative, rowsOf, type Case, type Row } from "../case.js";
import { geoc } from "../geoc.js";

const METHODS = ["vof", "levelset"];

async function rayleighTaylor(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const method of METHODS) {
    const row = rowsOf(await geoc("examples/rayleigh_taylor.geo", { set: { method } }), method);
    rows.push(
      row("v_start", 1.85295e-4, relative(0.01), "Thieulot, Fieldstone 25"),
      row("v_peak", 0.00309, relative(0.02), "van Keken et al. (1997)"),
      row("t_peak", 209, relative(0.04), "van Keken et al. (1997)"),
      row("volume_error", 0, absolute(method === "vof" ? 1e-5 : 0.01), "Conservation"),
    );
  }
  const set = { method: "levelset", contrast: 100, t_end: 55 };
  const weak = rowsOf(await geoc("examples/rayleigh_taylor.geo", { set }), "levelset, a weak layer");
  const source = "Samuel and Evonuk (2010), 240²";
  return [
    ...rows,
    weak("v_peak", 0.01445, relative(0.06), source),
    weak("t_peak", 50.65, relative(0.06), source),
  ];
}

async function particleLevelSet(): Promise<Row[]> {
  const rows: Row[] = [];
  const paper = "Samuel and Evonuk (2010), 60²";
  for (const [contrast, t_end, speed, time, slack, source] of [
    [1, 250, 0.00309, 209, [0.02, 0.04], "van Keken et al. (1997)"],
    [10, 250, 0.009375, 71.98, [0.06, 0.06], paper],
  ] as const) {
    const set = { method: "particles", n: 60, contrast, t_end };
    const row = rowsOf(await geoc("examples/rayleigh_taylor.geo", { set }), `contrast ${contrast}`);
    rows.push(
      row("v_peak", speed, relative(slack[0]), source),
      row("t_peak", time, relative(slack[1]), source),
      row("worst_volume_error", 0.01, atMost, paper),
    );
  }
  const model = "verify/models/deformed_sphere.geo";
  const plain = await geoc(model, { set: { method: "levelset" } });
  const sheet = rowsOf(await geoc(model), "3D, to a sheet and back");
  const resolved = rowsOf(await geoc(model, { set: { period: 1 } }), "3D, resolved throughout");
  return [
    ...rows,
    resolved("worst_volume_error", 0.01, atMost, "Conservation"),
    sheet("volume_error", 0, absolute(0.01), "Conservation"),
    sheet("shape_error", plain.reports.shape_error / 10, atMost, "A tenth of the plain level set's"),
  ];
}

async function vortex(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const scheme of METHODS) {
    const coarse = await geoc("verify/models/vortex.geo", { set: { scheme, n: 64 } });
    const fine = await geoc("verify/models/vortex.geo", { set: { scheme, n: 128 } });
    rows.push({
      quantity: `${scheme}: order from 64² to 128² cells`,
      reference: 1.8,
      source: "Second order, less 10%",
      result: Math.log2(coarse.reports.disc_error / fine.reports.disc_error),
      tolerance: atLeast,
      command: fine.command,
    });
  }
  return rows;
}

async function surfaceTension(): Promise<Row[]> {
  const disc = rowsOf(await geoc("verify/models/drop.geo"), "2D drop");
  const sphere = rowsOf(await geoc("verify/models/drop.geo", { set: { dimensions: 3, n: 32 } }), "3D drop");
  const ripple = rowsOf(await geoc("verify/models/ripple.geo"), "ripple");
  return [
    disc("jump", 70, relative(0.01), "σ / R"),
    sphere("jump", 140, relative(0.01), "2σ / R"),
    ripple("rate", Math.PI / 2, relative(0.02), "σk / 4η"),
  ];
}

export default [
  { name: "rayleigh-taylor", run: rayleighTaylor },
  { name: "particle-level-set", run: particleLevelSet },
  { name: "vortex", run: vortex },
  { name: "surface-tension", run: surfaceTension },
] satisfies Case[];
