// Whether this process is one of several that `mpirun` or `srun` started. It needs no MPI to tell.

export interface Launch {
  rank: number;
  /** Undefined if the launcher does not say. */
  size: number | undefined;
}

/** Those of Open MPI, of MPICH and Intel MPI, of MVAPICH, of Slurm within a job step, and of any other user of PMIx. */
const VARIABLES = [
  ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
  ["PMI_RANK", "PMI_SIZE"],
  ["MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"],
  ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

export function findLaunch(environment: NodeJS.ProcessEnv = process.env): Launch | undefined {
  if (environment.GEOC_MPI === "off") return undefined;
  const found = VARIABLES.find((names) => names.every((name) => environment[name]));
  if (!found)
    return environment.PMIX_RANK ? { rank: Number(environment.PMIX_RANK), size: undefined } : undefined;
  const [rank, size] = found.map((name) => Number(environment[name]));
  return size > 1 ? { rank, size } : undefined;
}
