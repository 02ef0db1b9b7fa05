// Convection on the yin-yang shell, beside the same in a box of as many cells.
import type { Case, Row } from "./measure.js";
import { execute, geoc, newFolder } from "./processes.js";

interface Cost {
  nanoseconds: number;
  iterations: number;
}

/** `most` is the greatest ratio that is allowed. */
export const shellAgainstBox =
  (n: number, steps: number, most: number): Case =>
  async (rounds) => {
    const [cache, out] = [newFolder(), newFolder()];
    const best: Record<string, Cost> = {};
    for (let round = 0; round < Math.min(rounds, 2); round++) {
      for (const shape of ["shell", "box"]) {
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
        if (!(best[shape]?.nanoseconds < nanoseconds))
          best[shape] = { nanoseconds, iterations: reports.iterations };
      }
    }
    const [shell, box] = [best.shell, best.box].map(
      ({ nanoseconds, iterations }) =>
        `${nanoseconds.toFixed(0)} ns, ${(iterations / steps).toFixed(1)} iterations`,
    );
    const ratio = best.shell.nanoseconds / best.box.nanoseconds;
    const row: Row = {
      measure: `time per cell and step, ${n} layers`,
      ...{ geoc: shell, baseline: `${box} in a box`, ratio, target: `≤ ${most}×`, met: ratio <= most },
    };
    return [row];
  };
