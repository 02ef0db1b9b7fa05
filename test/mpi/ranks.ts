// Runs the built `geoc` under Open MPI, on this machine alone, and compares what it leaves with one process.
import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { ON_THIS_MACHINE } from "../../bench/mpirun.js";
import type { CheckpointHead } from "../../src/cli/run/checkpoints.js";
import { sumsOf } from "../../src/runtime/backends/gpu/storage/packing.js";
import { openCheckpoint } from "../../src/runtime/checkpoint/file.js";
import { isLasting } from "../../src/runtime/checkpoint/names.js";
import { boxFrom } from "../../src/runtime/partition/boxes.js";
import { GEOC, workspaces, type Workspace } from "../support/cli.js";

// Without MPI, the tests fail here.
execFileSync("mpirun", ["--version"]);

export const OPTIONS = [
  ...ON_THIS_MACHINE,
  "--oversubscribe",
  "--timeout",
  "280",
  "--mca",
  "mpi_yield_when_idle",
  "1",
];

export function rankSpaces(): (files?: Record<string, string>) => Workspace {
  const make = workspaces();
  return (files) => {
    const space = make(files);
    space.env.OMP_NUM_THREADS = "1";
    return space;
  };
}

/** A number of ranks, or their number along each axis, as in "2x2". */
export type Ranks = number | string;

const countOf = (ranks: Ranks): number =>
  `${ranks}`.split("x").reduce((count, along) => count * Number(along), 1);

export function mpirun(space: Workspace, ranks: Ranks, ...words: string[]) {
  const split = typeof ranks === "string" ? ["--split", ranks] : [];
  return space.start(
    "mpirun",
    ...OPTIONS,
    "-n",
    `${countOf(ranks)}`,
    process.execPath,
    GEOC,
    "run",
    ...words,
    ...split,
  );
}

/** Into the folder `on-RANKS`, on `native` unless the words say otherwise. It must succeed. */
export async function runOn(space: Workspace, ranks: Ranks, model: string, ...words: string[]) {
  const all = [model, "--json", "--backend", "native", "--out", `on-${ranks}`, ...words];
  const ended = await (ranks === 1 ? space.geoc("run", ...all) : mpirun(space, ranks, ...all).ended);
  expect(ended.code, ended.stderr).toBe(0);
  return { ...ended, ...JSON.parse(ended.stdout) };
}

/** Every array of a checkpoint by name, with particles in the order of their ids, and the removed ones left out. */
export function stateIn(path: string): Record<string, number[]> {
  const { head, arrays, close } = openCheckpoint<CheckpointHead>(path);
  const state = Object.fromEntries(
    arrays.map(({ head: { name, level, shape, type }, read }) => {
      const values = read(boxFrom(shape));
      return [level ? `${name}@${level}` : name, [...(type === "f32 pairs" ? sumsOf(values) : values)]];
    }),
  );
  close();
  for (const { name, count } of head.run.particles.sets) {
    const [labels, alive] = [state[`${name}.id`], state[`${name}.alive`]];
    const order = [...labels.keys()].filter((at) => alive?.[at] !== 0).sort((a, b) => labels[a] - labels[b]);
    for (const { head: each } of arrays)
      if (each.shape.length === 1 && each.shape[0] === count)
        state[each.name] = order.map((at) => state[each.name][at]);
  }
  return state;
}

/** The largest difference, as a part of the largest value. */
export function misfit(actual: number[], expected: number[]): number {
  expect(actual.length).toBe(expected.length);
  const largest = (values: number[]): number =>
    values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const difference = largest(actual.map((value, at) => value - expected[at]));
  return difference && difference / largest(expected);
}

/** Runs `model.geo` in one process and then on each split, and expects the same bits in all that the runs end with. */
export async function expectSameBits(space: Workspace, splits: Ranks[], ...words: string[]) {
  const one = await runOn(space, 1, "model.geo", ...words);
  const expected = stateIn(space.path("on-1/model.checkpoint"));
  expect(Object.values(expected).some((values) => new Set(values).size > 3)).toBe(true);
  const runs = [];
  for (const ranks of splits) {
    const run = await runOn(space, ranks, "model.geo", ...words);
    const actual = stateIn(space.path(`on-${ranks}/model.checkpoint`));
    expect(Object.keys(actual)).toEqual(Object.keys(expected));
    // The compiler's own work fields hold anything where they are not used.
    for (const name of Object.keys(expected).filter(isLasting))
      expect(misfit(actual[name], expected[name]), `${name} on ${ranks}`).toBe(0);
    expect(run.steps).toBe(one.steps);
    // A sum is taken in double precision, but in another order.
    for (const name in one.reports)
      expect(misfit([run.reports[name]], [one.reports[name]]), name).toBeLessThan(1e-13);
    runs.push(run);
  }
  return runs;
}
