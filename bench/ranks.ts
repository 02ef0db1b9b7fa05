// Two ranks of one thread on a grid twice as tall, against two separate runs of one thread at the same time.
import { checkAgreement, speedRow, type Case } from "./measure.js";
import { ON_THIS_MACHINE } from "./mpirun.js";
import { execute, geoc, newFolder } from "./processes.js";

interface Scaling {
  /** Has the params `n`, `steps` and `cubes`, and reports `check`. */
  model: string;
  n: number;
  steps: number;
  unit: "cell" | "particle";
  /** In one cube. */
  count(n: number): number;
  /** The least share of the speed of the separate runs. */
  speed: number;
}

/** For the check that the ranks find what one process does. */
const SMALL = { n: 48, steps: 10 };
const MOST_SECONDS = 600;

export const onTwoRanks =
  ({ model, unit, count, speed, ...size }: Scaling): Case =>
  async (rounds) => {
    const cache = newFolder();
    const run = async (
      ranks: number,
      cubes: number,
      { n, steps } = size,
    ): Promise<{ seconds: number; check: number }> => {
      const params = [`n=${n}`, `steps=${steps}`, `cubes=${cubes}`].map((param) => `--set=${param}`);
      const command = geoc("run", model, "--backend=native", "--json", `--out=${newFolder()}`, ...params);
      const launcher =
        ranks > 1
          ? [
              "mpirun",
              ...ON_THIS_MACHINE,
              "--oversubscribe",
              `--timeout`,
              `${MOST_SECONDS}`,
              "-n",
              `${ranks}`,
            ]
          : [];
      const { seconds, reports } = JSON.parse(
        (await execute(["env", "OMP_NUM_THREADS=1", ...launcher, ...command], cache)).stdout,
      );
      return { seconds: seconds.evolve, check: reports.check };
    };
    const [split, whole] = await Promise.all([run(2, 2, SMALL), run(1, 2, SMALL)]);
    checkAgreement(split.check, whole.check, "f32");

    let [ours, theirs] = [Infinity, Infinity];
    for (let round = 0; round < rounds; round++) {
      const apart = await Promise.all([run(1, 1), run(1, 1)]);
      theirs = Math.min(theirs, Math.max(...apart.map(({ seconds }) => seconds)));
      ours = Math.min(ours, (await run(2, 2)).seconds);
    }
    return [speedRow(2 * count(size.n) * size.steps, unit, ours, theirs, speed)];
  };
