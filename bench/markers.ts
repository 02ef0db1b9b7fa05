// How the time and the memory of markers grow with their number.
import type { Case, Row } from "./measure.js";
import { execute, executeWithPeak, geoc, newFolder } from "./processes.js";

const MARKERS_IN_A_CELL = 16;
/** The largest size takes half a minute, and is steady enough to need one round. */
const MOST_MARKERS_TO_REPEAT = 2e6;

/** `sizes` are cells along each axis, smallest first. `drift` is the most that the time for each marker may rise by. */
export const costPerMarker =
  (sizes: number[], drift: number, bytesEach: number): Case =>
  async (rounds) => {
    const [cache, out] = [newFolder(), newFolder()];
    const run = (n: number): string[] =>
      geoc("run", "bench/models/markers.geo", "--backend=native", "--json", `--out=${out}`, `--set=n=${n}`);
    await execute(run(16), cache);
    const costs = [];
    for (const n of sizes) {
      const markers = MARKERS_IN_A_CELL * n ** 2;
      const best = {
        at: `at ${(markers / 1e6).toPrecision(2)} million`,
        nanoseconds: Infinity,
        bytes: Infinity,
      };
      for (let round = 0; round < (markers > MOST_MARKERS_TO_REPEAT ? 1 : Math.min(rounds, 3)); round++) {
        const { stdout, megabytes } = await executeWithPeak(run(n), cache);
        const { seconds, steps, reports } = JSON.parse(stdout);
        if (!(reports.newest >= markers)) throw new Error("no marker was added");
        best.nanoseconds = Math.min(best.nanoseconds, (1e9 * seconds.evolve) / steps / markers);
        best.bytes = Math.min(best.bytes, (1e6 * megabytes) / markers);
      }
      costs.push(best);
    }
    const [smallest, ...larger] = costs;
    const { at, bytes } = costs[costs.length - 1];
    const times = larger.map(({ at, nanoseconds }): Row => {
      const ratio = nanoseconds / smallest.nanoseconds;
      return {
        measure: `time per marker and step ${at}`,
        geoc: `${nanoseconds.toFixed(0)} ns`,
        baseline: `${smallest.nanoseconds.toFixed(0)} ns ${smallest.at}`,
        ...{ ratio, target: `≤ ${drift}×`, met: ratio <= drift },
      };
    });
    const memory = {
      measure: `peak memory per marker ${at}`,
      geoc: `${bytes.toFixed(0)} B`,
      baseline: "none",
    };
    return [...times, { ...memory, ratio: NaN, target: `< ${bytesEach} B`, met: bytes < bytesEach }];
  };
