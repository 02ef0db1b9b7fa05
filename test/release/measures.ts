// The numbers by which two runs are compared, and how far they may differ.
import { basename, join } from "node:path";
import { readGridFrame, readPvd, readVtp, readVtu, type VtiArray } from "../support/vtk.js";
import type { RunCase } from "./release.js";

/** By name: a value, and the size that its error is relative to. */
export type Measures = Record<string, { value: number; scale: number }>;

/** By name: the release's value, its scale, and the most that its other precision and back ends differed from it. */
export type Expectations = Record<string, [value: number, scale: number, spread: number]>;

/** Some hundreds of roundings in f32, all the same way. */
const ROUNDING = 3e-5;
/** The spread comes from only a few runs. */
const SPREADS = 10;

/** Each of two solves may miss by its tolerance. */
export const allowance = (
  [, scale, spread]: Expectations[string],
  { tol = 0 }: Pick<RunCase, "tol">,
): number => (ROUNDING + 2 * tol) * scale + SPREADS * spread;

/** The steps, the reports, and some sums over each array in the last frame of each series. */
export function measure(json: string, folder: string): Measures {
  const { steps, reports, files } = JSON.parse(json) as { steps: number; reports: object; files: string[] };
  const measures: Measures = {};
  for (const [name, value] of Object.entries({ "(steps)": steps, ...reports }))
    measures[name] = { value, scale: Math.abs(value) };
  for (const series of files.filter((path) => path.endsWith(".pvd"))) {
    const frames = readPvd(join(folder, series));
    const prefix = basename(series, ".pvd");
    measures[`${prefix} frames`] = { value: frames.length, scale: 0 };
    for (const [name, array] of Object.entries(arraysIn(frames.at(-1)!.path)))
      Object.assign(measures, sumsOver(array, `${prefix}/${name}`));
  }
  return measures;
}

function arraysIn(path: string): Record<string, Pick<VtiArray, "components" | "values">> {
  // A frame of several ranks is compared with that of one process in `test/mpi`.
  if (/\.pvt.$/.test(path)) return {};
  if (!/\.vt[pu]$/.test(path)) return readGridFrame(path).arrays;
  const { arrays, points } = path.endsWith(".vtp") ? readVtp(path) : readVtu(path);
  return { ...arrays, "(points)": { components: 3, values: points } };
}

/** The weights of `moment` change smoothly along the array, and differ between components. So it sees where values lie. */
function sumsOver({ values, components }: Pick<VtiArray, "components" | "values">, name: string): Measures {
  const mean = (term: (value: number, at: number) => number): number =>
    [...values].reduce((sum, value, at) => sum + term(value, at), 0) / values.length;
  const scale = Math.sqrt(mean((value) => value ** 2));
  const weight = (at: number): number => Math.cos((5 * at) / values.length + (at % components));
  return {
    [`${name} rms`]: { value: scale, scale },
    [`${name} mean`]: { value: mean((value) => value), scale },
    [`${name} moment`]: { value: mean((value, at) => value * weight(at)), scale },
  };
}

/** The first run gives the values, and the others their spread. */
export function expectationsFrom([reference, ...others]: Measures[]): Expectations {
  const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));
  return Object.fromEntries(
    Object.entries(reference).map(([name, { value, scale }]) => {
      const spread = Math.max(...others.map((other) => Math.abs(other[name].value - value)));
      return [name, [rounded(value, 9), rounded(scale, 3), rounded(spread, 2)]];
    }),
  );
}
