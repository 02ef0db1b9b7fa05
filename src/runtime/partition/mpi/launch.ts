// Whether this process is one of several that `mpirun` or `srun` started. It needs no MPI to tell.
import { readFileSync } from "node:fs";

export interface Launch {
  rank: number;
  /** Undefined if the launcher does not say. */
  size: number | undefined;
}

/** The first row whose variables are all set counts. */
const LAUNCHERS: { rank: string; size?: string; also?: string; mayBeSlurm?: boolean }[] = [
  { rank: "OMPI_COMM_WORLD_RANK", size: "OMPI_COMM_WORLD_SIZE" },
  // Hydra, of MPICH and Intel MPI: with `-pmi-port`, and without.
  { rank: "PMI_ID", also: "PMI_PORT" },
  { rank: "PMI_RANK", size: "PMI_SIZE", also: "MPI_LOCALNRANKS" },
  { rank: "MV2_COMM_WORLD_RANK", size: "MV2_COMM_WORLD_SIZE" },
  { rank: "PMI_RANK", size: "PMI_SIZE", mayBeSlurm: true },
  { rank: "SLURM_PROCID", size: "SLURM_STEP_NUM_TASKS", mayBeSlurm: true },
  { rank: "PMIX_RANK", mayBeSlurm: true },
];

export function findLaunch(environment: NodeJS.ProcessEnv = process.env): Launch | undefined {
  if (environment.GEOC_MPI === "off") return undefined;
  const found = LAUNCHERS.find(({ rank, size, also }) =>
    [rank, size, also].every((name) => !name || environment[name]),
  );
  if (!found) return undefined;
  const [rank, size] = [
    Number(environment[found.rank]),
    found.size ? Number(environment[found.size]) : undefined,
  ];
  if (found.mayBeSlurm && rank === 0 && isInSlurmShell(environment)) return undefined;
  return size === undefined || size > 1 ? { rank, size } : undefined;
}

/**
 * `srun --pty bash` gives task 0 a terminal, and what is typed there inherits that task's variables.
 * A step that is started from that shell inherits SLURM_PTY_PORT too, but its tasks have no terminal.
 */
function isInSlurmShell({ SLURM_PTY_PORT: port, SLURM_TASK_PID: task }: NodeJS.ProcessEnv): boolean {
  return Boolean(port) && Number(task) !== process.pid && !lacksTerminal(Number(task));
}

function lacksTerminal(pid: number): boolean {
  try {
    // After the name in brackets come the state, the parent, the group, the session and the terminal: see proc(5).
    return readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)!.split(" ")[4] === "0";
  } catch {
    return false;
  }
}
