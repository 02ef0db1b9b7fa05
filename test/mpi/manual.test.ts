// The commands of docs/mpi.md, which the manual's other tests cannot run.
import { chmodSync } from "node:fs";
import { afterEach, beforeEach, test, vi } from "vitest";
import { blocksOf } from "../docs/pages.js";
import { Reader } from "../docs/reader.js";
import { OPTIONS } from "./ranks.js";

const [command, script] = blocksOf("docs/mpi.md");
let reader: Reader;
beforeEach(() => void (reader = new Reader()));
afterEach(() => {
  reader.leave();
  vi.unstubAllEnvs();
});

test("the first command prints what the page shows", () => {
  reader.sh({ ...command, text: command.text.replace("mpirun", `mpirun ${OPTIONS.join(" ")}`) });
});

test("the job script starts a run, and resumes it", () => {
  // There is no Slurm here, so `mpirun` stands in for `srun`.
  const standIn = `#!/bin/sh\nwhile [ "$1" != geoc ]; do shift; done\nexec mpirun ${OPTIONS.join(" ")} -n 2 "$@"\n`;
  chmodSync(reader.write("node_modules/.bin/srun", standIn), 0o755);
  reader.write("job.sh", script.text);
  vi.stubEnv("SLURM_CPUS_PER_TASK", "1");
  const submit = (output: string) => reader.sh({ text: "bash job.sh examples/heat.geo", marks: {}, output });
  // `mpirun` forwards stdout and stderr apart, so the results may come before the last line of progress or after it.
  submit("heat: … (2 ranks as …)\n…\n324 steps in … s\n…");
  submit("…\nresuming at step 324, from out/job/heat.checkpoint\n…");
});
