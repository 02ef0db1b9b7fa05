// Convection on the yin-yang shell, beside the same in a box of as many cells.
import type { Case, Row } from "./measure.js";
import { execute, geoc, newFolder } from "./processes.js";

/** `stepsAt` gives the steps to take for each number of layers. `most` is the greatest ratio that is allowed. */
export const shellAgainstBox =
  (stepsAt: Record<number, number>, most: number): Case =>
  async (rounds) => {
    const [cache, out] = [newFolder(), newFolder()];
    const costOf = async (shape: string, n: number): Promise<{ nanoseconds: number; text: string }> => {
      const steps = stepsAt[n];
      const settings = Object.entries({ shape, n, steps }).map(([name, value]) => `--set=${name}=${value}`);
      const run = geoc(
        "run",
        "bench/models/shell.geo",
        "--backend=native",
        "--json",
        `--out=${out}`,
        ...settings,
      );
      const { seconds, reports } = JSON.parse((await execute(run, cache)).stdout);
      const nanoseconds = (1e9 * seconds.evolve) / steps / (6 * n ** 3);
      return {
        nanoseconds,
        text: `${nanoseconds.toFixed(0)} ns, ${(reports.cycles / steps).toFixed(1)} cycles`,
      };
    };
    const rows: Row[] = [];
    for (const n of Object.keys(stepsAt).map(Number)) {
      const pairs: Awaited<ReturnType<typeof costOf>>[][] = [];
      for (let round = 0; round < rounds; round++)
        pairs.push([await costOf("shell", n), await costOf("box", n)]);
      const [shell, box] = [0, 1].map(
        (side) => pairs.map((pair) => pair[side]).sort((a, b) => a.nanoseconds - b.nanoseconds)[0],
      );
      const ratio = shell.nanoseconds / box.nanoseconds;
      rows.push({
        measure: `time per cell and step, ${n} layers`,
        ...{ geoc: shell.text, baseline: box.text, ratio, target: `≤ ${most}×`, met: ratio <= most },
      });
    }
    return rows;
  };
