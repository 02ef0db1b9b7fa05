// What a model asks of a card. The counts are exact, and the same on any adapter.
import type { Case, Row } from "../measure.js";
import { watchCalls, type Calls } from "./calls.js";
import { runnerOf, withAdapter, type Params } from "./setting.js";

export type Counts = Record<"dispatches" | "readBacks" | "pipelines" | "kilobytes", number>;

/** These learn how the solvers go. */
const FIRST_STEPS = 5;

/** The first two are a mean over `steps`, or else cover the whole run. */
async function countCalls(path: string, fixed: Params, steps?: number): Promise<Counts> {
  const run = await runnerOf(path, fixed);
  let later: Calls | undefined;
  const whole = await watchCalls(() =>
    run(fixed, async (model) => {
      await model.step(steps ? FIRST_STEPS : Infinity);
      if (steps) later = await watchCalls(() => model.step(steps));
    }),
  );
  return {
    dispatches: (later ?? whole).dispatches.length / (steps ?? 1),
    readBacks: (later ?? whole).readBacks / (steps ?? 1),
    pipelines: whole.pipelines.length,
    kilobytes: whole.pipelines.join("").length / 1000,
  };
}

export const countsOf =
  (path: string, fixed: Params, most: Partial<Counts>, steps?: number): Case =>
  async (): Promise<Row[]> => {
    const counts = await withAdapter(true, () => countCalls(path, fixed, steps));
    const span = steps ? "in a step" : "in the run";
    const measures = {
      dispatches: `dispatches ${span}`,
      readBacks: `read-backs ${span}`,
      pipelines: "pipelines",
      kilobytes: "KB of WGSL",
    };
    return (Object.entries(most) as [keyof Counts, number][]).map(([name, limit]) => ({
      ...{ measure: measures[name], geoc: String(Number(counts[name].toFixed(1))), baseline: "", ratio: NaN },
      ...{ target: `≤ ${limit}`, met: counts[name] <= limit },
    }));
  };
