// Which environments are those of a rank under MPI.
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { findLaunch } from "../../src/runtime/partition/mpi/launch.js";

const STEP = { SLURM_PROCID: "0", SLURM_STEP_NUM_TASKS: "4" };
const SHELL = { ...STEP, SLURM_PTY_PORT: "40000" };
const HYDRA = { PMI_RANK: "0", PMI_SIZE: "2", MPI_LOCALNRANKS: "2" };

function started(child: ChildProcess): ChildProcess {
  onTestFinished(() => void child.kill());
  return child;
}

test("each launcher gives a rank, and a size if it has one", () => {
  expect(findLaunch({})).toBeUndefined();
  expect(findLaunch(STEP)).toEqual({ rank: 0, size: 4 });
  expect(findLaunch({ ...STEP, SLURM_STEP_NUM_TASKS: "1", PMIX_RANK: "0" })).toBeUndefined();
  expect(findLaunch({ PMIX_RANK: "3" })).toEqual({ rank: 3, size: undefined });
  expect(findLaunch(HYDRA)).toEqual({ rank: 0, size: 2 });
  expect(findLaunch({ ...STEP, PMI_PORT: "127.0.0.1:40000", PMI_ID: "1" })).toEqual({
    rank: 1,
    size: undefined,
  });
});

test("a shell from `srun --pty` is no launch, whichever MPI plug-in Slurm has", async () => {
  const terminal = started(spawn("script", ["-qc", "echo $$; exec sleep 60", "/dev/null"]));
  const SLURM_TASK_PID = `${(await once(terminal.stdout!, "data"))[0]}`.trim();
  for (const plugin of [{}, { PMI_RANK: "0", PMI_SIZE: "4" }, { PMIX_RANK: "0" }])
    expect(findLaunch({ ...SHELL, ...plugin, SLURM_TASK_PID })).toBeUndefined();
  expect(findLaunch(SHELL)).toBeUndefined();
});

test("what is launched from that shell is one", () => {
  const wrapper = started(spawn("sleep", ["60"], { detached: true }));
  for (const task of [process.pid, wrapper.pid])
    expect(findLaunch({ ...SHELL, SLURM_TASK_PID: `${task}` })).toEqual({ rank: 0, size: 4 });
  expect(findLaunch({ ...SHELL, SLURM_PROCID: "1" })).toEqual({ rank: 1, size: 4 });
  expect(findLaunch({ ...SHELL, ...HYDRA })).toEqual({ rank: 0, size: 2 });
  expect(findLaunch({ ...SHELL, OMPI_COMM_WORLD_RANK: "0", OMPI_COMM_WORLD_SIZE: "3" })).toEqual({
    rank: 0,
    size: 3,
  });
});
