// The adaptive staggered grid, and finite elements with hanging nodes.
import { solcxErrors, SOLCX_MODEL } from "../../test/support/quadtree-errors.js";
import { atLeast, atMost, relative, type Case, type Row, type Tolerance } from "../case.js";
import { geoc, type RunOptions } from "../geoc.js";

const GERYA = "Gerya, May and Duretz (2013)";
const LENG = "Leng and Zhong (2011)";

async function orders(label: string, smooth: boolean, least: number): Promise<Row[]> {
  const [coarse, fine] = [await solcxErrors({ n: 40, smooth }), await solcxErrors({ n: 80, smooth })];
  const command = `geoc run ${SOLCX_MODEL} --set n=80 --set smooth=${smooth}`;
  const order = (name: "velocity" | "pressure"): Row => ({
    ...{ quantity: `${label}: order of the ${name}'s L1 error from 40²`, source: GERYA, command },
    ...{
      reference: least,
      tolerance: atLeast,
      result: Number(Math.log2(coarse[name] / fine[name]).toFixed(2)),
    },
  });
  if (!smooth) return [order("velocity"), order("pressure")];
  const even = await solcxErrors({ n: 40, smooth, discs: false });
  return [
    order("velocity"),
    order("pressure"),
    {
      ...{
        quantity: `${label}: worst pressure error at 40², over that with no change of level`,
        source: GERYA,
      },
      ...{ reference: 3, tolerance: atMost, result: coarse.worstPressure / even.worstPressure },
      command: command.replace("n=80", "n=40"),
    },
  ];
}

async function rows(
  label: string,
  model: string,
  set: RunOptions["set"],
  references: Record<string, number>,
  tolerance: Tolerance,
  source = LENG,
): Promise<Row[]> {
  const { reports, command } = await geoc(model, { set });
  return Object.entries(references).map(([name, reference]) => ({
    ...{ quantity: `${label}: \`${name}\``, result: reports[name] },
    ...{ reference, source, tolerance, command },
  }));
}

const load = (
  label: string,
  set: RunOptions["set"],
  speed: number,
  stress: number,
  part: number,
): Promise<Row[]> =>
  rows(label, "verify/models/quadtree_load.geo", set, { speed, surface_stress: stress }, relative(part));

const convection = (
  label: string,
  set: RunOptions["set"],
  nusselt: number,
  v_rms: number,
  part: number,
): Case => ({
  name: `quadtree-${label.toLowerCase()}`,
  run: () => rows(label, "examples/adaptive_convection.geo", set, { nusselt, v_rms }, relative(part)),
});

async function rayleighTaylor(): Promise<Row[]> {
  const references = { v_peak: 0.00309, t_peak: 209 };
  const model = "verify/models/quadtree_rayleigh_taylor.geo";
  const [speed, time] = await rows(
    "Rayleigh-Taylor",
    model,
    {},
    references,
    relative(0.02),
    "van Keken et al. (1997)",
  );
  return [speed, { ...time, tolerance: relative(0.04) }];
}

const LID = { n: 16, lid: 1000 };
const STIFF = { n: 32, refinements: 2, contrast: 1000 };

export default [
  { name: "quadtree-solkz", run: () => orders("SolKz", true, 1.8) },
  { name: "quadtree-solcx", run: () => orders("SolCx", false, 0.9) },
  {
    name: "quadtree-load",
    run: async () => [
      ...(await load("SC1", {}, 0.04569, 0.4863, 0.005)),
      ...(await load("SC2", { gamma: 0.5 }, 0.06173, 0.6096, 0.005)),
      ...(await load("SV1", LID, 9.714e-5, 0.5799, 0.02)),
      ...(await load("SV2", { ...LID, gamma: 0.5 }, 1.201e-4, 0.6753, 0.02)),
    ],
  },
  convection("TC1", { refinements: 1 }, 4.8844, 42.86, 0.005),
  convection("TC2", STIFF, 10.066, 480.4, 0.02),
  convection("TC3", { ...STIFF, dissipation: 0.5, relaxation: 0.25 }, 5.424, 238.6, 0.02),
  {
    name: "quadtree-vortex",
    run: () =>
      rows(
        "Vortex",
        "verify/models/quadtree_vortex.geo",
        {},
        { area: Math.PI * 0.15 ** 2 },
        relative(0.015),
        "The disc's area",
      ),
  },
  { name: "quadtree-rayleigh-taylor", run: rayleighTaylor },
] satisfies Case[];
