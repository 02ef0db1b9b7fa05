// What AMD's shader compiler makes of the shaders that geoc gives a card, and of the hand-written ones.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Shader } from "../baselines/shaders.js";
import type { Case, Row } from "../measure.js";
import { newFolder } from "../processes.js";
import { watchCalls } from "./calls.js";
import { textOf } from "./hand-written.js";
import { runnerOf, withAdapter } from "./setting.js";

interface Statistics {
  cycles: number;
  spills: number;
  scratch: number;
}

/** The compiler's estimate takes every loop to turn so many times. */
const ASSUMED_TURNS = 8;
const STEPS = 2;

/** For each entry point. */
function statisticsOf(code: string): Statistics[] {
  const path = join(newFolder(), "shader.wgsl");
  writeFileSync(path, code);
  const words = ["bench/tools/shader-stats.cjs", "--json", path];
  return Object.values(
    JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8", stdio: "pipe" })),
  );
}

/** The estimate would count the path near the sides too, which few waves take. */
function interiorOf(code: string): string {
  const start = code.indexOf("}else{", code.indexOf("if (inner)"));
  if (!code.includes("if (inner)")) return code;
  let end = start + "}else{".length;
  for (let depth = 1; depth; end++) depth += Number(code[end] === "{") - Number(code[end] === "}");
  // The test stays, and the path itself leaves the branch, where it would count for three quarters.
  return code.slice(0, start + 1).replace("if (inner){", "if (!inner){heap[0]=0;}{") + code.slice(end);
}

/** For a cell and step, over the dispatches that cover the interior. Threads that find no point to work on count too. */
async function ours(
  model: string,
  n: number,
  cells: number,
  traits: object,
): Promise<Omit<Statistics, "scratch">> {
  const { dispatches } = await withAdapter(true, async () => {
    process.env.GEOC_GPU_TRAITS = JSON.stringify(traits);
    const run = await runnerOf(model);
    return run({ n, steps: 1e9 }, async (loaded) => {
      // The host gives the device more steps at a time as it learns its pace.
      await watchCalls(() => loaded.step(12));
      return watchCalls(() => loaded.step(STEPS));
    });
  });
  const total = { cycles: 0, spills: 0 };
  for (const { code, workgroups } of dispatches.filter(({ code }) => /vec3i\(group\)/.test(code!))) {
    const [{ cycles, spills, scratch }] = statisticsOf(interiorOf(code!));
    const threads = workgroups * Number(/@workgroup_size\((\d+)/.exec(code!)![1]);
    const layers = /min\(begin\+(\d+)/.exec(code!)?.[1];
    total.cycles +=
      (cycles * threads * (layers ? (Number(layers) + 2) / ASSUMED_TURNS : 1)) / (cells * STEPS);
    total.spills += spills + scratch;
  }
  return total;
}

export const radeonCycles =
  (model: string, shaderFor: (n: number) => Shader, n: number, most: number): Case =>
  async (): Promise<Row[]> => {
    const shader = shaderFor(n);
    const theirs = Math.min(
      ...shader.tunings
        .filter(({ tile_x }) => tile_x === 64)
        .map(
          (tuning) =>
            statisticsOf(textOf(shader, tuning)).reduce((sum, { cycles }) => sum + cycles, 0) / tuning.march,
        ),
    );
    const [single, given] = [
      await ours(model, n, shader.count, { pairs: false }),
      await ours(model, n, shader.count, {}),
    ];
    const rowOf = (measure: string, { cycles }: { cycles: number }): Row => ({
      ...{ measure, geoc: cycles.toFixed(1), baseline: theirs.toFixed(1), ratio: cycles / theirs },
      ...{ target: `≤ ${most}×`, met: cycles <= most * theirs },
    });
    const spills = single.spills + given.spills;
    return [
      rowOf("cycles for a cell and step", given),
      ...(single.cycles === given.cycles ? [] : [rowOf("the same, with one step to a pass", single)]),
      { measure: "spills", geoc: `${spills}`, baseline: "", ratio: NaN, target: "0", met: !spills },
    ];
  };
